import type { Direction, Trial } from "../portable/state";
import { Filter } from "./filter";
import type { Newton } from "./newton";
import { LINE_SEARCH } from "../settings";

/** The backtracking line search along d₀. It corrects the direction where that allows a longer step. */
export class LineSearch {
  readonly filter = new Filter();
  /** The direction of the last step, and how often its length was halved. */
  taken: Direction;
  halvings = 0;
  /** Whether the last step was projected into the bounds. */
  isProjected = false;
  /** How far the multipliers could go along the last d₀. */
  dualLength = 1;
  private corrected: Direction;
  private slope = 0;

  constructor(private readonly newton: Newton) {
    this.taken = newton.state.firstDirection;
    this.corrected = newton.state.secondDirection;
  }

  /**
   * Leaves a point that the filter accepts in `to` and returns its step length, or returns 0. `margin` is 1 − τ of
   * the fraction-to-the-boundary rule.
   */
  search(from: Trial, to: Trial, margin: number): number {
    this.newton.direct(from, this.taken);
    this.slope = this.newton.code.slopeAlong(this.newton.state, from, this.taken);
    this.halvings = 0;
    this.isProjected = false;
    const allowed = this.longestStep(from, this.taken, margin);
    return (
      this.mehrotraCorrection(from, to, allowed, margin) ||
      this.projectedStep(from, to, allowed) ||
      this.backtrack(from, to, allowed, margin)
    );
  }

  /** Mehrotra's correction, if it lets the step go further. */
  private mehrotraCorrection(from: Trial, to: Trial, allowed: number, margin: number): number {
    const { taken, corrected } = this;
    const { code, state } = this.newton;
    const dual = (this.dualLength = code.longestDualStep(state, taken, margin));
    if (Math.min(allowed, dual) >= LINE_SEARCH.mehrotraBelow) return 0;
    this.newton.correctProducts(from, taken, corrected);
    const length = this.longestStep(from, corrected, margin);
    const isLonger =
      length >= allowed && length * code.longestDualStep(state, corrected, margin) > allowed * dual;
    return isLonger && this.move(from, to, corrected, length) && this.takeCorrected(from, to, allowed)
      ? length
      : 0;
  }

  /**
   * A longer step than the bounds allow, projected into them, so that a few blocked unknowns do not stop all the
   * others. Near feasibility it would only press those against their bounds.
   */
  private projectedStep(from: Trial, to: Trial, allowed: number): number {
    const { nu, size } = this.newton.stage;
    if (from.infeasibility <= nu) return 0;
    const most = Math.max(from.infeasibility, nu * size);
    for (const length of allowed < LINE_SEARCH.projectBelow ? LINE_SEARCH.projectedLengths : []) {
      if (length <= LINE_SEARCH.projectedGain * allowed) break;
      if (!this.move(from, to, this.taken, length, LINE_SEARCH.projectedMargin) || to.infeasibility > most)
        continue;
      this.isProjected = this.filter.accepts(from, to, allowed, this.slope);
      if (this.isProjected) return length;
    }
    return 0;
  }

  private backtrack(from: Trial, to: Trial, allowed: number, margin: number): number {
    const { filter, slope } = this;
    for (
      let length = allowed, near = 0;
      this.halvings < LINE_SEARCH.mostDescentHalvings;
      this.halvings++, length /= 2
    ) {
      if (!this.move(from, to, this.taken, length)) continue;
      if (filter.accepts(from, to, length, slope)) return length;
      const corrected =
        this.halvings === 0 &&
        to.infeasibility > from.infeasibility &&
        this.secondOrderCorrection(from, to, length, margin);
      if (corrected) return corrected;
      if (
        to.infeasibility <= 2 * from.infeasibility &&
        ++near > LINE_SEARCH.mostHalvings &&
        !filter.wantsDescent(from, length, slope)
      )
        break;
    }
    return 0;
  }

  /**
   * Second-order corrections (Nocedal and Wright, section 15.6) of the refused point `to`, for the curvature of the
   * rows.
   */
  private secondOrderCorrection(from: Trial, to: Trial, allowed: number, margin: number): number {
    const { taken, corrected } = this;
    for (let k = 0, length = allowed; k < LINE_SEARCH.mostCorrections; k++) {
      const { infeasibility } = to;
      this.newton.correctRows(from, to, k === 0 ? taken : corrected, length, corrected);
      length = this.longestStep(from, corrected, margin);
      if (!this.move(from, to, corrected, length)) break;
      if (this.takeCorrected(from, to, allowed)) return length;
      if (to.infeasibility > LINE_SEARCH.correctionGain * infeasibility) break;
    }
    return 0;
  }

  /** A corrected step must achieve what d₀ promised at the length that it was allowed. */
  private takeCorrected(from: Trial, to: Trial, allowed: number): boolean {
    if (!this.filter.accepts(from, to, allowed, this.slope)) return false;
    [this.taken, this.corrected] = [this.corrected, this.taken];
    return true;
  }

  private longestStep(from: Trial, d: Direction, margin: number): number {
    return this.newton.code.longestStep(this.newton.stage, from, d, margin);
  }

  /** Measures the point at a step, where each distance keeps a share `margin`. False where a function is undefined. */
  private move(from: Trial, to: Trial, d: Direction, length: number, margin = 0): boolean {
    const { newton } = this;
    newton.code.move(newton.state, from, to, d, length, margin);
    return newton.evaluate(to) && newton.code.measure(newton.stage, to) < Infinity;
  }
}
