import type { RowPattern, SymmetricPattern } from "../linalg/pattern";

/**
 * An objective and m rows of n variables, in float64. Call `values`, then `derivatives`, then `hessian`:
 * each works at the point of the last `values`. Where a function is undefined the numbers are not finite;
 * nothing throws, and nothing allocates.
 */
export interface Functions {
  readonly n: number;
  readonly m: number;
  /** No column is repeated within a row. */
  readonly jacobianPattern: RowPattern;
  readonly hessianPattern: SymmetricPattern;
  /** Fills `rows` and returns the objective. */
  values(x: Float64Array, rows: Float64Array): number;
  derivatives(gradient: Float64Array, jacobian: Float64Array): void;
  /** Fills `out` with weight·∇²f + Σ multipliers[i]·∇²rowᵢ. A zero weight silences an undefined term. */
  hessian(weight: number, multipliers: Float64Array, out: Float64Array): void;
  /** As `hessian`, multiplied by `vector`, without forming the matrix. */
  hessianVector(weight: number, multipliers: Float64Array, vector: Float64Array, out: Float64Array): void;
  /** True where products cost less than the matrix. Reading `hessianPattern` is then costly too. */
  readonly isHessianCostly?: boolean;
}

export enum RowKind {
  /** a·x + b, with a and b free of parameters. */
  Affine,
  /** Affine for any fixed values of the parameters. */
  ParametricAffine,
  /** Of degree two for any fixed values of the parameters. */
  Quadratic,
  Nonlinear,
}

/** Whether a row of this kind is affine in the variables, whatever the parameters are. */
export function isLinear(kind: RowKind): boolean {
  return kind <= RowKind.ParametricAffine;
}

/** The Functions of a graph's nodes. */
export interface Evaluator extends Functions {
  /** A RowKind for each row. An Affine row has its true value and gradient even where others are undefined. */
  readonly rowKinds: Uint8Array;
  /** Takes effect from the next `values`. All parameters are 0 until the first call. */
  setParameters(values: ArrayLike<number>): void;
  /** As `derivatives`, but it lends its own Jacobian. That must not be changed, and lasts until derivatives are taken elsewhere. */
  slopes(gradient: Float64Array): Float64Array;
  /** 1 for each variable that has an entry in the Hessian. */
  curvedVariables(): Uint8Array;
}
