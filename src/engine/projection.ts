import { Ldl } from "../linalg/ldl";
import type { SymmetricPattern } from "../linalg/pattern";
import { beginPhase, endPhase } from "../profile";
import { T } from "./tuning";
import type { Program } from "./program";

/** The first δ tried, and its growth: quick the first time, then finer around the δ that last worked. */
const FIRST_SHIFT = 1e-4;
const FIRST_GROWTH = 100;
const GROWTH = 8;
const DECAY = 3;
const MIN_SHIFT = 1e-12;
const MAX_SHIFT = 1e20;

/**
 * The one matrix behind the projections P and Q of (2.12), with a weight for each row:
 *
 *     [ B + δI   A ]
 *     [ Aᵀ      −D ]
 *
 * Its pattern is analysed once. Bounds and φ rows are eliminated beforehand, so they appear only in
 * `diagonal` and `cross`. Unknowns are numbered variables first, then rows.
 */
export class Projection {
  /** For a variable, what is added to B; for a row, its D. */
  readonly diagonal: Float64Array;
  /** For each pair, the entry of B between its two variables. */
  readonly cross: Float64Array;
  readonly hessian: Float64Array;
  /** 1 for a variable that is held still or a row that is left out. */
  readonly removed: Uint8Array;
  /** The δ of the current factors. */
  shift = 0;
  private lastShift = 0;
  private readonly curved: Float64Array;
  private readonly n: number;
  private readonly m: number;
  private readonly values: Float64Array;
  private readonly jacobian: Float64Array;
  private readonly pattern: SymmetricPattern;
  private readonly ldl: Ldl;

  constructor(program: Program) {
    const began = beginPhase();
    const { n, m, hessianPattern, jacobianPattern } = program.functions;
    const size = n + m;
    const hessianAt = size + program.ySide.length;
    const jacobianAt = hessianAt + hessianPattern.row.length;
    const count = jacobianAt + jacobianPattern.column.length;
    const row = new Int32Array(count);
    const column = new Int32Array(count);
    for (let k = 0; k < size; k++) row[k] = column[k] = k;
    for (let p = 0; p < program.ySide.length; p++) {
      row[size + p] = program.ySide[p] >> 1;
      column[size + p] = program.wSide[p] >> 1;
    }
    row.set(hessianPattern.row, hessianAt);
    column.set(hessianPattern.column, hessianAt);
    for (let i = 0; i < m; i++)
      for (let e = jacobianPattern.start[i]; e < jacobianPattern.start[i + 1]; e++)
        row[jacobianAt + e] = n + i;
    column.set(jacobianPattern.column, jacobianAt);
    this.curved = new Float64Array(n).fill(T.linShift);
    for (let e = hessianAt; e < jacobianAt; e++) this.curved[row[e]] = this.curved[column[e]] = 1;
    this.n = n;
    this.m = m;
    this.values = new Float64Array(count);
    this.cross = this.values.subarray(size, hessianAt);
    this.hessian = this.values.subarray(hessianAt, jacobianAt);
    this.jacobian = this.values.subarray(jacobianAt);
    this.diagonal = new Float64Array(size);
    this.removed = new Uint8Array(size);
    this.pattern = { row, column };
    this.ldl = new Ldl(size, this.pattern, n);
    endPhase("ordering", began);
  }

  /** Takes A, and clears the entries of what is removed. Call it after `hessian` and `cross` are filled. */
  load(jacobian: Float64Array): void {
    const { values, removed } = this;
    const { row, column } = this.pattern;
    this.jacobian.set(jacobian);
    if (T.gersh) {
      const c = this.curved;
      c.fill(0);
      const at = removed.length + this.cross.length;
      for (let e = 0; e < this.hessian.length; e++) {
        const v = this.hessian[e];
        const i = row[at + e],
          j = column[at + e];
        if (i === j) c[i] += T.gersh === 2 ? -v : Math.abs(v);
        else {
          c[i] += Math.abs(v);
          c[j] += Math.abs(v);
        }
      }
      let most = 1e-300;
      for (let j = 0; j < c.length; j++) most = Math.max(most, c[j]);
      for (let j = 0; j < c.length; j++)
        c[j] = most < 1e-200 ? 1 : T.gFloor + (Math.max(0, c[j]) / most) ** T.gPow;
    }
    if (!removed.includes(1)) return;
    for (let e = removed.length; e < values.length; e++)
      if (removed[row[e]] | removed[column[e]]) values[e] = 0;
  }

  /** Forgets the δ of earlier runs, so that a run does not depend on them. */
  reset(): void {
    this.lastShift = 0;
  }

  /** Factors with the given δ; true if B + δI is then positive definite along the rows. */
  factor(shift: number): boolean {
    const began = beginPhase();
    const { n, m, values, diagonal, removed } = this;
    for (let j = 0; j < n; j++) values[j] = removed[j] ? 1 : diagonal[j] + shift * this.curved[j];
    for (let k = n; k < n + m; k++) values[k] = removed[k] ? -1 : -diagonal[k];
    this.shift = shift;
    T.nf++;
    const right = this.ldl.factor(values) && this.ldl.negatives === m;
    endPhase("factorisation", began);
    return right;
  }

  /** Factors with a δ above `least` that is just large enough; false if there is none. */
  factorShifted(least = 0): boolean {
    const growth = this.lastShift === 0 ? FIRST_GROWTH : GROWTH;
    const first = this.lastShift === 0 ? FIRST_SHIFT : Math.max(MIN_SHIFT, this.lastShift / DECAY);
    for (
      let shift = least > 0 && T.lm ? T.lmGrow * least : Math.max(first, GROWTH * least);
      shift < MAX_SHIFT;
      shift *= growth
    ) {
      if (!this.factor(shift)) continue;
      this.lastShift = shift;
      return true;
    }
    return false;
  }

  /** Solves with the current factors; `rhs` is cleared where an unknown is removed. */
  solve(rhs: Float64Array, out: Float64Array): void {
    const began = beginPhase();
    const { removed } = this;
    for (let k = 0; k < removed.length; k++) if (removed[k]) rhs[k] = 0;
    T.ns++;
    this.ldl.solve(rhs, out);
    endPhase("solves", began);
  }
}
