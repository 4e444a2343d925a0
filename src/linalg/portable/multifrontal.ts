import { type AssemblyTree, triangle } from "./assembly-tree";
import { addTo, clear, copy, PADDING } from "./dense";
import { Factors, grown, withSpare } from "./factors";
import { Front } from "./front";
import {
  checkpoint,
  floats,
  type Floats,
  type int,
  ints,
  type Ints,
  larger,
  max,
  toInt,
} from "../../wasm/machine";
import type { ScaledMatrix } from "./scaled-matrix";

/** Delays may make the fronts' total area this many times the plan's, plus an area that takes milliseconds. */
const DELAY_FACTOR: number = 10;
const DELAY_ALLOWANCE = 250_000;
/** A front's time is cubic, so none may outgrow the plan's largest by more than this factor and these rows. */
const FRONT_FACTOR = 1.5;
const DELAYED_ROWS = 1000;
/** From this length on, the rows of a border tend to lie in long runs in the parent. */
const LONG_BORDER = 48;
/** In place of a count of delays: the contribution is that of a leaf with one pivot, and has rank one. */
const RANK_ONE = -1;

/** The area of fronts from one checkpoint to the next: some milliseconds of work. */
const CHECKPOINT_AREA = 1_000_000;

export enum Factorisation {
  Factored,
  Singular,
  /** So many pivots were delayed that time and memory would get out of hand. */
  Crowded,
}

/**
 * The multifrontal method of Duff and Reid (1983). Each front sums its columns of the matrix and its
 * children's contributions, eliminates the pivots that are stable, and leaves the others to its parent.
 */
export class Multifrontal {
  readonly factors: Factors;
  readonly front: Front;
  /** The contributions that wait for their parents, as packed lower triangles. */
  private stack: Floats;
  private stackUsed: int = 0;
  /** For each: its front, how many rows it delays, and where those (or a leaf's column) stand in the factors. */
  private readonly waitingFront: Ints;
  private readonly waitingDelays: Ints;
  private readonly waitingAt: Ints;
  private waiting: int = 0;
  private readonly runEnd: Ints;

  /** `magnitude` is scratch, with an entry for each row. */
  constructor(
    private readonly tree: AssemblyTree,
    matrix: ScaledMatrix,
    private readonly magnitude: Floats,
  ) {
    const factors = new Factors(tree);
    this.factors = factors;
    this.front = new Front(matrix, factors, magnitude, tree.largestFront);
    this.stack = floats(withSpare(tree.stack));
    this.waitingFront = ints(tree.fronts);
    this.waitingDelays = ints(tree.fronts);
    this.waitingAt = ints(tree.fronts);
    this.runEnd = ints(tree.largestFront);
  }

  /** Factors the matrix with these entries, in the tree's order, with no multiplier above `limit`. */
  factor(entries: Floats, limit: number): Factorisation {
    const { tree, factors, front, waitingDelays } = this;
    const { pivotStart, borderStart, childCount } = tree;
    let room = DELAY_FACTOR * tree.area + DELAY_ALLOWANCE;
    let nextCheckpoint = room - CHECKPOINT_AREA;
    const mostRows = toInt(FRONT_FACTOR * tree.largestFront) + DELAYED_ROWS;
    front.assumedSign = false;
    factors.rowsUsed = factors.lowerUsed = factors.blocks = factors.negatives = 0;
    this.stackUsed = this.waiting = 0;
    front.growth = 0;
    this.magnitude.fill(0);
    for (let f = 0; f < tree.fronts; f++) {
      const isLeaf = childCount[f] === 0 && pivotStart[f + 1] - pivotStart[f] === 1;
      if (isLeaf && this.eliminateLeaf(f, entries, limit)) continue;
      let delays = 0;
      for (let c = this.waiting - childCount[f]; c < this.waiting; c++) delays += max(0, waitingDelays[c]);
      const candidates = delays + pivotStart[f + 1] - pivotStart[f];
      const size = candidates + borderStart[f + 1] - borderStart[f];
      room -= size * size;
      if (room < 0 || size > mostRows) return Factorisation.Crowded;
      if (room < nextCheckpoint) {
        nextCheckpoint = room - CHECKPOINT_AREA;
        checkpoint();
      }
      factors.reserve(size, candidates * size - triangle(candidates));
      this.assemble(f, size, delays, entries);
      const pivots = front.eliminate(candidates, limit);
      if (size > candidates) this.pushContribution(f, pivots, candidates - pivots);
      else if (pivots < size) return Factorisation.Singular;
      this.pack(0, pivots, 1, factors.lower, factors.lowerUsed);
      factors.close(f, size, pivots);
    }
    return Factorisation.Factored;
  }

