import type { Halt, Iteration, PathMark } from "./monitor";
import type { Problem } from "./problem";

export type Status =
  | "solved"
  | "infeasible"
  | "unbounded"
  | "follower-not-optimal"
  /** A function has no value or no derivative, and no point was found where it has. */
  | "undefined"
  | "stalled"
  | Halt;

export type Failure = Exclude<Status, "solved">;

declare const verified: unique symbol;
/** A plain "solved" is not of this type. Only `verdictOn` in src/verify makes one. */
export type Solved = "solved" & { readonly [verified]: true };

export type Stationarity = "strong" | "B" | "M" | "C" | "weak" | "none";

/** Measured on the original, unscaled model. */
export interface Residuals {
  /** The largest violation of a bound or a row. */
  readonly feasibility: number;
  /** The largest |min(G, y)|, or its like for a box pair. */
  readonly complementarity: number;
  /** The largest entry of the Lagrangian's gradient, relative to the terms that make it up. */
  readonly stationarity: number;
}

/**
 * A point with its multipliers. Each multiplier is d(optimal objective)/d(right-hand side), so that
 * ∇f = Σ rowDuals·∇row + Σ bodyDuals·∇body + Σ partnerDuals·∇partner + boundDuals in either sense.
 */
export interface Solution {
  readonly x: Float64Array;
  readonly rowDuals: Float64Array;
  readonly bodyDuals: Float64Array;
  readonly partnerDuals: Float64Array;
  readonly boundDuals: Float64Array;
}

/** The point x of `problem`, with `value` for every multiplier. */
export function withoutDuals({ variables, rows, pairs }: Problem, x: Float64Array, value = 0): Solution {
  // One buffer, since making one costs more than filling it.
  const buffer = new Float64Array(variables.length + rows.length + 2 * pairs.length).fill(value).buffer;
  const boundDuals = new Float64Array(buffer, 0, variables.length);
  const rowDuals = new Float64Array(buffer, 8 * variables.length, rows.length);
  const bodyDuals = new Float64Array(buffer, 8 * (variables.length + rows.length), pairs.length);
  const partnerDuals = new Float64Array(buffer, buffer.byteLength - 8 * pairs.length, pairs.length);
  return { x, boundDuals, rowDuals, bodyDuals, partnerDuals };
}

/** A point of a rewritten problem, without the variables, rows and pairs that were appended to `problem`. */
export function restrictedTo<T extends Solution>({ variables, rows, pairs }: Problem, point: T): T {
  const { x, rowDuals, bodyDuals } = point;
  if (x.length <= variables.length && rowDuals.length <= rows.length && bodyDuals.length <= pairs.length)
    return point;
  return {
    ...point,
    x: x.subarray(0, variables.length),
    boundDuals: point.boundDuals.subarray(0, variables.length),
    rowDuals: rowDuals.subarray(0, rows.length),
    bodyDuals: bodyDuals.subarray(0, pairs.length),
    partnerDuals: point.partnerDuals.subarray(0, pairs.length),
  };
}

/** A Solution and what the verifier made of it. */
export interface Judged extends Solution {
  /** In the model's own sense; 0 without an objective. */
  readonly objective: number;
  readonly residuals: Residuals;
  readonly stationarity: Stationarity;
  /** The iteration that arrived at it, where that is known. */
  readonly foundAt?: number;
}

/** Constraints that cannot hold together. */
export interface Conflict {
  readonly names: readonly string[];
  /** False when it is only known that no point near the one returned satisfies them. */
  readonly proven: boolean;
}

export interface PlayerGap {
  readonly name: string;
  /** How much the player could gain by changing its own variables alone, as far as was found. */
  readonly gap: number;
  /** True when the player's problem is provably convex, so that the gap is exact. */
  readonly proven: boolean;
}

/** Everything that a solve found. It shares no array with the solver. */
export interface Outcome extends Judged {
  readonly status: Solved | Failure;
  readonly message: string;
  readonly parameters: Float64Array;
  readonly iterations: number;
  readonly seconds: number;
  readonly history: readonly Iteration[];
  readonly paths?: readonly PathMark[];
  /** The distinct verified solutions, best first. */
  readonly solutions: readonly Judged[];
  readonly conflict?: Conflict;
  readonly gaps?: readonly PlayerGap[];
  /** From a global search: no feasible point is better than `bound`. */
  readonly bound?: number;
  readonly proven?: boolean;
  /** From a search for all solutions: true if some of them lie in a continuum. */
  readonly continuum?: boolean;
  /**
   * The point over the variables, rows and pairs of the smooth problem that the model was expanded to.
   * Warm starts and sensitivities begin from it.
   */
  readonly expanded?: Solution;
  /** For a point that was found with cuts, the player of each. Its rows and parameters include theirs. */
  readonly cutPlayers?: readonly number[];
}
