import { Ldl } from "../../linalg/ldl";
import type { RowPattern, SymmetricPattern } from "../../linalg/pattern";

/** The top left block of a Saddle. Its values may change between factorisations. */
export interface Metric {
  readonly pattern: SymmetricPattern;
  readonly values: Float64Array;
}

/** The solution (u, v) of a Saddle; v is indexed by row, and is zero for the rows that are not in A. */
export interface SaddleSolution {
  readonly u: Float64Array;
  readonly v: Float64Array;
}

/** D for rows that are dependent: far above rounding in AᵀA for scaled rows, and far below any tolerance. */
export const REGULARISATION = 1e-12;

export function zero(): number {
  return 0;
}

export function identity(size: number): Metric {
  const index = Int32Array.from({ length: size }, (_, j) => j);
  return { pattern: { row: index, column: index }, values: new Float64Array(size).fill(1) };
}

/** The matrix [M A; Aᵀ −D], where A holds the gradients of some rows. It is analysed when those rows change. */
export class Saddle {
  private rows: readonly number[] = [];
  private ldl!: Ldl;
  private values = new Float64Array(0);

  constructor(
    private readonly size: number,
    private readonly metric: Metric,
    private readonly gradients: RowPattern,
  ) {}

  /** False if the matrix is singular, or M is not positive definite on the rows' null space. */
  factor(rows: readonly number[], h: Float64Array, diagonal: (row: number) => number): boolean {
    if (rows.length !== this.rows.length || rows.some((i, k) => i !== this.rows[k])) this.analyse(rows);
    const { values } = this;
    const { start } = this.gradients;
    values.set(this.metric.values);
    let next = this.metric.values.length;
    for (const i of rows) {
      for (let e = start[i]; e < start[i + 1]; e++) values[next++] = h[e];
      values[next++] = -diagonal(i);
    }
    return this.ldl.factor(values) && this.ldl.negatives === rows.length;
  }

  /** With M = E and D = 0 this is log det AᵀA. */
  logAbsDeterminant(): number {
    return this.ldl.logAbsDeterminant();
  }

  /** Solves Mu + Av = top, Aᵀu − Dv = bottom. */
  solve(top: (j: number) => number, bottom: (row: number) => number): SaddleSolution {
    const { size, rows } = this;
    const both = new Float64Array(size + rows.length);
    for (let j = 0; j < size; j++) both[j] = top(j);
    rows.forEach((i, k) => (both[size + k] = bottom(i)));
    this.ldl.solve(both, both);
    const v = new Float64Array(this.gradients.start.length - 1);
    rows.forEach((i, k) => (v[i] = both[size + k]));
    return { u: both.subarray(0, size), v };
  }

  private analyse(rows: readonly number[]): void {
    const { size, gradients } = this;
    let next = this.metric.values.length;
    const count = rows.reduce((total, i) => total + gradients.start[i + 1] - gradients.start[i] + 1, next);
    const row = new Int32Array(count);
    const column = new Int32Array(count);
    row.set(this.metric.pattern.row);
    column.set(this.metric.pattern.column);
    rows.forEach((i, k) => {
      const own = gradients.column.subarray(gradients.start[i], gradients.start[i + 1]);
      row.fill(size + k, next, next + own.length + 1);
      column.set(own, next);
      next += own.length;
      column[next++] = size + k;
    });
    this.rows = rows;
    this.values = new Float64Array(count);
    this.ldl = new Ldl(size + rows.length, { row, column }, size);
  }
}
