/** The residuals and the matrix of Newton's equations for one stage. */
import { larger } from "../../wasm/machine";
import { violationOf } from "./merit";
import type { InteriorState, Trial } from "./state";
import { phiSlope } from "./phi";
import { lagrangian } from "./slopes";
import { dampingOf, gap, signOf } from "./stage";
import { BARRIER, INTERIOR } from "../settings";

/** Linearises at a point, and returns its error in the optimality conditions of the stage. */
export function linearise(state: InteriorState, at: Trial): number {
  const { stage } = state;
  const { residual, ySlope, wSlope } = state.equations;
  const { row, sign, mu, ySide, wSide, rowTerms, count } = stage;
  const { term, rows } = state.pi;
  rows.fill(0);
  for (let t = 0; t < rowTerms; t++) rows[row[t]] += sign[t] * term[t];
  lagrangian(state.slopes, stage.objectiveWeight, rows, residual);
  for (let t = rowTerms; t < count; t++) {
    const p = row[t];
    const y = ySide[p];
    const w = wSide[p];
    const a = gap(stage, at.x, y);
    const b = gap(stage, at.x, w);
    ySlope[p] = signOf(y) * (stage.isCentral ? b : phiSlope(a, b, mu));
    wSlope[p] = signOf(w) * (stage.isCentral ? a : phiSlope(b, a, mu));
    residual[y >> 1] += term[t] * ySlope[p];
    residual[w >> 1] += term[t] * wSlope[p];
  }
  return errorAt(state, at);
}

/** Adds the damping to the residual, and returns the optimality error E_μ of Wächter and Biegler. */
function errorAt(state: InteriorState, at: Trial): number {
  const { stage, equations } = state;
  const { residual } = equations;
  const { lower, upper, twoSided, sides, nu, penalty, count, sideCount } = stage;
  const { term, bound } = state.pi;
  let size: number = 0;
  let primal: number = 0;
  let dual: number = 0;
  for (let t = 0; t < count; t++) {
    size += Math.abs(term[t]);
    primal = larger(primal, Math.abs(at.terms[t] + at.slack[t] - term[t] / penalty));
    if (!twoSided[t]) dual = larger(dual, Math.abs(at.slack[t] * term[t] - nu));
  }
  for (let j = 0, k = 0, n = residual.length; j < n; j++) {
    let left = (residual[j] += nu * dampingOf(stage, j));
    for (; k < sideCount && sides[k] >> 1 === j; k++) {
      left -= signOf(sides[k]) * bound[k];
      size += bound[k];
      dual = larger(dual, Math.abs(bound[k] * gap(stage, at.x, sides[k]) - nu));
    }
    if (lower[j] < upper[j]) dual = Math.max(dual, Math.abs(left));
  }
  equations.primalError = primal;
  return Math.max(primal, dual / Math.max(1, size / (BARRIER.largeMultiplier * stage.size)));
}

/** D = 1/c + s/π: near 0 for an active row, and huge for one far from active. */
export function weigh(state: InteriorState, at: Trial): void {
  const { weight, rowWeight, ySlope, wSlope } = state.equations;
  const { row, twoSided, penalty, rowTerms, count } = state.stage;
  const { term } = state.pi;
  rowWeight.fill(0);
  for (let t = 0; t < count; t++) {
    weight[t] = twoSided[t] ? penalty : 1 / (1 / penalty + at.slack[t] / term[t]);
    if (t < rowTerms) rowWeight[row[t]] += weight[t];
    // Square equations are met exactly under any weights. 1/yw gives the usual diagonal, w/y and y/w.
    else if (state.stage.isCentral) weight[t] = 1 / Math.abs(ySlope[row[t]] * wSlope[row[t]]);
  }
}

/** Fills the diagonals of the KKT system, with the bounds and the φ rows eliminated into B. */
export function assemble(state: InteriorState, at: Trial, isCurved: boolean): void {
  const { stage } = state;
  const { weight, rowWeight, ySlope, wSlope, cross, removed } = state.equations;
  const diagonal = state.equations.rhs;
  const { lower, upper, sides, row, mu, ySide, wSide, rowTerms, count, sideCount } = stage;
  const { term, bound } = state.pi;
  const n = at.x.length;
  let multiplier: number = 1;
  for (let t = 0; t < count; t++) multiplier = larger(multiplier, Math.abs(term[t]));
  let surge: number = 0;
  for (let t = 0; t < rowTerms; t++) surge = larger(surge, violationOf(stage, at, t));
  const least =
    INTERIOR.leastCurvature * larger(multiplier, Math.min(stage.penalty * surge, INTERIOR.multiplierSurge));
  for (let j = 0; j < n; j++) {
    diagonal[j] = upper[j] === Infinity && lower[j] === -Infinity ? least : 0;
    removed[j] = lower[j] === upper[j] ? 1 : 0;
  }
  for (let i = 0; i < rowWeight.length; i++) {
    diagonal[n + i] = 1 / rowWeight[i];
    removed[n + i] = rowWeight[i] === 0 ? 1 : 0;
  }
  for (let k = 0; k < sideCount; k++) diagonal[sides[k] >> 1] += bound[k] / gap(stage, at.x, sides[k]);
  if (count === rowTerms) cross.fill(0);
  for (let t = rowTerms; t < count; t++) {
    const p = row[t];
    const y = ySide[p];
    const w = wSide[p];
    const a = gap(stage, at.x, y);
    const b = gap(stage, at.x, w);
    const square = a * a + b * b + 2 * mu;
    const bend: number = isCurved || term[t] < 0 ? term[t] / (square * Math.sqrt(square)) : 0;
    diagonal[y >> 1] += weight[t] * ySlope[p] * ySlope[p] - bend * (b * b + 2 * mu);
    diagonal[w >> 1] += weight[t] * wSlope[p] * wSlope[p] - bend * (a * a + 2 * mu);
    cross[p] = weight[t] * ySlope[p] * wSlope[p] + bend * a * b * signOf(y) * signOf(w);
  }
}
