import { restrictedTo, type Solution } from "../core/outcome";
import type { Problem } from "../core/problem";

/** One step from a problem to a simpler one, with its own inverse. Nothing in it changes once it is made. */
export interface Reduction {
  readonly problem: Problem;
  /** The point of the problem before, for a point of `problem`. Its other fields are kept. */
  restore<T extends Solution>(point: T, parameters: Float64Array): T;
}

/**
 * The reduction of a rewrite that leaves the variables, rows and pairs in their places, with the same multipliers, and
 * appends any others. Its inverse drops those.
 */
export function appending(from: Problem, problem: Problem): Reduction {
  return { problem, restore: <T extends Solution>(point: T): T => restrictedTo(from, point) };
}

/** Reductions one after another. The way back takes their inverses in the opposite order. */
export function chained(steps: readonly Reduction[]): Reduction {
  return {
    problem: steps[steps.length - 1].problem,
    restore: <T extends Solution>(point: T, parameters: Float64Array): T =>
      steps.reduceRight((later, step) => step.restore(later, parameters), point),
  };
}
