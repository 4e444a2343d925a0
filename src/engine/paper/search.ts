import { isSame } from "../../core/same";
import { ROUNDING } from "../../core/tolerances";
import type { AuxiliaryProblem, Iterate, AuxiliaryPoint } from "./auxiliary";

/** What a step must lower: θ_c, with its barrier if the projection is weighted. */
export type Merit = (trial: AuxiliaryPoint) => number;

/** The points along a direction, and the terms of the search among them. */
export interface SearchRay {
  /** The fall of the merit that a unit length must bring. */
  readonly descent: number;
  /** The first length, and the share of it at which the search gives up. */
  readonly longest: number;
  readonly shortest: number;
  /** The point at a length, and then any corrections of it. */
  trials(length: number): Iterable<AuxiliaryPoint>;
}

export interface PaperStep {
  readonly next: Iterate;
  /** λ or β. */
  readonly length: number;
}

/** What rounding may add to a merit. The last steps gain less than this, and must not be refused for that. */
function noiseAt(problem: AuxiliaryProblem, at: Iterate, c: number, merit: number): number {
  const rounding = problem.roundingAt(at).subarray(problem.p);
  return c * rounding.reduce((a, b) => a + b) + ROUNDING * Math.abs(merit);
}

/**
 * Halves the length until the point is in X₁ and the merit has fallen enough: (2.18) with (2.19), or (2.20)
 * with (2.21). An undefined function fails the test.
 */
export function search(
  problem: AuxiliaryProblem,
  at: Iterate,
  c: number,
  merit: Merit,
  ray?: SearchRay,
): PaperStep | undefined {
  if (!ray) return undefined;
  const before = merit(at);
  const ceiling = before + noiseAt(problem, at, c, before);
  for (let share = 1; share >= ray.shortest; share /= 2) {
    const length = share * ray.longest;
    for (const trial of ray.trials(length)) {
      if (share < 1 && isSame(trial.z, at.z)) return undefined;
      const value = merit(trial);
      if (!(value > -Infinity && value <= ceiling - length * ray.descent)) continue;
      const next = trial.r.every((r) => r <= 0 && r > -Infinity) && problem.differentiate(trial);
      if (next) return { next, length };
    }
  }
  return undefined;
}
