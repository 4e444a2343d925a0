import { larger } from "../../wasm/machine";
import type { Direction, Parts, Trial } from "./parts";
import { gap } from "./stage";

/** A multiplier stays within this factor of ν/distance, which keeps the matrix near the barrier's own. */
const SPREAD = 1e10;

/** For a cold start, 1 on every inequality; for a warm one, those in `pi.rows` and what the barrier suggests. */
export function beginMultipliers(parts: Parts, at: Trial, isWarm: boolean): void {
  const { stage } = parts;
  const { term, bound, rows } = parts.pi;
  const { nu, sides } = stage;
  for (let t = 0; t < stage.count; t++) {
    const known: number = isWarm && t < stage.rowTerms ? stage.sign[t] * rows[stage.row[t]] : 0;
    term[t] = stage.twoSided[t] ? known : Math.max(known, isWarm ? nu / at.slack[t] : 1);
  }
  for (let k = 0; k < stage.sideCount; k++) bound[k] = isWarm ? nu / gap(stage, at.x, sides[k]) : 1;
}

/** The multipliers of the merit's own gradient. */
export function resetMultipliers(parts: Parts, at: Trial): void {
  const { stage } = parts;
  const { term, bound } = parts.pi;
  for (let t = 0; t < stage.count; t++) term[t] = stage.penalty * at.excess[t];
  for (let k = 0; k < stage.sideCount; k++) bound[k] = stage.nu / gap(stage, at.x, stage.sides[k]);
}

/** What the mismatch at a point is worth in objective, for each term and bound: a rival to ν. */
export function worthOfMismatch(parts: Parts, at: Trial): number {
  const { count, size } = parts.stage;
  const { term } = parts.pi;
  const { terms, slack, excess } = at;
  let total: number = 0;
  for (let t = 0; t < count; t++) total += Math.abs(term[t] * (terms[t] + slack[t] - excess[t]));
  return total / size;
}

/** Takes the step that goes with a step of `length` to the point `to`. Each keeps a share `keep` of itself. */
export function advance(parts: Parts, to: Trial, step: Direction, length: number, keep: number): void {
  const { stage } = parts;
  const { term, bound } = parts.pi;
  const { sides, twoSided, nu, count, sideCount } = stage;
  const share = Math.max(length, longestDualStep(parts, step, keep));
  for (let t = 0; t < count; t++) {
    if (twoSided[t]) term[t] += length * step.term[t];
    else term[t] = confined(term[t] + share * step.term[t], keep * term[t], nu, to.slack[t]);
  }
  for (let k = 0; k < sideCount; k++)
    bound[k] = confined(bound[k] + share * step.bound[k], keep * bound[k], nu, gap(stage, to.x, sides[k]));
}

function confined(value: number, least: number, nu: number, room: number): number {
  return Math.min((SPREAD * nu) / room, larger(value, larger(nu / room / SPREAD, least)));
}

/** The longest step, up to 1, that leaves each multiplier of an inequality a share `keep` of itself. */
export function longestDualStep(parts: Parts, step: Direction, keep: number): number {
  const { term, bound } = parts.pi;
  const { twoSided, count, sideCount } = parts.stage;
  let fastest = 1 - keep;
  for (let t = 0; t < count; t++)
    if (!twoSided[t] && -step.term[t] > fastest * term[t]) fastest = -step.term[t] / term[t];
  for (let k = 0; k < sideCount; k++)
    if (-step.bound[k] > fastest * bound[k]) fastest = -step.bound[k] / bound[k];
  return (1 - keep) / fastest;
}
