import { floats, ints } from "../wasm/storage";
import type { RowPattern } from "./pattern";

/** For each entry of the matrix: the most entries of U, and the most operations. Beyond these LDLᵀ is quicker. */
const MOST_FILL = 4;
const MOST_WORK = 40;
/** A pivot below this share of its row's largest entry shows a matrix that is singular or nearly so. */
const LEAST_PIVOT = 1e-9;

/**
 * Solves square unsymmetric systems of one pattern by Gaussian elimination, row by row, the shortest rows first. It is
 * for matrices that fill in little, where it is several times as quick as LDLᵀ on their symmetric form, and gives up on
 * others. The right-hand side is eliminated along with the rows, so L is never stored.
 */
export class Elimination {
  /** True once a matrix has filled in too much. */
  private isCrowded = false;
  private readonly order: Int32Array;
  /** By column: 1 over the square of its length, since a pivot in a long column fills in many rows. */
  private readonly appeal: Float64Array;
  /** By column: the step at which it was the pivot, or −1. */
  private readonly stepOf: Int32Array;
  /** By step: its pivot column, and its row of U with the right-hand side, both divided by the pivot. */
  private readonly pivots: Int32Array;
  private readonly upperStart: Int32Array;
  private readonly upperColumn: Int32Array;
  private readonly upper: Float64Array;
  private readonly right: Float64Array;
  /** The row in hand, by column. `seenAt` holds the step that last gave a column an entry. */
  private readonly row: Float64Array;
  private readonly seenAt: Int32Array;
  /** Its columns that are no pivots yet, and a binary heap of the steps of those that are. */
  private readonly open: Int32Array;
  private readonly pending: Int32Array;
  private openCount = 0;
  private pendingCount = 0;

  constructor(
    private readonly pattern: RowPattern,
    columns: number,
  ) {
    const { start, column } = pattern;
    const rows = start.length - 1;
    const lengthOf = (i: number): number => start[i + 1] - start[i];
    this.order = Int32Array.from({ length: rows }, (_, i) => i).sort((a, b) => lengthOf(a) - lengthOf(b));
    const lengths = floats(columns);
    for (const j of column) lengths[j]++;
    this.appeal = lengths.map((length) => length ** -2);
    this.stepOf = ints(columns);
    this.pivots = ints(rows);
    this.upperStart = ints(rows + 1);
    this.upperColumn = new Int32Array(MOST_FILL * column.length);
    this.upper = new Float64Array(MOST_FILL * column.length);
    this.right = floats(rows);
    this.row = floats(columns);
    this.seenAt = ints(columns);
    this.open = ints(columns);
    this.pending = ints(rows);
  }

  /**
   * Solves A·out = rhs, with `out` zero in the columns where `held` is not, and without the rows that `isLeftOut`. What
   * remains must be square. False if it is not, or if the matrix is singular or fills in too much.
   */
  solve(
    values: Float64Array,
    held: Int8Array,
    isLeftOut: Uint8Array,
    rhs: Float64Array,
    out: Float64Array,
  ): boolean {
    const { order, stepOf, pivots, upperStart, upperColumn, upper, right, row } = this;
    const { start, column } = this.pattern;
    let free = 0;
    for (let j = 0; j < stepOf.length; j++) if (held[j] === 0) free++;
    for (let i = 0; i < order.length; i++) free += isLeftOut[i];
    if (this.isCrowded || free !== order.length) return false;
    stepOf.fill(-1);
    this.seenAt.fill(-1);
    let work = MOST_WORK * column.length;
    let step = 0;
    for (const i of order) {
      if (isLeftOut[i]) continue;
      let rest = rhs[i];
      let largest = 0;
      this.openCount = 0;
      for (let e = start[i]; e < start[i + 1]; e++) {
        if (held[column[e]] !== 0) continue;
        this.add(step, column[e], values[e]);
        largest = Math.max(largest, Math.abs(values[e]));
      }
      while (this.pendingCount > 0) {
        const earlier = this.popEarliest();
        const factor = row[pivots[earlier]];
        rest -= factor * right[earlier];
        for (let e = upperStart[earlier]; e < upperStart[earlier + 1]; e++)
          this.add(step, upperColumn[e], -factor * upper[e]);
        work -= upperStart[earlier + 1] - upperStart[earlier];
      }
      this.isCrowded = work < 0 || upperStart[step] + this.openCount > upper.length;
      if (this.isCrowded || !this.takePivot(step++, rest, LEAST_PIVOT * largest)) return false;
    }
    out.fill(0, 0, stepOf.length);
    while (step-- > 0) {
      let value = right[step];
      for (let e = upperStart[step]; e < upperStart[step + 1]; e++) value -= upper[e] * out[upperColumn[e]];
      out[pivots[step]] = value;
    }
    return true;
  }

  private add(step: number, j: number, value: number): void {
    if (this.seenAt[j] === step) return void (this.row[j] += value);
    this.seenAt[j] = step;
    this.row[j] = value;
    const earlier = this.stepOf[j];
    if (earlier < 0) return void (this.open[this.openCount++] = j);
    const { pending } = this;
    let k = this.pendingCount++;
    for (; k > 0 && pending[(k - 1) >> 1] > earlier; k = (k - 1) >> 1) pending[k] = pending[(k - 1) >> 1];
    pending[k] = earlier;
  }

  private popEarliest(): number {
    const { pending } = this;
    const earliest = pending[0];
    const count = --this.pendingCount;
    let k = 0;
    for (let child = 1; child < count; child = 2 * k + 1) {
      if (child + 1 < count && pending[child + 1] < pending[child]) child++;
      if (pending[child] > pending[count]) break;
      pending[k] = pending[child];
      k = child;
    }
    pending[k] = pending[count];
    return earliest;
  }

  /** Makes the row in hand a row of U. False if it has no entry above `least`. */
  private takePivot(step: number, rest: number, least: number): boolean {
    const { open, openCount, row, appeal, upperColumn, upper } = this;
    let pivot = -1;
    for (let k = 0, best = 0; k < openCount; k++) {
      const size = Math.abs(row[open[k]]);
      if (!(size > least && size * appeal[open[k]] > best)) continue;
      pivot = open[k];
      best = size * appeal[pivot];
    }
    if (pivot < 0) return false;
    const inverse = 1 / row[pivot];
    let next = this.upperStart[step];
    for (let k = 0; k < openCount; k++) {
      if (open[k] === pivot) continue;
      upperColumn[next] = open[k];
      upper[next++] = inverse * row[open[k]];
    }
    this.upperStart[step + 1] = next;
    this.right[step] = inverse * rest;
    this.pivots[step] = pivot;
    this.stepOf[pivot] = step;
    return true;
  }
}
