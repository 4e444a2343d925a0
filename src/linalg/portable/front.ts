import { clear, copy, largestIn, PADDING, scaleColumn, updateColumn, updateTriangle } from "./dense";
import { type Factors, withSpare } from "./factors";
import { checkpoint, floats, type Floats, type int, larger } from "../../wasm/machine";
import type { ScaledMatrix } from "./scaled-matrix";

/** Pivots between updates of the rest of a front: enough for the kernel's full speed, and within the cache. */
const PANEL = 32;
/** Up to this size, one loop over the square is quicker than one for each column of the triangle. */
const SMALL_FRONT = 16;
/** A panel of a front this large takes milliseconds, so it is followed by a checkpoint. */
const LARGE_FRONT = 500;
/** A pivot whose multipliers are at most this is taken without looking for a better one. */
export const SAFE_GROWTH: number = 100;
/** A pivot this small beside the terms that were summed into it is rounding error, of unknown sign: 4 ε. */
const NOISE = 8.881784197001252e-16;
/** A 2×2 pivot whose determinant cancels below this share of its terms cannot be inverted accurately. */
const LEAST_DETERMINANT = 0.1;

/**
 * One dense front, the lower triangle of a column-major block at the start of `a`, and its
 * partial factorisation with threshold pivoting. The columns of L replace those of the pivots. Updates wait
 * until a panel is full; the panel's columns of W = L D stand after the block.
 */
export class Front {
  a: Floats;
  stride: int = 0;
  size: int = 0;
  /** The largest multiplier that was accepted. */
  growth: number = 0;
  /** Whether the sign of a pivot was lost to rounding and had to be assumed. */
  assumedSign: boolean = false;
  /** Where the front's rows stand in `factors.rows`. */
  private first: int = 0;
  private done: int = 0;
  private panelStart: int = 0;
  private panel: int = 0;
  /** While it is being factored, the `magnitude` of its rows stands here in `a`. */
  private sizes: int = 0;

  /** `magnitude` gathers, by row, the absolute values of the updates to its diagonal. */
  constructor(
    private readonly matrix: ScaledMatrix,
    private readonly factors: Factors,
    private readonly magnitude: Floats,
    plannedSize: int,
  ) {
    this.a = floats(withSpare(memoryFor(plannedSize)));
  }

  /** Begins a front of zeros. */
  open(size: int, first: int): void {
    if (memoryFor(size) > this.a.length) this.a = floats(withSpare(memoryFor(size)));
    const { a } = this;
    const stride = strideFor(size);
    this.size = size;
    this.stride = stride;
    this.first = first;
    this.sizes = stride * (size + PADDING);
    this.panel = this.sizes + stride;
    if (size <= SMALL_FRONT) clear(a, 0, size * stride);
    else for (let j = 0; j < size; j++) clear(a, j * stride + j, size - j);
  }

  /** Eliminates those of the first `candidates` rows that keep the multipliers within `limit`; counts them. */
  eliminate(candidates: int, limit: number): int {
    const { a, size, sizes, first, magnitude } = this;
    const { rows } = this.factors;
    for (let i = 0; i < size; i++) a[sizes + i] = magnitude[rows[first + i]];
    this.done = this.panelStart = 0;
    let refused = 0;
    for (let c = 0; refused < candidates - this.done; c++) {
      if (c < this.done || c >= candidates) c = this.done;
      refused = this.tryPivot(c, candidates, limit) ? 0 : refused + 1;
      if (this.done - this.panelStart >= PANEL) this.flush();
    }
    this.flush();
    for (let i = this.done; i < size; i++) magnitude[rows[first + i]] = a[sizes + i];
    return this.done;
  }

  private flush(): void {
    const { done, panelStart, stride, size } = this;
    if (done > panelStart && done < size) {
      const l = panelStart * stride + done;
      updateTriangle(
        this.a,
        done * stride + done,
        l,
        this.panel + done,
        stride,
        size - done,
        done - panelStart,
      );
    }
    this.panelStart = done;
    if (size > LARGE_FRONT) checkpoint();
  }

