import { type Floats, type int, max } from "../../wasm/machine";
import type { InteriorState, Stage, Trial } from "./state";
import { phi } from "./phi";
import { BARRIER } from "../settings";

/** +1 for a lower bound and -1 for an upper one: the slope of the distance from it. */
export function signOf(side: int): int {
  return 1 - 2 * (side & 1);
}

/** How far x is inside a bound of the Stage. */
export function gap(stage: Stage, x: Floats, side: int): number {
  const j = side >> 1;
  return side & 1 ? stage.upper[j] - x[j] : x[j] - stage.lower[j];
}

/** The slope, over ν, of the linear term that keeps the barrier from pushing variable j away for ever. */
export function dampingOf(stage: Stage, j: int): number {
  return (
    BARRIER.damping *
    ((stage.lower[j] > -BARRIER.distantBound ? 1 : 0) - (stage.upper[j] < BARRIER.distantBound ? 1 : 0))
  );
}

/** Lists the bounds and the terms for a run. The rows' lower bounds come in `rowLag`, and their upper in `rowWeight`. */
export function arrange(state: InteriorState, hasPairs: boolean): void {
  const { stage, equations } = state;
  const { lower, upper, sides } = stage;
  const rowLower = equations.rowLag;
  const rowUpper = equations.rowWeight;
  let sideCount = 0;
  for (let j = 0; j < lower.length; j++) {
    if (lower[j] === upper[j]) continue;
    if (lower[j] > -Infinity) sides[sideCount++] = 2 * j;
    if (upper[j] < Infinity) sides[sideCount++] = 2 * j + 1;
  }
  stage.count = 0;
  for (let i = 0; i < rowLower.length; i++) {
    const isEquality = rowLower[i] === rowUpper[i];
    if (rowUpper[i] < Infinity) stage.bound[addTerm(stage, i, 1, isEquality)] = rowUpper[i];
    if (rowLower[i] > -Infinity && !isEquality) stage.bound[addTerm(stage, i, -1, false)] = rowLower[i];
  }
  stage.rowTerms = stage.count;
  if (hasPairs) for (let p = 0; p < stage.ySide.length; p++) addTerm(stage, p, 1, stage.isCentral === 1);
  stage.sideCount = sideCount;
  stage.size = max(1, stage.count + sideCount);
}

function addTerm(stage: Stage, row: int, sign: int, isEquality: boolean): int {
  const t = stage.count++;
  stage.row[t] = row;
  stage.sign[t] = sign;
  stage.twoSided[t] = isEquality ? 1 : 0;
  return t;
}

/** Fills the terms of an evaluated point, for the current μ. */
export function findTerms(stage: Stage, trial: Trial): void {
  const { row, sign, bound, mu, rowTerms, count, ySide, wSide } = stage;
  const { x, rows, terms } = trial;
  for (let t = 0; t < rowTerms; t++) terms[t] = sign[t] * (rows[row[t]] - bound[t]);
  for (let t = rowTerms; t < count; t++) {
    const y = gap(stage, x, ySide[row[t]]);
    const w = gap(stage, x, wSide[row[t]]);
    terms[t] = stage.isCentral ? y * w - mu : phi(y, w, mu);
  }
}

export function meanProduct(stage: Stage, trial: Trial): number {
  const { ySide, wSide } = stage;
  let total: number = 0;
  for (let p = 0; p < ySide.length; p++)
    total += gap(stage, trial.x, ySide[p]) * gap(stage, trial.x, wSide[p]);
  return total / ySide.length;
}
