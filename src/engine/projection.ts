import type { Functions } from "../autodiff/functions";
import { beginPhase, endPhase } from "../core/profile";
import { Ldl } from "../linalg/ldl";
import { diagonalPattern, saddlePattern, type SymmetricPattern } from "../linalg/pattern";
import { bytes, floats } from "../wasm/storage";
import { ConjugateGradients, type Product } from "./conjugate-gradients";
import { HessianProducts } from "./hessian-products";
import { allFinite } from "./portable/slopes";
import type { Program } from "./program";

/** The first δ tried and its growth: quick the first time, then finer around the δ that last worked. */
const FIRST_SHIFT = 1e-4;
const FIRST_GROWTH = 100;
const GROWTH = 8;
const NEXT_TRY = 4;
const DECAY = 3;
const MIN_SHIFT = 1e-12;
const MAX_SHIFT = 1e20;
/** The share of δ that a variable gets even if it has no curvature at all. */
const LEAST_SHARE = 1e-4;

/**
 * The one matrix behind the projections P and Q of (2.12), with a weight for each row:
 *
 *     [ B + δS   A ]
 *     [ Aᵀ      −D ]
 *
 * S is diagonal and follows the sizes of the Hessian's rows, so that one sharply curved function does
 * not slow every variable. The pattern is analysed once. Bounds and φ rows are eliminated beforehand,
 * so they appear only in `diagonal` and `cross`. Unknowns are numbered variables first, then rows.
 *
 * Where the Hessian is costly to assemble, a diagonal stands in for it, and conjugate gradients on its
 * products make up the difference.
 */
export class Projection {
  /** For a variable, what is added to B; for a row, its D. */
  readonly diagonal: Float64Array;
  /** For each pair, the entry of B between its two variables. */
  readonly cross: Float64Array;
  /** 1 for a variable that is held still or a row that is left out. */
  readonly removed: Uint8Array;
  /** The δ of the current factors. */
  shift = 0;
  private lastShift = 0;
  private hasShares = false;
  private isCurved = false;
  private hasRemoved = false;
  private readonly shares: Float64Array;
  private readonly values: Float64Array;
  private readonly hessian: Float64Array;
  private readonly jacobian: Float64Array;
  private readonly hessianPattern: SymmetricPattern;
  private readonly ldl: Ldl;
  private readonly products: HessianProducts | undefined;
  private readonly gradients: ConjugateGradients | undefined;

  constructor(private readonly program: Program) {
    const { functions, ySide, wSide } = program;
    const began = beginPhase();
    const { n, m, jacobianPattern, isHessianCostly } = functions;
    const hessianPattern = (this.hessianPattern = isHessianCostly
      ? diagonalPattern(n)
      : functions.hessianPattern);
    const size = n + m;
    const hessianAt = size + ySide.length;
    const jacobianAt = hessianAt + hessianPattern.row.length;
    const pairs = { row: ySide.map((side) => side >> 1), column: wSide.map((side) => side >> 1) };
    const pattern = saddlePattern(n, [pairs, hessianPattern], jacobianPattern);
    this.values = floats(pattern.row.length);
    this.cross = this.values.subarray(size, hessianAt);
    this.hessian = this.values.subarray(hessianAt, jacobianAt);
    this.jacobian = this.values.subarray(jacobianAt);
    this.diagonal = floats(size);
    this.shares = floats(n);
    this.removed = bytes(size);
    this.ldl = new Ldl(size, pattern, n);
    this.products = isHessianCostly ? new HessianProducts(functions) : undefined;
    this.gradients = this.products && new ConjugateGradients(n, size, pattern, this.values, this.ldl);
    endPhase("ordering", began);
  }

  /** Takes the Hessian of the Lagrangian for B. An infinite curvature, as of x^1.5 at 0, counts as none. */
  loadHessian(functions: Functions, weight: number, multipliers: Float64Array): void {
    const { hessian } = this;
    if (this.products) hessian.set(this.products.load(weight, multipliers));
    else functions.hessian(weight, multipliers, hessian);
    if (!allFinite(hessian))
      for (let e = 0; e < hessian.length; e++) if (!Number.isFinite(hessian[e])) hessian[e] = 0;
    this.hasShares = false;
    this.isCurved = true;
  }

  /** Takes B = 0, for a step that only has to meet the rows. */
  clearHessian(): void {
    this.hessian.fill(0);
    this.hasShares = this.isCurved = false;
  }

