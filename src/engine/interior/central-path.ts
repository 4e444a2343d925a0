import { largest } from "../../linalg/largest";
import type { Direction, Trial } from "../portable/state";
import type { Program, Side } from "../program";
import { CENTRAL } from "../settings";
import { boundOf, distance, signOf } from "../sides";
import type { Newton } from "./newton";

/** Whether a Program is a square equilibrium: no objective, and as many equations and pairs as variables. */
export function isSquare({ isFlat, functions, ySide, rowLower, rowUpper }: Program): boolean {
  const isBalanced = ySide.length > 0 && functions.n === functions.m + ySide.length;
  return isFlat === true && isBalanced && rowLower.every((bound, i) => bound === rowUpper[i]);
}

/**
 * The step of the interior-point method on a square equilibrium: Mehrotra's predictor and corrector on its rows and
 * on yw = μ. With monotone pairs this follows the central path of a linear program, in as few steps. Those equations
 * determine the step, so there are no multipliers and no filter, and the barrier only regularises the matrix.
 */
export class PredictorCorrector {
  /** The last point that was widened before any step: far from all bounds, so the path through it leads to a solution. */
  wideStart: Float64Array | undefined;
  private widenings = 0;
  private hasMoved = false;

  constructor(private readonly newton: Newton) {}

  /** The larger of the mean product and the rows' residual. */
  error(at: Trial): number {
    return Math.max(this.meanProduct(at), this.residual(at));
  }

  /** Chooses μ, leaves the next point in `to`, and returns the step's length, or 0 if there is none. */
  search(from: Trial, to: Trial): number {
    const { newton } = this;
    const { code, state, stage } = newton;
    const { firstDirection: predictor, secondDirection: d } = state;
    const mu = this.meanProduct(from);
    [stage.mu, stage.nu, stage.penalty] = [0, CENTRAL.nuOverMu * mu, CENTRAL.penalty];
    code.findTerms(stage, from);
    code.resetMultipliers(state, from);
    code.linearise(state, from);
    if (!newton.factor(from)) return 0;
    newton.direct(from, predictor);
    const reach = code.longestStep(stage, from, predictor, 0);
    if (reach < CENTRAL.blockedStep && this.widenings++ < CENTRAL.mostWidenings)
      return this.widen(from, to, predictor);

    // The corrector is a second-order correction. It needs only the products, so the rows are taken to be linear.
    code.move(state, from, to, predictor, reach, 0);
    stage.mu = mu * Math.min(1, this.meanProduct(to) / mu) ** 3;
    code.findTerms(stage, from);
    code.findTerms(stage, to);
    for (let t = 0; t < stage.rowTerms; t++) to.terms[t] = from.terms[t] + reach * predictor.change[t];
    newton.correctRows(from, to, predictor, reach, d);

    this.hasMoved ||= reach > 0.5;
    const most = Math.max(CENTRAL.residualGrowth * this.residual(from), Math.sqrt(mu));
    let length = code.longestStep(stage, from, d, CENTRAL.margin);
    for (let halvings = 0; halvings <= CENTRAL.mostHalvings; halvings++, length /= 2) {
      code.move(state, from, to, d, length, 0);
      if (this.settle(to) && this.residual(to) <= most) return length;
    }
    return 0;
  }

  /** Mehrotra's start: each side becomes as large as the predictor would make it, and no product stays below the mean. */
  private widen(from: Trial, to: Trial, d: Direction): number {
    const { stage } = this.newton;
    const { ySide, wSide, lower, upper } = stage;
    const gap = (side: Side): number => distance(stage, to.x, side);
    const raise = (side: Side, size: number): void => {
      const allowed = Math.min(size, (upper[side >> 1] - lower[side >> 1]) / 2);
      if (allowed > gap(side)) to.x[side >> 1] = boundOf(stage, side) + signOf(side) * allowed;
    };
    to.x.set(from.x);
    for (const sides of [ySide, wSide])
      for (const side of sides) raise(side, Math.abs(gap(side) + signOf(side) * d.x[side >> 1]));
    const mu = this.meanProduct(to);
    ySide.forEach((y, p) => {
      const factor = Math.sqrt(mu / (gap(y) * gap(wSide[p])));
      for (const side of [y, wSide[p]]) raise(side, factor * gap(side));
    });
    if (!this.hasMoved) this.wideStart = to.x.slice();
    return this.settle(to) ? 1 : 0;
  }

  /** Measures a point, at which no row is elastic. False where a function is undefined. */
  private settle(to: Trial): boolean {
    const { newton } = this;
    to.elastic.fill(0);
    return newton.evaluate(to) && newton.code.measure(newton.stage, to) < Infinity;
  }

  private meanProduct(at: Trial): number {
    return this.newton.code.meanProduct(this.newton.stage, at);
  }

  private residual(at: Trial): number {
    return largest(at.terms, 0, this.newton.stage.rowTerms);
  }
}
