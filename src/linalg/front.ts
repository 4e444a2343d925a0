import type { Factors } from "./factors";
import { type Kernel, PADDING } from "./kernel";

/** Pivots between updates of the rest of a front: enough for the kernel's full speed, and within the cache. */
const PANEL = 32;
/** A pivot whose multipliers are at most this is taken without looking for a better one. */
export const SAFE_GROWTH = 100;
/** A pivot this small beside the terms that were summed into it is rounding error, of unknown sign. */
const NOISE = 4 * Number.EPSILON;
/** A 2×2 pivot whose determinant cancels below this share of its terms cannot be inverted accurately. */
const LEAST_DETERMINANT = 0.1;

/**
 * One dense front, the lower triangle of a column-major block at the start of the kernel's memory, and its
 * partial factorisation with threshold pivoting. The columns of L replace those of the pivots. Updates wait
 * until a panel is full; the panel's columns of W = L D stand after the block.
 */
export class Front {
  a: Float64Array = new Float64Array(0);
  stride = 0;
  size = 0;
  /** The largest multiplier that was accepted. */
  growth = 0;
  /** Whether the sign of a pivot was lost to rounding and had to be assumed. */
  assumedSign = false;
  /** Where the front's rows stand in `factors.rows`. */
  private first = 0;
  private done = 0;
  private panelStart = 0;
  private panel = 0;

  /**
   * `magnitude` gathers, by row, the absolute values of the updates to its diagonal. `isDamped` tells the
   * rows of constraints whose own diagonal is negative.
   */
  constructor(
    private readonly kernel: Kernel,
    private readonly factors: Factors,
    private readonly magnitude: Float64Array,
    private readonly isDamped: (row: number) => boolean,
  ) {}

  /** Makes room for fronts up to this size. The kernel is shared, so call it before each factorisation. */
  reserve(size: number): void {
    this.a = this.kernel.reserve(memoryFor(size));
  }

  /** Begins a front of zeros. */
  open(size: number, first: number): void {
    if (memoryFor(size) > this.a.length) this.reserve(size);
    const { a } = this;
    const stride = strideFor(size);
    this.size = size;
    this.stride = stride;
    this.first = first;
    this.panel = stride * (size + PADDING);
    for (let j = 0, top = 0; j < size; j++, top += stride) {
      if (size - j > 2 * PANEL) a.fill(0, top + j, top + size);
      else for (let i = j; i < size; i++) a[top + i] = 0;
    }
  }

  /** Eliminates those of the first `candidates` rows that keep the multipliers within `limit`; counts them. */
  eliminate(candidates: number, limit: number): number {
    this.done = this.panelStart = 0;
    let refused = 0;
    for (let c = 0; refused < candidates - this.done; c++) {
      if (c < this.done || c >= candidates) c = this.done;
      refused = this.tryPivot(c, candidates, limit) ? 0 : refused + 1;
      if (this.done - this.panelStart >= PANEL) this.flush();
    }
    this.flush();
    return this.done;
  }

  private flush(): void {
    const { done, panelStart, stride, size } = this;
    if (done > panelStart && done < size) {
      const l = panelStart * stride + done;
      this.kernel.updateTriangle(
        done * stride + done,
        l,
        this.panel + done,
        stride,
        size - done,
        done - panelStart,
      );
    }
    this.panelStart = done;
  }

  /**
   * Takes the best of row c, its largest neighbour r among the candidates, and the two together. Their columns
   * go to u and v in W. The helpers take and return places, since V8 would box each float that crossed a call.
   */
  private tryPivot(c: number, candidates: number, limit: number): boolean {
    const { a, done, stride, size } = this;
    const { rows } = this.factors;
    const u = this.panel + (done - this.panelStart) * stride;
    this.loadColumn(c, u);
    let cc = a[u + c];
    const noiseC = NOISE * this.magnitude[rows[this.first + c]];
    a[u + c] = 0;
    const largestC = Math.abs(a[u + this.largestRow(u, size)]);
    if (Math.abs(cc) <= noiseC && largestC < limit * noiseC && this.isDamped(rows[this.first + c])) {
      // A redundant constraint: its pivot would be its small negative diagonal, which rounding has swamped.
      cc = -2 * noiseC;
      this.assumedSign = true;
    }
    const growthC = Math.abs(cc) > noiseC ? largestC / Math.abs(cc) : Infinity;
    const r = growthC <= SAFE_GROWTH ? c : this.largestRow(u, candidates);
    const rc = a[u + r];
    if (rc === 0) {
      if (!(growthC <= limit)) return false;
      if (growthC > this.growth) this.growth = growthC;
      a[u + c] = cc;
      return this.takeSingle(c, u);
    }

    const v = u + stride;
    this.loadColumn(r, v);
    const rr = a[v + r];
    const off = Math.abs(rc);
    const noiseR = NOISE * this.magnitude[rows[this.first + r]];
    a[u + r] = a[v + r] = a[v + c] = 0;
    const restC = Math.abs(a[u + this.largestRow(u, size)]);
    const restR = Math.abs(a[v + this.largestRow(v, size)]);
    const growthR = Math.abs(rr) > noiseR ? Math.max(restR, off) / Math.abs(rr) : Infinity;
    const determinant = Math.abs(cc * rr - rc * rc);
    const noise = noiseC * Math.abs(rr) + noiseR * Math.abs(cc) + 2 * off * Math.sqrt(noiseC * noiseR);
    const growthBoth =
      determinant > noise && determinant >= LEAST_DETERMINANT * (Math.abs(cc * rr) + rc * rc)
        ? Math.max(Math.abs(rr) * restC + off * restR, off * restC + Math.abs(cc) * restR) / determinant
        : Infinity;

    const growth = Math.min(growthC, growthR, growthBoth);
    if (!(growth <= limit)) return false;
    if (growth > this.growth) this.growth = growth;
    a[u + c] = cc;
    a[u + r] = a[v + c] = rc;
    a[v + r] = rr;
    if (growth === growthBoth) return this.takePair(c, r, u);
    if (growth === growthC) return this.takeSingle(c, u);
    for (let i = done; i < size; i++) a[u + i] = a[v + i];
    return this.takeSingle(r, u);
  }