  /** Takes A, and clears the entries of what is removed. Call it once all else is filled. */
  loadJacobian(jacobian: Float64Array): void {
    this.jacobian.set(jacobian);
    this.hasRemoved = this.removed.includes(1);
    if (this.hasRemoved) this.clearRemoved();
  }

  /** Forgets the δ of earlier runs, so that a run does not depend on them. */
  reset(): void {
    this.shift = this.lastShift = 0;
  }

  /** Factors with the given δ; true if B + δS is then positive definite along the rows. */
  factor(shift: number): boolean {
    const began = beginPhase();
    const { values, diagonal, removed, shares } = this;
    const n = shares.length;
    if (shift > 0 && !this.hasShares) this.findShares();
    for (let j = 0; j < n; j++) values[j] = removed[j] ? 1 : diagonal[j] + shift * shares[j];
    for (let k = n; k < removed.length; k++) values[k] = removed[k] ? -1 : -diagonal[k];
    this.shift = shift;
    const right = this.ldl.factor(values) && this.ldl.negatives === removed.length - n;
    endPhase("factorisation", began);
    return right && !(this.isCurved && this.gradients?.findsNegativeCurvature(this.rest, removed));
  }

  /** Factors with a δ that is just large enough, given one that was too small; false if there is none. */
  factorAbove(tooSmall: number): boolean {
    const growth = this.lastShift === 0 ? FIRST_GROWTH : GROWTH;
    const guess = this.lastShift === 0 ? FIRST_SHIFT : Math.max(MIN_SHIFT, this.lastShift / DECAY);
    for (let shift = tooSmall > 0 ? NEXT_TRY * tooSmall : guess; shift < MAX_SHIFT; shift *= growth) {
      if (!this.factor(shift)) continue;
      this.lastShift = shift;
      return true;
    }
    return false;
  }

  /** Solves with the current factors; `rhs` is cleared where an unknown is removed. Products may raise δ. */
  solve(rhs: Float64Array, out: Float64Array, accuracy?: number): void {
    const { gradients, removed } = this;
    if (!gradients || !this.isCurved) return this.correct(rhs, out, accuracy);
    for (let k = 0; k < removed.length; k++) if (removed[k]) rhs[k] = 0;
    while (gradients.solve(this.rest, rhs, out) !== undefined) if (!this.factorAbove(this.shift)) return;
  }

  /** As `solve`, but with no products: a correction needs only to meet the rows, and the functions have moved on. */
  correct(rhs: Float64Array, out: Float64Array, accuracy?: number): void {
    const began = beginPhase();
    const { removed } = this;
    if (this.hasRemoved) for (let k = 0; k < removed.length; k++) if (removed[k]) rhs[k] = 0;
    this.ldl.solve(rhs, out, accuracy);
    endPhase("solves", began);
  }

  private readonly rest: Product = (v, out) => {
    this.products?.restTimes(v, out);
    for (let j = 0; j < this.shares.length; j++) if (this.removed[j]) out[j] = 0;
  };

  private clearRemoved(): void {
    const { cross, hessian, jacobian, removed, hessianPattern } = this;
    const { ySide, wSide, functions } = this.program;
    const { start, column } = functions.jacobianPattern;
    for (let p = 0; p < cross.length; p++) if (removed[ySide[p] >> 1] | removed[wSide[p] >> 1]) cross[p] = 0;
    for (let e = 0; e < hessian.length; e++)
      if (removed[hessianPattern.row[e]] | removed[hessianPattern.column[e]]) hessian[e] = 0;
    for (let i = 0, n = functions.n; n + i < removed.length; i++)
      for (let e = start[i]; e < start[i + 1]; e++) if (removed[n + i] | removed[column[e]]) jacobian[e] = 0;
  }

  private findShares(): void {
    const { shares, hessian } = this;
    const { row, column } = this.hessianPattern;
    shares.fill(0);
    for (let e = 0; e < hessian.length; e++) {
      shares[row[e]] += Math.abs(hessian[e]);
      if (row[e] !== column[e]) shares[column[e]] += Math.abs(hessian[e]);
    }
    let most = 0;
    for (let j = 0; j < shares.length; j++) most = Math.max(most, shares[j]);
    for (let j = 0; j < shares.length; j++) shares[j] = most > 0 ? LEAST_SHARE + shares[j] / most : 1;
    this.hasShares = true;
  }
}
