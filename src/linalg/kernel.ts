/** Kernels work on tiles with this many rows and columns, whose sums fit in the registers. */
export const TILE = 4;
/** So a kernel may overwrite this many rows and columns past the end of a block, and its upper triangle. */
export const PADDING = TILE - 1;

/**
 * Dense updates on column-major blocks of one array. Blocks are given by offsets and share a `stride`.
 * `rows` and `depth` are at least 1.
 */
export interface Kernel {
  /** The array, with at least this length. Growing it loses its contents. */
  reserve(length: number): Float64Array;
  /** c[i] −= Σₚ l[i, p] · w[0, p], for i < rows and p < depth. */
  updateColumn(c: number, l: number, w: number, stride: number, rows: number, depth: number): void;
  /** c[i, j] −= Σₚ l[i, p] · w[j, p], for j ≤ i < rows and p < depth. */
  updateTriangle(c: number, l: number, w: number, stride: number, rows: number, depth: number): void;
}

export class PlainKernel implements Kernel {
  private memory = new Float64Array(0);

  reserve(length: number): Float64Array {
    if (this.memory.length < length) this.memory = new Float64Array(length);
    return this.memory;
  }

  updateColumn(c: number, l: number, w: number, stride: number, rows: number, depth: number): void {
    const a = this.memory;
    for (let i = 0; i < rows; i += TILE) {
      let sum0 = 0;
      let sum1 = 0;
      let sum2 = 0;
      let sum3 = 0;
      for (let p = 0, atL = l + i, atW = w; p < depth; p++, atL += stride, atW += stride) {
        const factor = a[atW];
        sum0 += a[atL] * factor;
        sum1 += a[atL + 1] * factor;
        sum2 += a[atL + 2] * factor;
        sum3 += a[atL + 3] * factor;
      }
      a[c + i] -= sum0;
      a[c + i + 1] -= sum1;
      a[c + i + 2] -= sum2;
      a[c + i + 3] -= sum3;
    }
  }

  updateTriangle(c: number, l: number, w: number, stride: number, rows: number, depth: number): void {
    for (let j = 0; j < rows; j++)
      this.updateColumn(c + j * stride + j, l + j, w + j, stride, rows - j, depth);
  }
}