  /** Writes column c, with the panel's updates, to `target`. */
  private loadColumn(c: number, target: number): void {
    const { a, done, panelStart, stride, size } = this;
    for (let i = done; i < c; i++) a[target + i] = a[i * stride + c];
    for (let i = c, top = c * stride; i < size; i++) a[target + i] = a[top + i];
    if (done === panelStart) return;
    const l = panelStart * stride + done;
    this.kernel.updateColumn(target + done, l, this.panel + c, stride, size - done, done - panelStart);
  }

  /** The row, before `end`, of the largest entry that is left in a column. */
  private largestRow(column: number, end: number): number {
    const { a } = this;
    let largest = 0;
    let row = this.done;
    for (let i = row; i < end; i++) {
      const value = Math.abs(a[column + i]);
      if (value > largest) {
        largest = value;
        row = i;
      }
    }
    return row;
  }

  private takeSingle(c: number, u: number): true {
    const { a, done, size, first, magnitude, factors } = this;
    const { rows } = factors;
    if (c !== done) this.swap(done, c, u);
    const inverse = 1 / a[u + done];
    for (let i = done + 1, top = done * this.stride; i < size; i++) {
      const w = a[u + i];
      const l = w * inverse;
      a[top + i] = l;
      magnitude[rows[first + i]] += Math.abs(l * w);
    }
    factors.inverse[rows[first + done]] = inverse;
    factors.coupling[rows[first + done]] = 0;
    if (inverse < 0) factors.negatives++;
    this.done++;
    return true;
  }

  private takePair(c: number, r: number, u: number): true {
    const { a, done, size, stride, first, magnitude, factors } = this;
    const { rows } = factors;
    const v = u + stride;
    if (c !== done) this.swap(done, c, v);
    const moved = r === done ? c : r;
    if (moved !== done + 1) this.swap(done + 1, moved, v);
    const cc = a[u + done];
    const rc = a[u + done + 1];
    const rr = a[v + done + 1];
    const determinant = cc * rr - rc * rc;
    const inverseC = rr / determinant;
    const inverseR = cc / determinant;
    const coupling = -rc / determinant;
    const top = done * stride;
    a[top + done + 1] = 0;
    for (let i = done + 2; i < size; i++) {
      const wc = a[u + i];
      const wr = a[v + i];
      const lc = wc * inverseC + wr * coupling;
      const lr = wc * coupling + wr * inverseR;
      a[top + i] = lc;
      a[top + stride + i] = lr;
      magnitude[rows[first + i]] += Math.abs(lc * wc) + Math.abs(lr * wr);
    }
    const rowC = rows[first + done];
    const rowR = rows[first + done + 1];
    factors.inverse[rowC] = inverseC;
    factors.inverse[rowR] = inverseR;
    factors.coupling[rowC] = factors.coupling[rowR] = coupling;
    factors.partner[rowC] = rowR;
    factors.partner[rowR] = rowC;
    factors.negatives += determinant < 0 ? 1 : cc < 0 ? 2 : 0;
    this.done += 2;
    return true;
  }

  /** Exchanges rows and columns p < q, also in L and in W up to the column at `lastW`. Column p is then stale. */
  private swap(p: number, q: number, lastW: number): void {
    const { a, stride, size, first } = this;
    const { rows } = this.factors;
    for (let top = 0; top < p * stride; top += stride) exchange(a, top + p, top + q);
    for (let top = this.panel; top <= lastW; top += stride) exchange(a, top + p, top + q);
    a[q * stride + q] = a[p * stride + p];
    for (let i = p + 1; i < q; i++) a[i * stride + q] = a[p * stride + i];
    for (let i = q + 1; i < size; i++) a[q * stride + i] = a[p * stride + i];
    const row = rows[first + p];
    rows[first + p] = rows[first + q];
    rows[first + q] = row;
  }
}

function exchange(a: Float64Array, i: number, j: number): void {
  const value = a[i];
  a[i] = a[j];
  a[j] = value;
}

/** Twice an odd number, so that the columns of a panel do not fall on the same cache lines. */
function strideFor(size: number): number {
  return ((size + PADDING + 1) & ~3) + 2;
}

function memoryFor(size: number): number {
  return strideFor(size) * (size + PADDING + PANEL + 2);
}
