import type { Functions } from "../autodiff/functions";

/** A bound of a variable: 2j is the lower bound of variable j, and 2j + 1 its upper bound. */
export type Side = number;

/**
 * What both methods solve, as numbers:
 *
 *     min f(x)   with   rowLower ≤ r(x) ≤ rowUpper,   lower ≤ x ≤ upper,   φ(yⱼ, wⱼ, μ) = 0,   μ = 0.
 *
 * yⱼ and wⱼ are the distances of two variables from the finite bounds ySide[j] and wSide[j]. The paper's
 * slacks w are among the variables, and its rows cⱼ = wⱼ − Gⱼ are among the equalities. A bound may
 * serve in several pairs. The two variables of a pair are different, and lower < upper throughout.
 */
export interface Program {
  readonly functions: Functions;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly ySide: Int32Array;
  readonly wSide: Int32Array;
  /** For each variable, the equality row that defines it if it is a slack (its only row), or -1. */
  readonly slackRow: Int32Array;
  /** True if there is no objective, so that any feasible point will do. */
  readonly isFlat?: boolean;
  /** The smallest factor that a function was scaled by: an error e here may be e over this in the model. */
  readonly leastScale?: number;
}

/** A point and its row multipliers λ, for the Lagrangian f + λᵀr. What is left of the gradient is the bounds'. */
export interface Point {
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
}

/** Why a method stopped. "converged" is the method's opinion; only the verifier says "solved". */
export type Exit = "converged" | "infeasible" | "diverged" | "stalled" | "undefined" | "halted";

export interface Run extends Point {
  readonly exit: Exit;
}
