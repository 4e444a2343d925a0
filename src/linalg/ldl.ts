import { assemblyTree } from "./assembly-tree";
import { SAFE_GROWTH } from "./front";
import { kernelFor } from "./kernel-choice";
import { Multifrontal } from "./multifrontal";
import { chooseOrder } from "./ordering";
import type { SymmetricPattern } from "./pattern";
import { ScaledMatrix } from "./scaled-matrix";
import { floats } from "./storage";

/** Bounds on the multipliers, from few delays to high accuracy. The first refuses little but zero pivots. */
const GROWTH_LIMITS = [1e30, 1e8, 1e4, SAFE_GROWTH];
const FIRST_LEVEL = 1;
/** Refinement stops at this residual, which is far below what a Newton step needs. */
const ACCURATE = 1e-10;
/** A residual that refinement cannot bring below this calls for stricter pivoting. */
const ACCEPTABLE = 1e-8;
/** Refinement goes on while each step cuts the residual to this share, and for at most so many steps. */
const PROGRESS = 0.25;
const MAX_REFINEMENTS = 8;

/** Factors symmetric indefinite matrices that share one pattern, gives their inertia, and solves with them. */
export class Ldl {
  /** The entries of L and the operations of one factorisation, if no pivot is delayed. */
  readonly nonzeros: number;
  readonly flops: number;
  /** How many eigenvalues of the last matrix factored are negative. */
  negatives = 0;
  private readonly order: Int32Array;
  private readonly matrix: ScaledMatrix;
  private readonly method: Multifrontal;
  private readonly expectedNegatives: number;
  /** The index in GROWTH_LIMITS of the present factors. */
  private level = FIRST_LEVEL;
  private factored = false;
  private readonly b: Float64Array;
  private x: Float64Array;
  private trial: Float64Array;
  private readonly r: Float64Array;

  /** The first `positives` rows are the primal block of a KKT matrix, whose other rows have diagonals ≤ 0. */
  constructor(size: number, pattern: SymmetricPattern, positives: number) {
    const elimination = chooseOrder(size, pattern);
    this.nonzeros = elimination.nonzeros;
    this.flops = elimination.flops;

    const tree = assemblyTree(pattern, elimination);
    this.order = tree.order;
    this.matrix = new ScaledMatrix(tree);
    const isDamped = (row: number): boolean => this.order[row] >= positives && this.matrix.diagonal(row) < 0;
    this.method = new Multifrontal(tree, kernelFor(tree.largestFront), isDamped);
    this.expectedNegatives = size - positives;
    this.b = floats(size);
    this.x = floats(size);
    this.trial = floats(size);
    this.r = floats(size);
  }

  /** Copies and factors `values`, aligned with the pattern. False if singular to rounding or not finite. */
  factor(values: Float64Array): boolean {
    this.factored = this.matrix.load(values) && this.factorFrom(FIRST_LEVEL);
    this.negatives = this.method.factors.negatives;
    return this.factored;
  }

  /**
   * Solves with the last matrix factored; `out` may be `rhs`. Returns the residual reached, each row's
   * relative to the size of its terms, or Infinity if there is no finite solution.
   */
  solve(rhs: Float64Array, out: Float64Array): number {
    if (!this.factored) {
      out.fill(NaN, 0, this.order.length);
      return Infinity;
    }
    const { order, b } = this;
    const { scale } = this.matrix;
    for (let k = 0; k < order.length; k++) b[k] = scale[k] * rhs[order[k]];
    let error = this.refine();
    while (error > ACCEPTABLE && this.tighten()) error = this.refine();
    const { x } = this;
    for (let k = 0; k < order.length; k++) out[order[k]] = scale[k] * x[k];
    return error;
  }

  /** log |det| of the last matrix factored. */
  logAbsDeterminant(): number {
    if (!this.factored) return -Infinity;
    const { inverse, coupling, partner } = this.method.factors;
    let sum = 0;
    for (let i = 0; i < inverse.length; i++) {
      const paired = coupling[i] !== 0;
      const determinant = paired ? inverse[i] * inverse[partner[i]] - coupling[i] ** 2 : inverse[i];
      sum -= Math.log(Math.abs(determinant)) / (paired ? 2 : 1) + 2 * Math.log(this.matrix.scale[i]);
    }
    return sum;
  }

  private factorFrom(level: number): boolean {
    const { method, matrix } = this;
    let verdict = method.factor(matrix.entries, GROWTH_LIMITS[(this.level = level)]);
    while (verdict === "crowded" && this.level > 0) {
      verdict = method.factor(matrix.entries, GROWTH_LIMITS[--this.level]);
    }
    if (this.level < level || method.growth <= SAFE_GROWTH) return verdict === "factored";
    // Too few negative eigenvalues is impossible in exact arithmetic; that, or a lost pivot, may be our doing.
    const excess = method.factors.negatives - this.expectedNegatives;
    if (verdict === "factored" && (excess === 0 || (excess > 0 && !method.assumedSign))) return true;
    return this.factorFrom(level + 1);
  }

  /** Factors again with smaller multipliers, if that is possible. */
  private tighten(): boolean {
    const { level } = this;
    if (this.method.growth <= SAFE_GROWTH) return false;
    const stricter = this.factorFrom(level + 1);
    if (!stricter) this.factorFrom(level);
    this.negatives = this.method.factors.negatives;
    return stricter && this.level > level;
  }

  /** Solves for x from b, with iterative refinement. */
  private refine(): number {
    const { matrix, b, r } = this;
    const { factors } = this.method;
    this.x.set(b);
    factors.solve(this.x);
    let error = matrix.residual(b, this.x, r);
    for (let step = 0; step < MAX_REFINEMENTS && error > ACCURATE; step++) {
      const { x, trial } = this;
      factors.solve(r);
      for (let k = 0; k < r.length; k++) trial[k] = x[k] + r[k];
      const reached = matrix.residual(b, trial, r);
      if (!(reached < error)) break;
      this.x = trial;
      this.trial = x;
      if (reached > PROGRESS * error) return reached;
      error = reached;
    }
    return error;
  }
}
