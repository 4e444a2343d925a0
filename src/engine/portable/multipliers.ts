import { larger } from "../../wasm/machine";
import type { Direction, InteriorState, Trial } from "./state";
import { gap } from "./stage";
import { BARRIER } from "../settings";

/** For a cold start, 1 on every inequality; for a warm one, those in `pi.rows` and what the barrier suggests. */
export function beginMultipliers(state: InteriorState, at: Trial, isWarm: boolean): void {
  const { stage } = state;
  const { term, bound, rows } = state.pi;
  const { nu, sides } = stage;
  for (let t = 0; t < stage.count; t++) {
    const known: number = isWarm && t < stage.rowTerms ? stage.sign[t] * rows[stage.row[t]] : 0;
    term[t] = stage.twoSided[t] ? known : Math.max(known, isWarm ? nu / at.slack[t] : 1);
  }
  for (let k = 0; k < stage.sideCount; k++) bound[k] = isWarm ? nu / gap(stage, at.x, sides[k]) : 1;
}

/** The multipliers of the merit's own gradient. */
export function resetMultipliers(state: InteriorState, at: Trial): void {
  const { stage } = state;
  const { term, bound } = state.pi;
  for (let t = 0; t < stage.count; t++) term[t] = stage.penalty * at.elastic[t];
  for (let k = 0; k < stage.sideCount; k++) bound[k] = stage.nu / gap(stage, at.x, stage.sides[k]);
}

/** Σ |π·(r + s − u)| for each term and bound: the infeasibility in units of the objective, comparable with ν. */
export function weightedInfeasibility(state: InteriorState, at: Trial): number {
  const { count, size } = state.stage;
  const { term } = state.pi;
  const { terms, slack, elastic } = at;
  let total: number = 0;
  for (let t = 0; t < count; t++) total += Math.abs(term[t] * (terms[t] + slack[t] - elastic[t]));
  return total / size;
}

/** Steps the multipliers, after a primal step of `length` to `to`. Each keeps the share `margin` of itself. */
export function advance(
  state: InteriorState,
  to: Trial,
  step: Direction,
  length: number,
  margin: number,
): void {
  const { stage } = state;
  const { term, bound } = state.pi;
  const { sides, twoSided, nu, count, sideCount } = stage;
  const share = Math.max(length, longestDualStep(state, step, margin));
  for (let t = 0; t < count; t++) {
    if (twoSided[t]) term[t] += length * step.term[t];
    else term[t] = confined(term[t] + share * step.term[t], margin * term[t], nu, to.slack[t]);
  }
  for (let k = 0; k < sideCount; k++)
    bound[k] = confined(bound[k] + share * step.bound[k], margin * bound[k], nu, gap(stage, to.x, sides[k]));
}

function confined(value: number, least: number, nu: number, room: number): number {
  return Math.min(
    (BARRIER.multiplierSpread * nu) / room,
    larger(value, larger(nu / room / BARRIER.multiplierSpread, least)),
  );
}

/** The longest step, up to 1, that leaves each multiplier of an inequality a share `margin` of itself. */
export function longestDualStep(state: InteriorState, step: Direction, margin: number): number {
  const { term, bound } = state.pi;
  const { twoSided, count, sideCount } = state.stage;
  let fastest = 1 - margin;
  for (let t = 0; t < count; t++)
    if (!twoSided[t] && -step.term[t] > fastest * term[t]) fastest = -step.term[t] / term[t];
  for (let k = 0; k < sideCount; k++)
    if (-step.bound[k] > fastest * bound[k]) fastest = -step.bound[k] / bound[k];
  return (1 - margin) / fastest;
}
