import { floats } from "../../linalg/storage";
import { distance } from "../sides";
import type { Merit, Trial } from "./merit";
import type { Direction } from "./newton";

/** A multiplier stays within this factor of ν/distance, which keeps the matrix near the barrier's own. */
const SPREAD = 1e10;

/** The multipliers π of the weighted projection: one for each term of the merit function, and for each bound. */
export class Multipliers {
  readonly term: Float64Array;
  /** By Side. */
  readonly bound: Float64Array;

  constructor(private readonly merit: Merit) {
    this.term = floats(merit.row.length);
    this.bound = floats(merit.sides.length);
  }

  /** For a cold start, 1 on every inequality; for a warm one, the rows' `given` and what the barrier suggests. */
  begin(at: Trial, given?: Float64Array): void {
    const { merit, term, bound } = this;
    const { nu, sides } = merit;
    for (let t = 0; t < merit.count; t++) {
      const known = given && t < merit.rowTerms ? merit.sign[t] * given[merit.row[t]] : 0;
      term[t] = merit.twoSided[t] ? known : Math.max(known, given ? nu / at.slack[t] : 1);
    }
    bound.fill(0);
    for (let k = 0; k < merit.sideCount; k++)
      bound[sides[k]] = given ? nu / distance(merit.box, at.x, sides[k]) : 1;
  }

  /** The multipliers of the merit's own gradient. */
  reset(at: Trial): void {
    const { merit, term, bound } = this;
    for (let t = 0; t < merit.count; t++) term[t] = merit.penalty * at.excess[t];
    for (let k = 0; k < merit.sideCount; k++)
      bound[merit.sides[k]] = merit.nu / distance(merit.box, at.x, merit.sides[k]);
  }

  /** What the mismatch at a point is worth in objective, for each term and bound: a rival to ν. */
  worthOfMismatch({ terms, slack, excess }: Trial): number {
    const { merit, term } = this;
    let total = 0;
    for (let t = 0; t < merit.count; t++) total += Math.abs(term[t] * (terms[t] + slack[t] - excess[t]));
    return total / merit.size;
  }

  /** Takes the step that goes with a step of `length` to the point `to`. Each keeps a share `keep` of itself. */
  advance(to: Trial, step: Direction, length: number, keep: number): void {
    const { merit, term, bound } = this;
    const { box, sides, twoSided, nu, count, sideCount } = merit;
    const share = Math.max(length, this.longestStep(step, keep));
    const moved = (value: number, change: number, room: number): number =>
      Math.min((SPREAD * nu) / room, Math.max(nu / room / SPREAD, keep * value, value + share * change));
    for (let t = 0; t < count; t++)
      term[t] = twoSided[t] ? term[t] + length * step.term[t] : moved(term[t], step.term[t], to.slack[t]);
    for (let k = 0; k < sideCount; k++)
      bound[sides[k]] = moved(bound[sides[k]], step.bound[k], distance(box, to.x, sides[k]));
  }

  /** The longest step, up to 1, that leaves each multiplier of an inequality a share `keep` of itself. */
  longestStep(step: Direction, keep: number): number {
    const { term, bound } = this;
    const { sides, twoSided, count, sideCount } = this.merit;
    let fastest = 1 - keep;
    for (let t = 0; t < count; t++)
      if (!twoSided[t] && -step.term[t] > fastest * term[t]) fastest = -step.term[t] / term[t];
    for (let k = 0; k < sideCount; k++)
      if (-step.bound[k] > fastest * bound[sides[k]]) fastest = -step.bound[k] / bound[sides[k]];
    return (1 - keep) / fastest;
  }
}
