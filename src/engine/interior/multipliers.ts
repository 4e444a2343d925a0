import { floats } from "../../linalg/storage";
import { distance } from "../sides";
import type { Merit, Trial } from "./merit";

/** A multiplier stays within this factor of ν/distance, which keeps the matrix near the barrier's own. */
const SPREAD = 1e10;
/** A multiplier keeps this share of c from ±c, so that the weights stay finite. */
const MARGIN = 1e-14;

/** The multipliers π of the weighted projection: one for each term of the merit function, and for each bound. */
export class Multipliers {
  readonly term: Float64Array;
  /** By Side. */
  readonly bound: Float64Array;
  /** The full Newton step in each. */
  readonly termStep: Float64Array;
  readonly boundStep: Float64Array;

  constructor(private readonly merit: Merit) {
    this.term = floats(merit.row.length);
    this.termStep = floats(merit.row.length);
    this.bound = floats(merit.sides.length);
    this.boundStep = floats(merit.sides.length);
  }

  /** For a cold start, 1 on every inequality; for a warm one, the rows' `given` and what the barrier suggests. */
  begin(at: Trial, given?: Float64Array): void {
    const { merit, term, bound } = this;
    const { nu, penalty, sides } = merit;
    for (let t = 0; t < merit.count; t++) {
      const known = given && t < merit.rowTerms ? merit.sign[t] * given[merit.row[t]] : 0;
      const centred = given ? nu / Math.max(-at.terms[t], Math.sqrt(nu)) : 1;
      term[t] = Math.min(0.5 * penalty, Math.max(known, merit.twoSided[t] ? -0.5 * penalty : centred));
    }
    bound.fill(0);
    for (let k = 0; k < merit.sideCount; k++)
      bound[sides[k]] = given ? nu / distance(merit.box, at.x, sides[k]) : 1;
  }

  /** The largest multiplier of a term, in size. */
  largest(): number {
    const { term } = this;
    let most = 0;
    for (let t = 0, count = this.merit.count; t < count; t++) most = Math.max(most, Math.abs(term[t]));
    return most;
  }

  /** What the violations at a point are worth in objective, for each logarithm of the barrier: a rival to ν. */
  infeasibilityAt(at: Trial): number {
    const { merit, term } = this;
    let total = 0;
    for (let t = 0; t < merit.count; t++) total += Math.abs(term[t]) * merit.violationOf(at, t);
    return total / merit.size;
  }

  /**
   * Takes the step that goes with a step of `length` to the point `to`, or a longer one if every
   * multiplier keeps a share `keep` of itself. One common length is far steadier than one for each.
   */
  advance(to: Trial, length: number, keep: number): void {
    const { merit, term, bound, termStep, boundStep } = this;
    const { box, sides, twoSided, nu, penalty, count, sideCount } = merit;
    const share = Math.max(length, this.longestStep(keep));
    for (let t = 0; t < count; t++) {
      const floor = twoSided[t] ? -penalty : 0;
      const centred = nu / (Math.abs(to.terms[t]) + nu / penalty);
      const least = floor + Math.max(keep * (term[t] - floor), centred / SPREAD, -MARGIN * floor);
      const most = penalty - Math.max(keep * (penalty - term[t]), MARGIN * penalty);
      term[t] = Math.min(most, Math.max(least, term[t] + share * termStep[t]));
    }
    for (let k = 0; k < sideCount; k++) {
      const side = sides[k];
      const centred = nu / distance(box, to.x, side);
      const least = Math.max(keep * bound[side], centred / SPREAD);
      bound[side] = Math.min(centred * SPREAD, Math.max(least, bound[side] + share * boundStep[side]));
    }
  }

  private longestStep(keep: number): number {
    const { term, bound, termStep, boundStep } = this;
    const { sides, twoSided, count, sideCount } = this.merit;
    let fastest = 1 - keep;
    for (let t = 0; t < count; t++)
      if (!twoSided[t] && -termStep[t] > fastest * term[t]) fastest = -termStep[t] / term[t];
    for (let k = 0; k < sideCount; k++) {
      const side = sides[k];
      if (-boundStep[side] > fastest * bound[side]) fastest = -boundStep[side] / bound[side];
    }
    return (1 - keep) / fastest;
  }
}
