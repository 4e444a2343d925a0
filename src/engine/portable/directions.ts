/**
 * The right-hand sides of Newton's equations, and the steps that follow from their solutions. Until it is completed,
 * a Direction holds the targets: `slack` and `bound` are those of the complementarity products, and `change` is a
 * second-order term that is added to each r.
 */
import type { Floats } from "../../wasm/machine";
import type { Direction, InteriorState, Stage, Trial } from "./state";
import { rowChange } from "./slopes";
import { gap, signOf } from "./stage";

/** Leaves the right-hand side of d₀ in `rhs`. */
export function aimAtCentre(state: InteriorState, at: Trial, out: Direction): void {
  const { stage } = state;
  aimAtNu(stage, out);
  for (let t = 0, count = stage.count; t < count; t++) out.change[t] = 0;
  fillRhs(state, at, out, state.equations.rhs);
}

/** Mehrotra's correction: each product of a gap and its multiplier allows for its second-order term along d. */
export function aimMehrotra(state: InteriorState, at: Trial, d: Direction, out: Direction): void {
  const { nu, sides, count, sideCount } = state.stage;
  for (let t = 0; t < count; t++) {
    out.slack[t] = nu - d.slack[t] * d.term[t];
    out.change[t] = 0;
  }
  for (let k = 0; k < sideCount; k++) out.bound[k] = nu - signOf(sides[k]) * d.x[sides[k] >> 1] * d.bound[k];
  fillCorrection(state, at, out);
}

/**
 * The second-order correction: each r allows for its linearisation error at `to`, a step of `length` along d. `out`
 * may be d.
 */
export function aimSecondOrder(
  state: InteriorState,
  at: Trial,
  to: Trial,
  d: Direction,
  length: number,
  out: Direction,
): void {
  aimAtNu(state.stage, out);
  for (let t = 0, count = state.stage.count; t < count; t++)
    out.change[t] = (to.terms[t] - at.terms[t]) / length - d.change[t];
  fillCorrection(state, at, out);
}

function aimAtNu(stage: Stage, out: Direction): void {
  const { nu, count, sideCount } = stage;
  for (let t = 0; t < count; t++) out.slack[t] = nu;
  for (let k = 0; k < sideCount; k++) out.bound[k] = nu;
}

/** Leaves in `aims.x` the right-hand side less that of d₀, so that a correction solves only for the difference. */
function fillCorrection(state: InteriorState, at: Trial, aims: Direction): void {
  const { rhs } = state.equations;
  const { x } = aims;
  fillRhs(state, at, aims, x);
  for (let k = 0, size = x.length; k < size; k++) x[k] -= rhs[k];
}

function fillRhs(state: InteriorState, at: Trial, aims: Direction, rhs: Floats): void {
  const { stage } = state;
  const { lag, weight, rowLag, rowWeight, residual, ySlope, wSlope } = state.equations;
  const { sides, row, sign, twoSided, ySide, wSide, penalty, rowTerms, count, sideCount } = stage;
  const { term } = state.pi;
  const n = residual.length;
  for (let j = 0; j < n; j++) rhs[j] = -residual[j];
  for (let k = 0; k < sideCount; k++)
    rhs[sides[k] >> 1] += (signOf(sides[k]) * aims.bound[k]) / gap(stage, at.x, sides[k]);
  rowLag.fill(0);
  for (let t = 0; t < count; t++) {
    const slack: number = twoSided[t] ? 0 : aims.slack[t] / term[t];
    const i = row[t];
    lag[t] = weight[t] * (at.terms[t] + aims.change[t] + slack - term[t] / penalty);
    if (t < rowTerms) rowLag[i] += sign[t] * lag[t];
    else {
      rhs[ySide[i] >> 1] -= lag[t] * ySlope[i];
      rhs[wSide[i] >> 1] -= lag[t] * wSlope[i];
    }
  }
  for (let i = 0, m = rowLag.length; i < m; i++)
    rhs[n + i] = rowWeight[i] > 0 ? -rowLag[i] / rowWeight[i] : 0;
}

/** Turns the solution for a correction, which is the difference from d₀, into the corrected step. */
export function addFirst(first: Direction, out: Direction): void {
  const { x } = out;
  for (let k = 0, size = x.length; k < size; k++) x[k] += first.x[k];
}

/** Replaces the aims in `out` with the steps that follow from `out.x`. */
export function complete(state: InteriorState, at: Trial, out: Direction): void {
  const { stage } = state;
  const { lag, weight, rowLag, rowWeight, ySlope, wSlope } = state.equations;
  const { sides, row, sign, twoSided, ySide, wSide, rowTerms, count, sideCount } = stage;
  const { term, bound } = state.pi;
  const { x, change } = out;
  const n = at.x.length;
  for (let t = 0; t < count; t++) {
    const i = row[t];
    if (t >= rowTerms) {
      change[t] = ySlope[i] * x[ySide[i] >> 1] + wSlope[i] * x[wSide[i] >> 1];
      out.term[t] = lag[t] + weight[t] * change[t];
    } else {
      change[t] = sign[t] * rowChange(state.slopes, i, x);
      // A row's own unknown is shared among its terms; weight·change would magnify rounding by 1/D.
      if (weight[t] === rowWeight[i]) out.term[t] = sign[t] * x[n + i];
      else out.term[t] = lag[t] + (sign[t] * (x[n + i] - rowLag[i]) * weight[t]) / rowWeight[i];
    }
    out.slack[t] = twoSided[t] ? 0 : (out.slack[t] - at.slack[t] * out.term[t]) / term[t] - at.slack[t];
  }
  for (let k = 0; k < sideCount; k++) {
    const approach = signOf(sides[k]) * x[sides[k] >> 1];
    out.bound[k] = (out.bound[k] - bound[k] * approach) / gap(stage, at.x, sides[k]) - bound[k];
  }
}
