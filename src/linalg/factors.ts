import type { Arena } from "./arena";
import type { AssemblyTree } from "./assembly-tree";

/** An array that must grow takes this much more than it needs, so that it seldom grows again. */
const SPARE = 1.25;

export function grown(array: Float64Array, length: number): Float64Array {
  const larger = new Float64Array(Math.ceil(SPARE * length));
  larger.set(array);
  return larger;
}

export function triangle(size: number): number {
  return (size * (size + 1)) >> 1;
}

/** L and D⁻¹ of A = L D Lᵀ, front by front in the order of elimination. D has 1×1 and 2×2 blocks. */
export class Factors {
  /** Each front's rows, its pivots first. */
  rows: Int32Array;
  /** The columns of L below the diagonal, over their front's rows. */
  lower: Float64Array;
  readonly rowCount: Int32Array;
  readonly pivotCount: Int32Array;
  /** The diagonal of D⁻¹ by row. A row of a 2×2 block also has a partner and their entry of D⁻¹. */
  readonly inverse: Float64Array;
  readonly coupling: Float64Array;
  readonly partner: Int32Array;
  rowsUsed = 0;
  lowerUsed = 0;
  negatives = 0;
  private readonly middle: Float64Array;

  constructor(tree: AssemblyTree, arena: Arena) {
    this.rows = arena.ints(tree.size + tree.border.length);
    this.lower = arena.floats(tree.storage);
    this.rowCount = arena.ints(tree.fronts);
    this.pivotCount = arena.ints(tree.fronts);
    this.inverse = arena.floats(tree.size);
    this.coupling = arena.floats(tree.size);
    this.partner = arena.ints(tree.size);
    this.middle = arena.floats(tree.size);
  }

  /** Makes room for another front. Only delayed pivots need more than was planned. */
  reserve(rows: number, entries: number): void {
    if (this.rowsUsed + rows > this.rows.length) {
      const larger = new Int32Array(Math.ceil(SPARE * (this.rowsUsed + rows)));
      larger.set(this.rows);
      this.rows = larger;
    }
    if (this.lowerUsed + entries > this.lower.length)
      this.lower = grown(this.lower, this.lowerUsed + entries);
  }

  /** Ends front f, whose rows and columns have been written. */
  close(f: number, rows: number, pivots: number): void {
    this.rowCount[f] = rows;
    this.pivotCount[f] = pivots;
    this.rowsUsed += rows;
    this.lowerUsed += pivots * rows - triangle(pivots);
  }

  /** x ← A⁻¹x. */
  solve(x: Float64Array): void {
    const { middle, inverse, coupling, partner } = this;
    for (let i = 0; i < x.length; i++) middle[i] = x[i];
    this.forward(middle);
    for (let i = 0; i < x.length; i++) x[i] = inverse[i] * middle[i] + coupling[i] * middle[partner[i]];
    this.backward(x);
  }

  /** Columns go two at a time, which halves the indirect reads and writes. */
  private forward(x: Float64Array): void {
    const { rows, lower, rowCount, pivotCount } = this;
    let at = 0;
    let first = 0;
    for (let f = 0; f < rowCount.length; f++) {
      const end = first + rowCount[f];
      const pivotEnd = first + pivotCount[f];
      let k = first;
      for (; k + 1 < pivotEnd; k += 2) {
        const x0 = x[rows[k]];
        const x1 = (x[rows[k + 1]] -= lower[at++] * x0);
        let second = at + end - k - 2;
        for (let i = k + 2; i < end; i++) x[rows[i]] -= lower[at++] * x0 + lower[second++] * x1;
        at = second;
      }
      if (k < pivotEnd) {
        const x0 = x[rows[k]];
        for (let i = k + 1; i < end; i++) x[rows[i]] -= lower[at++] * x0;
      }
      first = end;
    }
  }

  private backward(x: Float64Array): void {
    const { rows, lower, rowCount, pivotCount } = this;
    let at = this.lowerUsed;
    let end = this.rowsUsed;
    for (let f = rowCount.length - 1; f >= 0; f--) {
      const first = end - rowCount[f];
      let k = first + pivotCount[f] - 1;
      for (; k > first; k -= 2) {
        let before = at - (end - k - 1);
        let sum0 = 0;
        let sum1 = 0;
        for (let i = end - 1; i > k; i--) {
          const value = x[rows[i]];
          sum0 += lower[--before] * value;
          sum1 += lower[--at] * value;
        }
        const x1 = (x[rows[k]] -= sum1);
        at = before - 1;
        x[rows[k - 1]] -= sum0 + lower[at] * x1;
      }
      if (k === first) {
        let sum = 0;
        for (let i = end - 1; i > k; i--) sum += lower[--at] * x[rows[i]];
        x[rows[k]] -= sum;
      }
      end = first;
    }
  }
}
