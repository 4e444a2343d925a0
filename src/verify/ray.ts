import { senseOf } from "../core/problem";
import type { Verifier } from "./verifier";
import { ROUNDING } from "../core/tolerances";
import { CLEARANCE, ENDLESS, LEAST_STEPS, MOST_STEPS, STEADY } from "./settings";

/** Checks a claim that a model is unbounded, one point at a time. No guessed unit can make it pass. */
export class Ray {
  /** True once the points so far are a certificate. */
  isEndless = false;
  private steps = 0;
  private gain = 0;

  private constructor(
    private readonly verifier: Verifier,
    private readonly parameters: Float64Array,
    private cost: number,
  ) {}

  /** Undefined unless x is feasible. Far out, rounding would hide rows that contradict each other, so this one is strict. */
  static from(verifier: Verifier, x: Float64Array, parameters: Float64Array): Ray | undefined {
    const { objective } = verifier.measure(x, parameters);
    if (verifier.worstBreach(verifier.sizesAt(x, parameters))) return undefined;
    return new Ray(verifier, parameters, senseOf(verifier.problem) * objective);
  }

  /** Whether every bound, row and pair holds at x, to within its rounding there. */
  admits(x: Float64Array): boolean {
    const { verifier, parameters } = this;
    verifier.measure(x, parameters);
    return !verifier.worstBreach(verifier.sizesAt(x, parameters, true));
  }

  /** Takes x as the next point. False if it is not feasible, or gains no more than rounding, or shows a levelling off. */
  extendTo(x: Float64Array): boolean {
    const { verifier, parameters } = this;
    const { problem, values } = verifier;
    if (!problem.objective || ++this.steps > MOST_STEPS || !this.admits(x)) return false;
    const cost = senseOf(problem) * values[problem.objective.node];
    const gain = this.cost - cost;
    const terms = verifier
      .sizesAt(x, parameters, true)
      .termsAsWritten(problem.rows.length + 2 * problem.pairs.length);
    if (gain > ROUNDING * terms && gain >= STEADY * this.gain) [this.cost, this.gain] = [cost, gain];
    // No direction is exact enough to keep to the floor of a valley for ever. Once the trend is shown and the objective
    // is lost in the cancellation of its terms, only the rows are left to check.
    else if (this.steps <= LEAST_STEPS || !(Math.abs(gain) <= CLEARANCE * terms)) return false;
    this.isEndless =
      this.steps >= LEAST_STEPS && (cost < -ENDLESS || x.some((value) => Math.abs(value) > ENDLESS));
    return true;
  }
}
