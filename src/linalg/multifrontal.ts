import type { Arena } from "./arena";
import type { AssemblyTree } from "./assembly-tree";
import { Factors } from "./factors";
import { Front } from "./front";
import type { Kernel } from "./kernel";

/** Delays may make L this many times larger than planned, plus a number of entries that costs little time. */
const DELAY_FACTOR = 6;
const DELAY_ALLOWANCE = 1_000_000;

/** "crowded": so many pivots were delayed that time and memory would get out of hand. */
export type Verdict = "factored" | "singular" | "crowded";

/**
 * The multifrontal method of Duff and Reid (1983). Each front sums its columns of the matrix and its
 * children's contributions, eliminates the pivots that are stable, and leaves the others to its parent.
 */
export class Multifrontal {
  readonly factors: Factors;
  private readonly front: Front;
  private readonly magnitude: Float64Array;
  /** The contributions that wait for their parents, as packed lower triangles. */
  private stack: Float64Array;
  private stackUsed = 0;
  /** For each of them: its front, how many rows it delays, and where those stand in `factors.rows`. */
  private readonly waitingFront: Int32Array;
  private readonly waitingDelays: Int32Array;
  private readonly waitingRows: Int32Array;
  private waiting = 0;

  constructor(
    private readonly tree: AssemblyTree,
    kernel: Kernel,
    arena: Arena,
  ) {
    this.factors = new Factors(tree, arena);
    this.magnitude = arena.floats(tree.size);
    this.front = new Front(kernel, this.factors, this.magnitude);
    this.stack = arena.floats(tree.largestFront * tree.largestFront);
    this.waitingFront = arena.ints(tree.fronts);
    this.waitingDelays = arena.ints(tree.fronts);
    this.waitingRows = arena.ints(tree.fronts);
  }

  /** The largest multiplier of the last factorisation. */
  get growth(): number {
    return this.front.growth;
  }

  /** Factors the matrix with these entries, in the tree's order, with no multiplier above `limit`. */
  factor(entries: Float64Array, limit: number): Verdict {
    const { tree, factors, front, waitingDelays } = this;
    const { pivotStart, borderStart, childCount } = tree;
    const room = DELAY_FACTOR * tree.storage + DELAY_ALLOWANCE;
    factors.rowsUsed = factors.lowerUsed = factors.negatives = 0;
    this.stackUsed = this.waiting = front.growth = 0;
    this.magnitude.fill(0);
    front.reserve(tree.largestFront);
    for (let f = 0; f < tree.fronts; f++) {
      let delays = 0;
      for (let c = this.waiting - childCount[f]; c < this.waiting; c++) delays += waitingDelays[c];
      const candidates = delays + pivotStart[f + 1] - pivotStart[f];
      const size = candidates + borderStart[f + 1] - borderStart[f];
      if (delays > 0 && factors.lowerUsed + factors.rowsUsed + (size * size) / 2 > room) return "crowded";
      this.assemble(f, size, delays, entries);
      const pivots = front.eliminate(candidates, limit);
      if (size > candidates) this.pushContribution(f, pivots, candidates - pivots);
      else if (pivots < size) return "singular";
      this.keepColumns(f, pivots);
    }
    return "factored";
  }

  /** Delayed rows come first, so that every child's rows keep their order. */
  private assemble(f: number, size: number, delays: number, entries: Float64Array): void {
    const { tree, factors, front } = this;
    const { pivotStart, borderStart, border, entryStart, entryPlace } = tree;
    const first = factors.rowsUsed;
    if (first + size > factors.rows.length) {
      const larger = new Int32Array(Math.ceil(1.5 * (first + size)));
      larger.set(factors.rows);
      factors.rows = larger;
    }
    front.open(size, first);
    const { rows } = factors;
    const { a, stride } = front;
    let at = first + delays;
    let top = delays * stride + delays;
    for (let j = pivotStart[f], last = pivotStart[f + 1]; j < last; j++, top += stride) {
      rows[at++] = j;
      for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) a[top + entryPlace[k]] += entries[k];
    }
    for (let p = borderStart[f], end = borderStart[f + 1]; p < end; p++) rows[at++] = border[p];
    for (let c = tree.childCount[f], placed = 0; c > 0; c--) placed += this.popContribution(delays, placed);
  }

  /** Adds the top of the stack to the front, with its delayed rows from place `placed` on; counts those. */
  private popContribution(delays: number, placed: number): number {
    const { stack } = this;
    const { a, stride } = this.front;
    const { borderStart, placeInParent } = this.tree;
    const { rows, rowsUsed } = this.factors;
    const child = --this.waiting;
    const own = this.waitingDelays[child];
    const from = borderStart[this.waitingFront[child]];
    const to = borderStart[this.waitingFront[child] + 1];
    let at = (this.stackUsed -= triangle(own + to - from));
    for (let j = 0; j < own; j++) {
      rows[rowsUsed + placed + j] = rows[this.waitingRows[child] + j];
      const top = (placed + j) * stride;
      for (let i = j; i < own; i++) a[top + placed + i] = stack[at++];
      for (let p = from; p < to; p++) a[top + delays + placeInParent[p]] = stack[at++];
    }
    for (let q = from; q < to; q++) {
      const top = (delays + placeInParent[q]) * stride + delays;
      for (let p = q; p < to; p++) a[top + placeInParent[p]] += stack[at++];
    }
    return own;
  }

  private pushContribution(f: number, pivots: number, delays: number): void {
    const { size } = this.front;
    const end = this.stackUsed + triangle(size - pivots);
    if (end > this.stack.length) this.stack = grown(this.stack, end);
    this.stackUsed = this.pack(pivots, size, 0, this.stack, this.stackUsed);
    this.waitingFront[this.waiting] = f;
    this.waitingDelays[this.waiting] = delays;
    this.waitingRows[this.waiting++] = this.factors.rowsUsed + pivots;
  }

  private keepColumns(f: number, pivots: number): void {
    const { factors } = this;
    const { size } = this.front;
    const end = factors.lowerUsed + pivots * size - triangle(pivots);
    if (end > factors.lower.length) factors.lower = grown(factors.lower, end);
    factors.lowerUsed = this.pack(0, pivots, 1, factors.lower, factors.lowerUsed);
    factors.rowCount[f] = size;
    factors.pivotCount[f] = pivots;
    factors.rowsUsed += size;
  }

  /** Copies the front's columns `from` to `to`, starting `skip` rows below the diagonal. */
  private pack(from: number, to: number, skip: number, target: Float64Array, at: number): number {
    const { a, stride, size } = this.front;
    for (let j = from; j < to; j++) {
      for (let i = j * stride + j + skip, end = j * stride + size; i < end; i++) target[at++] = a[i];
    }
    return at;
  }
}

function triangle(size: number): number {
  return (size * (size + 1)) >> 1;
}

function grown(array: Float64Array, length: number): Float64Array {
  const larger = new Float64Array(Math.ceil(1.5 * length));
  larger.set(array);
  return larger;
}
