import type { RowPattern } from "../../linalg/pattern";
import { floats } from "../../wasm/storage";
import { allFinite } from "../portable/slopes";
import type { Program } from "../program";
import { distance, signOf } from "../sides";

/**
 * The equations of a curve through a given point of a Program, in the unknowns (u, log t):
 *
 *     each equality is off by t times as much as at that point,   each product yw is t times as large.
 *
 * So t = 1 there, and t = 0 at a solution. u are the variables on logarithmic scales that end at their bounds.
 */
export class Curve {
  /** A row for each of the Program's, then for each pair. An inequality's has no entries. */
  readonly pattern: RowPattern;
  readonly residual: Float64Array;
  readonly jacobian: Float64Array;
  /** The Program's point, as of the last `evaluate`. */
  readonly x: Float64Array;
  /** The given point in the curve's unknowns. */
  readonly origin: Float64Array;
  /** At that point: each equality's error, then the logarithm of each product. */
  private readonly offsets: Float64Array;
  private readonly stretch: Float64Array;
  private readonly gradient: Float64Array;
  private readonly slopes: Float64Array;

  constructor(
    private readonly program: Program,
    start: Float64Array,
  ) {
    const { functions, ySide, wSide, lower, upper } = program;
    const { n, m, jacobianPattern } = functions;
    const starts = [0];
    const columns: number[] = [];
    for (let i = 0; i < m; i++) {
      if (this.isEquality(i)) {
        for (let e = jacobianPattern.start[i]; e < jacobianPattern.start[i + 1]; e++)
          columns.push(jacobianPattern.column[e]);
        columns.push(n);
      }
      starts.push(columns.length);
    }
    ySide.forEach((y, p) => starts.push(columns.push(y >> 1, wSide[p] >> 1, n)));
    this.pattern = { start: Int32Array.from(starts), column: Int32Array.from(columns) };
    this.residual = floats(m + ySide.length);
    this.offsets = floats(m + ySide.length);
    this.jacobian = floats(columns.length);
    this.slopes = floats(jacobianPattern.column.length);
    [this.x, this.stretch, this.gradient] = [floats(n), floats(n), floats(n)];
    this.origin = floats(n + 1);
    start.forEach((x, j) => {
      const [below, above] = [x - lower[j], upper[j] - x];
      if (below === Infinity) this.origin[j] = above === Infinity ? Math.asinh(x) : -Math.log(above);
      else this.origin[j] = Math.log(above === Infinity ? below : below / above);
    });
    this.evaluate(this.origin);
    this.offsets.set(this.residual);
  }

  /** Fills `x`, `residual` and `jacobian`. False where a function is undefined. */
  evaluate(z: Float64Array): boolean {
    const { program, x, stretch, residual, jacobian, offsets, slopes } = this;
    const { functions, ySide, wSide, rowLower } = program;
    const {
      n,
      m,
      jacobianPattern: { start, column },
    } = functions;
    const t = Math.exp(z[n]);
    this.place(z);
    functions.values(x, residual);
    functions.derivatives(this.gradient, slopes);
    let next = 0;
    for (let i = 0; i < m; i++) {
      residual[i] = this.isEquality(i) ? residual[i] - rowLower[i] - t * offsets[i] : 0;
      if (!this.isEquality(i)) continue;
      for (let e = start[i]; e < start[i + 1]; e++) jacobian[next++] = slopes[e] * stretch[column[e]];
      jacobian[next++] = -t * offsets[i];
    }
    for (let p = 0; p < ySide.length; p++) {
      residual[m + p] = -z[n] - offsets[m + p];
      for (const side of [ySide[p], wSide[p]]) {
        const gap = distance(program, x, side);
        residual[m + p] += Math.log(gap);
        jacobian[next++] = (signOf(side) * stretch[side >> 1]) / gap;
      }
      jacobian[next++] = -1;
    }
    return allFinite(residual) && allFinite(jacobian);
  }

  private isEquality(row: number): boolean {
    return this.program.rowLower[row] === this.program.rowUpper[row];
  }

  /** Sets x and dx/du. */
  private place(z: Float64Array): void {
    const { x, stretch } = this;
    const { lower, upper } = this.program;
    for (let j = 0; j < x.length; j++) {
      const u = z[j];
      if (lower[j] > -Infinity && upper[j] < Infinity) {
        const near = (upper[j] - lower[j]) / (1 + Math.exp(Math.abs(u)));
        x[j] = u < 0 ? lower[j] + near : upper[j] - near;
        stretch[j] = near / (1 + Math.exp(-Math.abs(u)));
      } else if (lower[j] > -Infinity) x[j] = lower[j] + (stretch[j] = Math.exp(u));
      else if (upper[j] < Infinity) x[j] = upper[j] - (stretch[j] = Math.exp(-u));
      else [x[j], stretch[j]] = [Math.sinh(u), Math.cosh(u)];
    }
  }
}
