import { beginPhase, endPhase } from "../../core/profile";
import { largest } from "../../linalg/largest";
import { Ldl } from "../../linalg/ldl";
import { type RowPattern, kktPattern, type SymmetricPattern } from "../../linalg/pattern";
import { bytes, copyOf, floats } from "../../wasm/storage";
import { INERTIA } from "../settings";
import { ConjugateGradients, type MatrixProduct } from "./conjugate-gradients";

/**
 * The KKT matrix of every method, whose solves apply the paper's projections P and Q of (2.12):
 *
 *     [ B + δS   A ]     B  the Hessian of the Lagrangian, or what stands in for it
 *     [ Aᵀ      −D ]     A  the gradients of the rows, and D ≥ 0 a weight for each
 *
 * δS is the inertia correction (Nocedal and Wright, section 19.3). S is diagonal and follows the sizes of the
 * Hessian's rows, so that one sharply curved function does not slow every variable. The unknowns are the variables
 * and then the rows. The pattern is analysed once, so an unknown that is not wanted is marked as `removed`.
 */
export class KktSystem {
  /** The entries of B, one array for each pattern given. They add up. */
  readonly blocks: readonly Float64Array[];
  /** For a variable, what is added to B; for a row, its D. */
  readonly diagonal: Float64Array;
  /** 1 for a variable that is held still or a row that is left out. */
  readonly removed: Uint8Array;
  /** Multiplies by any part of B that is not among the entries. Conjugate gradients then make up for it. */
  rest: MatrixProduct | undefined = undefined;
  /** The δ of the current factors. */
  shift = 0;
  /** Counts the matrices loaded and factored, so that a user can tell whether the factors are still its own. */
  revision = 0;
  private lastShift = 0;
  private hasScales = false;
  private hasRemoved = false;
  /** The diagonal of S. */
  private readonly scales: Float64Array;
  private wholePattern: SymmetricPattern | undefined = undefined;
  /** The diagonal, the blocks, and then A. */
  private readonly values: Float64Array;
  private readonly ldl: Ldl;
  private iterative: ConjugateGradients | undefined = undefined;

  /** S follows the last of the `parts` of B, which should be the model's own curvature. */
  constructor(
    protected readonly n: number,
    private readonly parts: readonly SymmetricPattern[],
    private readonly rows: RowPattern,
  ) {
    const began = beginPhase();
    const size = n + rows.start.length - 1;
    const pattern = kktPattern(n, parts, rows);
    this.values = floats(pattern.row.length);
    let next = size;
    this.blocks = parts.map(({ row }) => this.values.subarray(next, (next += row.length)));
    this.diagonal = floats(size);
    this.scales = floats(n);
    this.removed = bytes(size);
    this.ldl = new Ldl(size, pattern, n);
    endPhase("ordering", began);
  }

  /** The entries of the factors. */
  get nonzeros(): number {
    return this.ldl.nonzeros;
  }

  /** Takes A, and clears the entries of what is removed. Call it once `blocks` and `removed` are filled. */
  loadJacobian(jacobian: Float64Array): void {
    const { n, values, removed } = this;
    values.set(jacobian, values.length - jacobian.length);
    this.revision++;
    this.hasScales = false;
    this.hasRemoved = removed.includes(1);
    if (!this.hasRemoved) return;
    let next = removed.length;
    for (const { row, column } of this.parts)
      for (let e = 0; e < row.length; e++, next++) if (removed[row[e]] | removed[column[e]]) values[next] = 0;
    const { start, column } = this.rows;
    for (let i = 0, e = 0; n + i < removed.length; i++)
      for (; e < start[i + 1]; e++) if (removed[n + i] | removed[column[e]]) values[next + e] = 0;
  }

  /** Whether `load` leaves the entries of B and A just as they were. */
  isUnchangedBy(load: () => void): boolean {
    const { values } = this;
    const before = copyOf(values);
    load();
    for (let e = this.diagonal.length; e < values.length; e++) if (values[e] !== before[e]) return false;
    return true;
  }

  /** Forgets the δ of earlier runs, so that a run does not depend on them. */
  reset(): void {
    this.shift = this.lastShift = 0;
  }

