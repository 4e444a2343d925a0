import { type AssemblyTree, triangle } from "./assembly-tree";
import { PADDING, subtractColumns } from "./dense";
import { floats, type Floats, type int, ints, type Ints, max } from "../../wasm/machine";

/** Room for delayed pivots, which costs nothing until it is used: half as much again. */
export function withSpare(length: int): int {
  return length + (length >> 1) + PADDING;
}

export function grown(array: Floats, length: int): Floats {
  const longer = floats(withSpare(length));
  longer.set(array);
  return longer;
}

/** L and D⁻¹ of A = L D Lᵀ, front by front in the order of elimination. D has 1×1 and 2×2 blocks. */
export class Factors {
  /** Each front's rows, its pivots first. */
  rows: Ints;
  /** The columns of L below the diagonal, over their front's rows. Between factorisations it carries the values in. */
  lower: Floats;
  readonly rowCount: Ints;
  readonly pivotCount: Ints;
  /** The diagonal of D⁻¹ by row. */
  readonly inverse: Floats;
  /** For each 2×2 block: its two rows, and the entry of D⁻¹ between them. */
  readonly blockRows: Ints;
  readonly coupling: Floats;
  blocks: int = 0;
  rowsUsed: int = 0;
  lowerUsed: int = 0;
  negatives: int = 0;

  constructor(tree: AssemblyTree) {
    this.rows = ints(withSpare(tree.size + tree.border.length));
    this.lower = floats(max(withSpare(tree.storage), tree.entryRow.length));
    this.rowCount = ints(tree.fronts);
    this.pivotCount = ints(tree.fronts);
    this.inverse = floats(tree.size);
    this.blockRows = ints(tree.size);
    this.coupling = floats(tree.size >> 1);
  }

  /** Makes room for another front. Only delayed pivots need more than was planned. @inline */
  reserve(rows: int, entries: int): void {
    if (this.rowsUsed + rows > this.rows.length) {
      const longer = ints(withSpare(this.rowsUsed + rows));
      longer.set(this.rows);
      this.rows = longer;
    }
    if (this.lowerUsed + entries + PADDING > this.lower.length)
      this.lower = grown(this.lower, this.lowerUsed + entries);
  }

  /** Ends front f, whose rows and columns have been written. */
  close(f: int, rows: int, pivots: int): void {
    this.rowCount[f] = rows;
    this.pivotCount[f] = pivots;
    this.rowsUsed += rows;
    this.lowerUsed += pivots * rows - triangle(pivots);
  }

  /** x = A⁻¹b. It spoils b. */
  solve(b: Floats, x: Floats): void {
    const { inverse, blockRows, coupling } = this;
    this.forward(b, x);
    for (let i = 0, size = x.length; i < size; i++) x[i] = inverse[i] * b[i];
    for (let k = 0, blocks = this.blocks; k < blocks; k++) {
      x[blockRows[2 * k]] += coupling[k] * b[blockRows[2 * k + 1]];
      x[blockRows[2 * k + 1]] += coupling[k] * b[blockRows[2 * k]];
    }
    this.backward(x);
  }

  /** Columns go four at a time, over a dense copy in `work` of the front's part of x. */
  private forward(x: Floats, work: Floats): void {
    const { rows, lower, rowCount, pivotCount } = this;
    let at = 0;
    let k = 0;
    for (let f = 0, fronts = rowCount.length; f < fronts; f++) {
      const size = rowCount[f];
      const end = k + size;
      const pivotEnd = k + pivotCount[f];
      const grouped = pivotCount[f] & ~3;
      if (grouped > 0) {
        for (let i = 0; i < size; i++) work[i] = x[rows[k + i]];
        for (let j = 0; j < grouped; j += 4) {
          const length = size - j - 4;
          const second = at + length + 3;
          const third = second + length + 2;
          work[j + 1] -= lower[at] * work[j];
          work[j + 2] -= lower[at + 1] * work[j] + lower[second] * work[j + 1];
          work[j + 3] -=
            lower[at + 2] * work[j] + lower[second + 1] * work[j + 1] + lower[third] * work[j + 2];
          subtractColumns(work, j, lower, at + 3, length);
          at = third + 2 * length + 1;
        }
        for (let i = 0; i < size; i++) x[rows[k + i]] = work[i];
      }
      for (k += grouped; k < pivotEnd; k++) {
        const x0 = x[rows[k]];
        for (let i = k + 1; i < end; i++) x[rows[i]] -= lower[at++] * x0;
      }
      k = end;
    }
  }

  /** Columns go four at a time, so that one indirect access to x serves four entries of L. */
  private backward(x: Floats): void {
    const { rows, lower, rowCount, pivotCount } = this;
    let at = this.lowerUsed;
    let end = this.rowsUsed;
    for (let f = rowCount.length - 1; f >= 0; f--) {
      const first = end - rowCount[f];
      let k = first + pivotCount[f] - 1;
      for (; k - 3 >= first; k -= 4) {
        const length = end - k - 1;
        const at3 = at - length;
        const at2 = at3 - length;
        const at1 = at2 - length - 1;
        const at0 = at1 - length - 2;
        let sum0: number = 0;
        let sum1: number = 0;
        let sum2: number = 0;
        let sum3: number = 0;
        for (let i = length - 1, below = k + 1; i >= 0; i--) {
          const value = x[rows[below + i]];
          sum0 += lower[at0 + i] * value;
          sum1 += lower[at1 + i] * value;
          sum2 += lower[at2 + i] * value;
          sum3 += lower[at3 + i] * value;
        }
        const x3 = (x[rows[k]] -= sum3);
        const x2 = (x[rows[k - 1]] -= sum2 + lower[at2 - 1] * x3);
        const x1 = (x[rows[k - 2]] -= sum1 + lower[at1 - 1] * x3 + lower[at1 - 2] * x2);
        x[rows[k - 3]] -= sum0 + lower[at0 - 1] * x3 + lower[at0 - 2] * x2 + lower[at0 - 3] * x1;
        at = at0 - 3;
      }
      for (; k >= first; k--) {
        let sum: number = 0;
        for (let i = end - 1; i > k; i--) sum += lower[--at] * x[rows[i]];
        x[rows[k]] -= sum;
      }
      end = first;
    }
  }
}
