/** A kernel may overwrite this many rows and columns past the end of a block, and its upper triangle. */
export const PADDING = 3;

/** Dense updates on column-major blocks of one array. Blocks are given by offsets and share a `stride`. */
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
    if (this.memory.length < length) this.memory = new Float64Array(Math.ceil(1.5 * length));
    return this.memory;
  }

  updateColumn(c: number, l: number, w: number, stride: number, rows: number, depth: number): void {
    const a = this.memory;
    let p = 0;
    for (; p + 3 < depth; p += 4, l += 4 * stride, w += 4 * stride) {
      const w0 = a[w];
      const w1 = a[w + stride];
      const w2 = a[w + 2 * stride];
      const w3 = a[w + 3 * stride];
      const l1 = l + stride;
      const l2 = l1 + stride;
      const l3 = l2 + stride;
      for (let i = 0; i < rows; i++)
        a[c + i] -= a[l + i] * w0 + a[l1 + i] * w1 + a[l2 + i] * w2 + a[l3 + i] * w3;
    }
    for (; p < depth; p++, l += stride, w += stride) {
      const w0 = a[w];
      for (let i = 0; i < rows; i++) a[c + i] -= a[l + i] * w0;
    }
  }

  updateTriangle(c: number, l: number, w: number, stride: number, rows: number, depth: number): void {
    for (let j = 0; j < rows; j++)
      this.updateColumn(c + j * stride + j, l + j, w + j, stride, rows - j, depth);
  }
}