  /** Factors with the given δ. True if the inertia is right: B + δS is positive definite on the null space of Aᵀ. */
  factor(shift: number): boolean {
    const began = beginPhase();
    const { n, values, diagonal, removed, scales } = this;
    if (shift > 0 && !this.hasScales) this.findScales();
    for (let j = 0; j < n; j++) values[j] = removed[j] ? 1 : diagonal[j] + shift * scales[j];
    for (let k = n; k < removed.length; k++) values[k] = removed[k] ? -1 : -diagonal[k];
    this.shift = shift;
    this.revision++;
    const isRight = this.ldl.factor(values) && this.ldl.negatives === removed.length - n;
    endPhase("factorisation", began);
    return isRight && !(this.rest && this.gradients.findsNegativeCurvature(this.freeRest, removed));
  }

  /** Raises δ from one that was too small until the inertia is right (Wächter and Biegler's Algorithm IC). False if it never is. */
  correctInertia(tooSmall: number): boolean {
    const { lastShift } = this;
    const growth = lastShift === 0 ? INERTIA.firstGrowth : INERTIA.growth;
    const guess = lastShift === 0 ? INERTIA.first : Math.max(INERTIA.least, lastShift / INERTIA.decay);
    for (let shift = tooSmall > 0 ? INERTIA.retry * tooSmall : guess; shift < INERTIA.most; shift *= growth) {
      if (!this.factor(shift)) continue;
      this.lastShift = shift;
      return true;
    }
    return false;
  }

  /** Solves the system; `rhs` is cleared where an unknown is removed. Negative curvature in `rest` raises δ. */
  solve(rhs: Float64Array, out: Float64Array, accuracy?: number): void {
    if (!this.rest) return this.solveFactored(rhs, out, accuracy);
    this.clearRemoved(rhs);
    while (this.gradients.solve(this.freeRest, rhs, out) !== undefined)
      if (!this.correctInertia(this.shift)) return;
  }

  /** As `solve`, but without `rest`. The rows are met all the same, which is all that a correction needs. */
  solveFactored(rhs: Float64Array, out: Float64Array, accuracy?: number): void {
    const began = beginPhase();
    this.clearRemoved(rhs);
    this.ldl.solve(rhs, out, accuracy);
    endPhase("solves", began);
  }

  /** out = [B A; Aᵀ 0]·v, without `diagonal` and δ. Iterative refinement against it undoes a regularisation. */
  multiply(v: Float64Array, out: Float64Array): void {
    const { values } = this;
    const { row, column } = this.pattern;
    out.fill(0);
    for (let e = this.diagonal.length; e < values.length; e++) {
      out[row[e]] += values[e] * v[column[e]];
      if (row[e] !== column[e]) out[column[e]] += values[e] * v[row[e]];
    }
  }

  /** Of the last matrix factored. With B = I and D = 0 it is log det AᵀA. */
  logAbsDeterminant(): number {
    return this.ldl.logAbsDeterminant();
  }

  /** Made again for the few that need it, since it takes as much room as the values. */
  private get pattern(): SymmetricPattern {
    return (this.wholePattern ??= kktPattern(this.n, this.parts, this.rows));
  }

  private get gradients(): ConjugateGradients {
    const { n, diagonal, pattern, values, ldl } = this;
    return (this.iterative ??= new ConjugateGradients(n, diagonal.length, pattern, values, ldl));
  }

  /** `rest` on the variables that are not held. */
  private readonly freeRest: MatrixProduct = (v, out) => {
    this.rest?.(v, out);
    for (let j = 0; j < this.n; j++) if (this.removed[j]) out[j] = 0;
  };

  private clearRemoved(rhs: Float64Array): void {
    const { removed } = this;
    if (this.hasRemoved) for (let k = 0; k < removed.length; k++) if (removed[k]) rhs[k] = 0;
  }

  private findScales(): void {
    const { n, scales } = this;
    const hessian = this.blocks.at(-1)!;
    const { row, column } = this.parts.at(-1)!;
    scales.fill(0);
    for (let e = 0; e < hessian.length; e++) {
      scales[row[e]] += Math.abs(hessian[e]);
      if (row[e] !== column[e]) scales[column[e]] += Math.abs(hessian[e]);
    }
    const most = largest(scales);
    for (let j = 0; j < n; j++) scales[j] = most > 0 ? INERTIA.leastScale + scales[j] / most : 1;
    this.hasScales = true;
  }
}
