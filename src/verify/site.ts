import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Gradient } from "./gradient";
import type { Sizes } from "./sizes";

/** A problem, evaluated at the point that is being judged. */
export interface Site {
  readonly problem: Problem;
  /** The nodes that the problem uses, arguments first, and their values at the point. */
  readonly order: Int32Array;
  readonly values: Float64Array;
  readonly sizes: Sizes;
  /** weight·∇f + Σ duals·∇(row, body or partner), from the values of the nodes at any point. */
  readonly differentiate: (
    values: Float64Array,
    weight: number,
    duals?: Solution,
    isGross?: boolean,
  ) => Gradient;
}
