import type { Floats, int } from "../../wasm/machine";
import type { Direction, InteriorState, Stage, Trial } from "./state";
import { allFinite, tameAtBounds } from "./slopes";
import { dampingOf, gap, signOf } from "./stage";

/** The step of a term's elastic variable, which at a solution is its multiplier over c. */
function elasticStep(state: InteriorState, at: Trial, d: Direction, t: int): number {
  return (state.pi.term[t] + d.term[t]) / state.stage.penalty - at.elastic[t];
}

/** The slope of the merit along a direction. */
export function slopeAlong(state: InteriorState, at: Trial, d: Direction): number {
  const { stage } = state;
  const { sides, twoSided, nu, penalty, objectiveWeight, count, sideCount } = stage;
  const { gradient } = state.slopes;
  let slope: number = 0;
  for (let j = 0, n = gradient.length; j < n; j++)
    slope += (objectiveWeight * gradient[j] + nu * dampingOf(stage, j)) * d.x[j];
  for (let k = 0; k < sideCount; k++)
    slope -= (nu * signOf(sides[k]) * d.x[sides[k] >> 1]) / gap(stage, at.x, sides[k]);
  for (let t = 0; t < count; t++) {
    const barrier: number = twoSided[t] ? 0 : (nu * d.slack[t]) / at.slack[t];
    slope += penalty * at.elastic[t] * elasticStep(state, at, d, t) - barrier;
  }
  return slope;
}

/** Fraction to the boundary: the longest step, up to 1, that leaves the share `margin` of each slack and distance. */
export function longestStep(stage: Stage, at: Trial, d: Direction, margin: number): number {
  const { sides, count, sideCount } = stage;
  let fastest = 1 - margin;
  for (let k = 0; k < sideCount; k++) {
    const approach = -signOf(sides[k]) * d.x[sides[k] >> 1];
    const room = gap(stage, at.x, sides[k]);
    if (approach > fastest * room) fastest = approach / room;
  }
  for (let t = 0; t < count; t++)
    if (-d.slack[t] > fastest * at.slack[t]) fastest = -d.slack[t] / at.slack[t];
  return (1 - margin) / fastest;
}

/** Puts `to` at a step of `length` along d, where each distance keeps a share `margin`. */
export function move(
  state: InteriorState,
  at: Trial,
  to: Trial,
  d: Direction,
  length: number,
  margin: number,
): void {
  const { lower, upper, count } = state.stage;
  for (let j = 0, n = lower.length; j < n; j++) {
    const x = at.x[j];
    const moved = x + length * d.x[j];
    // For an infinite bound the limit is NaN, which compares false.
    const least = lower[j] + margin * (x - lower[j]);
    const most = upper[j] - margin * (upper[j] - x);
    to.x[j] = moved < least ? least : moved > most ? most : moved;
  }
  for (let t = 0; t < count; t++) {
    to.slack[t] = Math.max(margin * at.slack[t], at.slack[t] + length * d.slack[t]);
    to.elastic[t] = at.elastic[t] + length * elasticStep(state, at, d, t);
  }
}

export function hasValues(trial: Trial): boolean {
  return isFinite(trial.objective) && allFinite(trial.rows);
}

export function hasSlopes(state: InteriorState, at: Trial): boolean {
  return tameAtBounds(state.slopes, at.x, state.stage.lower, state.stage.upper);
}

/** Whether a variable is further from zero than `horizon`, on a side without a bound. */
export function isBeyond(stage: Stage, trial: Trial, horizon: number): boolean {
  return isFarOut(stage.lower, stage.upper, trial.x, horizon);
}

export function isFarOut(lower: Floats, upper: Floats, x: Floats, horizon: number): boolean {
  for (let j = 0, n = x.length; j < n; j++)
    if (x[j] > horizon ? upper[j] === Infinity : x[j] < -horizon && lower[j] === -Infinity) return true;
  return false;
}
