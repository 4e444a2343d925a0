import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import { add, ROUNDING, roundingAt } from "./vectors";

export interface Step {
  readonly next: Iterate;
  /** λ or β. */
  readonly length: number;
}

/**
 * The first of the lengths 1, 1/2, 1/4, … down to `shortest` at which the point is in X₁ and θ_c has fallen
 * by `descent` times the length: (2.18) with (2.19), or (2.20) with (2.21). An undefined function fails the test.
 */
export function search(
  problem: AuxiliaryProblem,
  at: Iterate,
  c: number,
  direction: Float64Array,
  descent: number,
  shortest: number,
): Step | undefined {
  if (!direction.every(Number.isFinite)) return undefined;
  const theta = problem.theta(at, c);
  // The last steps gain less than θ_c loses to rounding, and must not be refused for that.
  const noise = c * (at.r.length - problem.p) * roundingAt(at.z) + ROUNDING * Math.abs(theta);
  for (let length = 1; length >= shortest; length /= 2) {
    const z = add(at.z, direction, length);
    if (z.every((value, j) => value === at.z[j])) break;
    const trial = problem.evaluate(z);
    const value = problem.theta(trial, c);
    if (!(Number.isFinite(value) && value <= theta - length * descent + noise)) continue;
    const next = trial.r.every((r) => r <= 0 && r > -Infinity) && problem.differentiate(trial);
    if (next) return { next, length };
  }
  return undefined;
}
