import { type SymmetricPattern } from "../../linalg/pattern";
import type { MatrixProduct } from "../kkt/conjugate-gradients";
import type { Iterate } from "./auxiliary";

/** The matrix B of (2.12): entries, whose values may change between factorisations, and perhaps a rest. */
export interface Metric {
  /** The entries come in parts, which add up. */
  readonly patterns: readonly SymmetricPattern[];
  readonly values: readonly Float64Array[];
  /** Multiplies by the part of B that is not among the entries. */
  readonly rest?: MatrixProduct;
  /** Leaves out the entries that curve downwards for certain. False if there are none. */
  dropConcave?(): boolean;
}

/** A Metric that follows the Hessian of the Lagrangian θ_c + πᵀr from one iterate to the next. */
export interface Hessian extends Metric {
  /** True if B is positive definite by its making, so that it needs no shift δ. */
  readonly isDefinite: boolean;
  moveTo(at: Iterate, c: number, pi: Float64Array): void;
}
