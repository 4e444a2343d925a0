import { diagonalPattern, type SymmetricPattern } from "../../linalg/pattern";
import type { Product } from "../conjugate-gradients";
import type { Iterate } from "./auxiliary";

/** The matrix B of (2.12): entries, whose values may change between factorisations, and perhaps a rest. */
export interface Metric {
  readonly pattern: SymmetricPattern;
  readonly values: Float64Array;
  /** Multiplies by the part of B that is not among the entries. */
  readonly rest?: Product;
  /** Leaves out the entries that curve downwards for certain. False if there are none. */
  readonly flatten?: () => boolean;
}

/** A Metric that follows the Hessian of the Lagrangian θ_c + πᵀr from one iterate to the next. */
export interface Hessian extends Metric {
  /** True if B is positive definite by its making, so that it needs no shift δ. */
  readonly isDefinite: boolean;
  moveTo(at: Iterate, c: number, pi: Float64Array): void;
}

export function identity(size: number): Metric {
  return { pattern: diagonalPattern(size), values: new Float64Array(size).fill(1) };
}