  /**
   * Takes the best of row c, its largest neighbour r among the candidates, and the two together. Their columns
   * go to u and v in W.
   */
  private tryPivot(c: int, candidates: int, limit: number): boolean {
    const { a, done, stride, size } = this;
    const { rows } = this.factors;
    const u = this.panel + (done - this.panelStart) * stride;
    this.loadColumn(c, u);
    let cc = a[u + c];
    const noiseC = NOISE * a[this.sizes + c];
    const largestC = larger(largestIn(a, u + done, c - done), largestIn(a, u + c + 1, size - c - 1));
    a[u + c] = 0;
    if (Math.abs(cc) <= noiseC && largestC < limit * noiseC && this.matrix.isDamped(rows[this.first + c])) {
      // A redundant constraint: its pivot would be its small negative diagonal, which rounding has swamped.
      cc = -2 * noiseC;
      this.assumedSign = true;
    }
    const growthC = Math.abs(cc) > noiseC ? largestC / Math.abs(cc) : Infinity;
    const r = growthC <= SAFE_GROWTH ? c : this.largestRow(u, candidates);
    const rc = a[u + r];
    if (rc === 0) {
      if (!(growthC <= limit)) return false;
      this.growth = larger(this.growth, growthC);
      a[u + c] = cc;
      return this.takeSingle(c, u);
    }

    const v = u + stride;
    this.loadColumn(r, v);
    const rr = a[v + r];
    const off = Math.abs(rc);
    const noiseR = NOISE * a[this.sizes + r];
    a[u + r] = a[v + r] = a[v + c] = 0;
    const restC = largestIn(a, u + done, size - done);
    const restR = largestIn(a, v + done, size - done);
    const growthR = Math.abs(rr) > noiseR ? Math.max(restR, off) / Math.abs(rr) : Infinity;
    const determinant = Math.abs(cc * rr - rc * rc);
    const noise = noiseC * Math.abs(rr) + noiseR * Math.abs(cc) + 2 * off * Math.sqrt(noiseC * noiseR);
    const growthBoth =
      determinant > noise && determinant >= LEAST_DETERMINANT * (Math.abs(cc * rr) + rc * rc)
        ? Math.max(Math.abs(rr) * restC + off * restR, off * restC + Math.abs(cc) * restR) / determinant
        : Infinity;

    const growth = Math.min(Math.min(growthC, growthR), growthBoth);
    if (!(growth <= limit)) return false;
    this.growth = larger(this.growth, growth);
    a[u + c] = cc;
    a[u + r] = a[v + c] = rc;
    a[v + r] = rr;
    if (growth === growthBoth) return this.takePair(c, r, u);
    if (growth === growthC) return this.takeSingle(c, u);
    copy(a, u + done, a, v + done, size - done);
    return this.takeSingle(r, u);
  }

  /** Writes column c, with the panel's updates, to `target`. @inline */
  private loadColumn(c: int, target: int): void {
    const { a, done, panelStart, stride, size } = this;
    let column = c * stride;
    if (c > done) {
      for (let i = done; i < c; i++) a[target + i] = a[i * stride + c];
      copy(a, target + c, a, column + c, size - c);
      column = target;
    }
    const l = panelStart * stride + done;
    updateColumn(a, target + done, column + done, l, this.panel + c, stride, size - done, done - panelStart);
  }

  /** The row, before `end`, of the largest entry that is left in a column. */
  private largestRow(column: int, end: int): int {
    const { a } = this;
    let largest: number = 0;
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

  /** @inline */
  private takeSingle(c: int, u: int): boolean {
    const { a, done, size, first, sizes, factors } = this;
    const { rows } = factors;
    if (c !== done) this.swap(done, c, u);
    const inverse = 1 / a[u + done];
    const below = done + 1;
    scaleColumn(a, done * this.stride + below, u + below, sizes + below, inverse, size - below);
    factors.inverse[rows[first + done]] = inverse;
    factors.negatives += inverse < 0 ? 1 : 0;
    this.done++;
    return true;
  }

  private takePair(c: int, r: int, u: int): boolean {
    const { a, done, size, stride, first, sizes, factors } = this;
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
      a[sizes + i] += Math.abs(lc * wc) + Math.abs(lr * wr);
    }
    const rowC = rows[first + done];
    const rowR = rows[first + done + 1];
    factors.inverse[rowC] = inverseC;
    factors.inverse[rowR] = inverseR;
    factors.blockRows[2 * factors.blocks] = rowC;
    factors.blockRows[2 * factors.blocks + 1] = rowR;
    factors.coupling[factors.blocks++] = coupling;
    factors.negatives += determinant < 0 ? 1 : cc < 0 ? 2 : 0;
    this.done += 2;
    return true;
  }

  /** Exchanges rows and columns p < q, also in L, in the sizes and in W up to the column at `lastW`. Column p is then stale. */
  private swap(p: int, q: int, lastW: int): void {
    const { a, stride, size, first } = this;
    const { rows } = this.factors;
    for (let top = 0; top < p * stride; top += stride) exchange(a, top + p, top + q);
    for (let top = this.sizes; top <= lastW; top += stride) exchange(a, top + p, top + q);
    a[q * stride + q] = a[p * stride + p];
    for (let i = p + 1; i < q; i++) a[i * stride + q] = a[p * stride + i];
    for (let i = q + 1; i < size; i++) a[q * stride + i] = a[p * stride + i];
    const row = rows[first + p];
    rows[first + p] = rows[first + q];
    rows[first + q] = row;
  }
}

function exchange(a: Floats, i: int, j: int): void {
  const value = a[i];
  a[i] = a[j];
  a[j] = value;
}

/** Twice an odd number, so that the columns of a panel do not fall on the same cache lines. */
function strideFor(size: int): int {
  return ((size + PADDING + 1) & ~3) + 2;
}

function memoryFor(size: int): int {
  return strideFor(size) * (size + PADDING + PANEL + 3);
}