  /** Half of all fronts are single columns of the matrix. They need no dense block, unless they are delayed. */
  private eliminateLeaf(f: int, entries: Floats, limit: number): boolean {
    const { factors, front, magnitude } = this;
    const { pivotStart, borderStart, border, entryStart, entryPlace } = this.tree;
    const j = pivotStart[f];
    const from = borderStart[f];
    const length = borderStart[f + 1] - from;
    factors.reserve(length + 1, length);
    const { lower, lowerUsed, rows, rowsUsed } = factors;
    clear(lower, lowerUsed, length);
    let pivot: number = 0;
    for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) {
      if (entryPlace[k] === 0) pivot += entries[k];
      else lower[lowerUsed + entryPlace[k] - 1] += entries[k];
    }
    let largest: number = 0;
    for (let i = 0; i < length; i++) largest = larger(largest, Math.abs(lower[lowerUsed + i]));
    const inverse = 1 / pivot;
    const growth = largest * Math.abs(inverse);
    if (!(growth <= limit)) return false;

    rows[rowsUsed] = j;
    for (let i = 0; i < length; i++) {
      const w = lower[lowerUsed + i];
      lower[lowerUsed + i] = w * inverse;
      rows[rowsUsed + 1 + i] = border[from + i];
      magnitude[border[from + i]] += Math.abs(w * inverse * w);
    }
    factors.inverse[j] = inverse;
    factors.negatives += inverse < 0 ? 1 : 0;
    front.growth = larger(front.growth, growth);
    if (length > 0) this.wait(f, RANK_ONE, lowerUsed);
    factors.close(f, length + 1, 1);
    return true;
  }

  /** Delayed rows come first, so that every child's rows keep their order. */
  private assemble(f: int, size: int, delays: int, entries: Floats): void {
    const { tree, factors, front } = this;
    const { pivotStart, borderStart, border, entryStart, entryPlace } = tree;
    const first = factors.rowsUsed;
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
    for (let c = tree.childCount[f], placed = 0; c > 0; c--) {
      if (this.waitingDelays[this.waiting - 1] === RANK_ONE) this.popRankOne(delays);
      else placed += this.popContribution(delays, placed);
    }
  }

  private popRankOne(delays: int): void {
    const { a, stride } = this.front;
    const { pivotStart, borderStart, placeInParent } = this.tree;
    const { lower, inverse } = this.factors;
    const leaf = this.waitingFront[--this.waiting];
    const pivot = 1 / inverse[pivotStart[leaf]];
    const shift = this.waitingAt[this.waiting] - borderStart[leaf];
    for (let q = borderStart[leaf], to = borderStart[leaf + 1]; q < to; q++) {
      const w = lower[shift + q] * pivot;
      if (w === 0) continue;
      const top = (delays + placeInParent[q]) * stride + delays;
      for (let p = q; p < to; p++) a[top + placeInParent[p]] -= lower[shift + p] * w;
    }
  }

  /** Adds the top of the stack to the front, with its delayed rows from place `placed` on; counts those. */
  private popContribution(delays: int, placed: int): int {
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
      rows[rowsUsed + placed + j] = rows[this.waitingAt[child] + j];
      const top = (placed + j) * stride;
      for (let i = j; i < own; i++) a[top + placed + i] = stack[at++];
      for (let p = from; p < to; p++) a[top + delays + placeInParent[p]] = stack[at++];
    }
    if (to - from >= LONG_BORDER) this.addByRuns(from, to, delays, at);
    else {
      for (let q = from; q < to; q++) {
        const top = (delays + placeInParent[q]) * stride + delays;
        for (let p = q; p < to; p++) a[top + placeInParent[p]] += stack[at++];
      }
    }
    return own;
  }

  /** Adds the triangle over a border, which begins at `at` in the stack, by runs of rows that stay neighbours. */
  private addByRuns(from: int, to: int, delays: int, at: int): void {
    const { stack, runEnd } = this;
    const { a, stride } = this.front;
    const { placeInParent } = this.tree;
    runEnd[to - 1 - from] = to;
    for (let p = to - 2; p >= from; p--)
      runEnd[p - from] = placeInParent[p + 1] === placeInParent[p] + 1 ? runEnd[p + 1 - from] : p + 1;
    for (let q = from; q < to; q++) {
      const top = (delays + placeInParent[q]) * stride + delays;
      for (let p = q; p < to;) {
        const length = runEnd[p - from] - p;
        addTo(a, top + placeInParent[p], stack, at, length);
        at += length;
        p += length;
      }
    }
  }

  private pushContribution(f: int, pivots: int, delays: int): void {
    const { size } = this.front;
    const end = this.stackUsed + triangle(size - pivots);
    if (end + PADDING > this.stack.length) this.stack = grown(this.stack, end);
    this.stackUsed = this.pack(pivots, size, 0, this.stack, this.stackUsed);
    this.wait(f, delays, this.factors.rowsUsed + pivots);
  }

  private wait(f: int, delays: int, at: int): void {
    this.waitingFront[this.waiting] = f;
    this.waitingDelays[this.waiting] = delays;
    this.waitingAt[this.waiting++] = at;
  }

  /** Copies the front's columns `from` to `to`, starting `skip` rows below the diagonal. @inline */
  private pack(from: int, to: int, skip: int, target: Floats, at: int): int {
    const { a, stride, size } = this.front;
    for (let j = from; j < to; j++) {
      copy(target, at, a, j * stride + j + skip, size - j - skip);
      at += size - j - skip;
    }
    return at;
  }
}
