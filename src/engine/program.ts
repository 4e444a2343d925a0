import type { Functions } from "../autodiff/functions";
import { TOLERANCE } from "../core/tolerances";
import type { Box } from "./sides";
import { INTERIOR } from "./settings";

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
  /** The least change of a variable that the functions can see, where variables are counted from a far origin. */
  readonly rounding?: number;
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

/** Where a run stands. */
export interface Position extends Run {
  readonly objective: number;
  /** The largest violation of a row or a pair. */
  readonly violation: number;
  /** The bounds of the branch, once there is one. */
  readonly box: Box;
}

/**
 * How a run treats the pairs. "relaxed" is the Scholtes relaxation φ ≤ 0, or yw ≤ μ. "central" keeps yw = μ, and
 * suits a square equilibrium. "ignored" is for a run on one branch.
 */
export type PairMode = "relaxed" | "central" | "ignored";

/** How a path of the default method begins. */
export interface PathStart {
  readonly phase: string;
  /** Strictly inside `box`, except where it fixes a variable. */
  readonly x: Float64Array;
  readonly multipliers?: Float64Array;
  readonly box: Box;
  readonly pairs: PairMode;
  readonly nu: number;
  readonly mu: number;
  /** Lower μ slowly and long after ν, so that the objective picks the branches. */
  readonly isPatient?: boolean;
  /** Scale ν and μ down for a large model, and up for a start that is far from feasible. */
  readonly adapts?: boolean;
  /** Give up on anything that cannot beat this objective. */
  readonly cutoff?: number;
  /** Give up once the monitor has counted this many iterations. */
  readonly deadline?: number;
  /** Give up at the first sign that the rows cannot be met. */
  readonly isTentative?: boolean;
  /** Seek feasibility alone. */
  readonly ignoresObjective?: boolean;
}

/** Data that came out of an earlier solve contradict each other by a trifle. This much is well within "solved". */
export function negligibleViolation({ leastScale = 1, rounding = 0 }: Program): number {
  return Math.max(INTERIOR.leastViolation, rounding, 0.1 * TOLERANCE * Math.min(1, leastScale));
}
