import type { Floats, int } from "../../wasm/machine";
import type { Direction, Parts, Stage, Trial } from "./parts";
import { allFinite, tameAtBounds } from "./slopes";
import { driftOf, gap, signOf } from "./stage";

/** The step of a term's excess, which is its multiplier over c. */
function excessStep(parts: Parts, at: Trial, d: Direction, t: int): number {
  return (parts.pi.term[t] + d.term[t]) / parts.stage.penalty - at.excess[t];
}

/** The slope of the merit along a direction. */
export function slopeAlong(parts: Parts, at: Trial, d: Direction): number {
  const { stage } = parts;
  const { sides, twoSided, nu, penalty, objectiveWeight, count, sideCount } = stage;
  const { gradient } = parts.slopes;
  let slope: number = 0;
  for (let j = 0, n = gradient.length; j < n; j++)
    slope += (objectiveWeight * gradient[j] + nu * driftOf(stage, j)) * d.x[j];
  for (let k = 0; k < sideCount; k++)
    slope -= (nu * signOf(sides[k]) * d.x[sides[k] >> 1]) / gap(stage, at.x, sides[k]);
  for (let t = 0; t < count; t++) {
    const barrier: number = twoSided[t] ? 0 : (nu * d.slack[t]) / at.slack[t];
    slope += penalty * at.excess[t] * excessStep(parts, at, d, t) - barrier;
  }
  return slope;
}

/** The longest step, up to 1, that leaves a share `keep` of each slack and of the way to each bound. */
export function longestStep(stage: Stage, at: Trial, d: Direction, keep: number): number {
  const { sides, count, sideCount } = stage;
  let fastest = 1 - keep;
  for (let k = 0; k < sideCount; k++) {
    const approach = -signOf(sides[k]) * d.x[sides[k] >> 1];
    const room = gap(stage, at.x, sides[k]);
    if (approach > fastest * room) fastest = approach / room;
  }
  for (let t = 0; t < count; t++)
    if (-d.slack[t] > fastest * at.slack[t]) fastest = -d.slack[t] / at.slack[t];
  return (1 - keep) / fastest;
}

/** Puts `to` at a step of `length` along d, where each distance keeps a share `kept`. */
export function move(parts: Parts, at: Trial, to: Trial, d: Direction, length: number, kept: number): void {
  const { lower, upper, count } = parts.stage;
  for (let j = 0, n = lower.length; j < n; j++) {
    const x = at.x[j];
    const moved = x + length * d.x[j];
    // For an infinite bound the limit is NaN, which compares false.
    const least = lower[j] + kept * (x - lower[j]);
    const most = upper[j] - kept * (upper[j] - x);
    to.x[j] = moved < least ? least : moved > most ? most : moved;
  }
  for (let t = 0; t < count; t++) {
    to.slack[t] = Math.max(kept * at.slack[t], at.slack[t] + length * d.slack[t]);
    to.excess[t] = at.excess[t] + length * excessStep(parts, at, d, t);
  }
}

export function hasValues(trial: Trial): boolean {
  return isFinite(trial.objective) && allFinite(trial.rows);
}

export function hasSlopes(parts: Parts, at: Trial): boolean {
  return tameAtBounds(parts.slopes, at.x, parts.stage.lower, parts.stage.upper);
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
