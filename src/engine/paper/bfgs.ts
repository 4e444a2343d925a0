import type { SymmetricPattern } from "../../linalg/pattern";
import { dot } from "./vectors";

/** Powell's value: the update keeps at least this share of the curvature that B had along the step. */
const DAMPING = 0.2;

/** The positive definite matrix B, dense, as its lower triangle by rows. */
export class Bfgs {
  readonly pattern: SymmetricPattern;
  readonly values: Float64Array;

  constructor(
    private readonly size: number,
    first: number,
  ) {
    const count = (size * (size + 1)) / 2;
    this.pattern = { row: new Int32Array(count), column: new Int32Array(count) };
    for (let i = 0, e = 0; i < size; i++) {
      for (let j = 0; j <= i; j++, e++) {
        this.pattern.row[e] = i;
        this.pattern.column[e] = j;
      }
    }
    this.values = new Float64Array(count);
    for (let i = 0; i < size; i++) this.values[(i * (i + 3)) / 2] = first;
  }

  /** Powell's damped BFGS update for a step s along which the Lagrangian's gradient changed by y. */
  update(s: Float64Array, y: Float64Array): void {
    const { size, values } = this;
    const Bs = this.times(s);
    const sBs = dot(s, Bs);
    const sy = dot(s, y);
    if (!(sBs > 0 && Number.isFinite(sBs + sy))) return;
    const share = sy >= DAMPING * sBs ? 1 : ((1 - DAMPING) * sBs) / (sBs - sy);
    const u = y.map((value, j) => share * value + (1 - share) * Bs[j]);
    const su = dot(s, u);
    for (let i = 0, e = 0; i < size; i++) {
      const up = u[i] / su;
      const down = Bs[i] / sBs;
      for (let j = 0; j <= i; j++) values[e++] += up * u[j] - down * Bs[j];
    }
  }

  private times(s: Float64Array): Float64Array {
    const { size, values } = this;
    const product = new Float64Array(size);
    for (let i = 0, e = 0; i < size; i++) {
      for (let j = 0; j < i; j++, e++) {
        product[i] += values[e] * s[j];
        product[j] += values[e] * s[i];
      }
      product[i] += values[e++] * s[i];
    }
    return product;
  }
}
