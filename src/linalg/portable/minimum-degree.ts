import type { Adjacency } from "./adjacency";
import { checkpoint, type int, ints, type Ints, mark, min, release, toInt } from "../../wasm/machine";

/** A vertex with over this many times √n neighbours goes last: keeping its degree would take quadratic time. */
const DENSE_FACTOR = 10;
const NONE = -1;
/** Pivots from one checkpoint to the next. */
const CHECKPOINT_PIVOTS = 1024;

export function denseDegree(size: int): int {
  return toInt(DENSE_FACTOR * Math.sqrt(size));
}

/**
 * An elimination order with little fill, by the approximate minimum degree method of Amestoy, Davis
 * and Duff (1996). order[k] is the k-th vertex to go. The vertices of `last`, which must then include
 * the dense ones, go last in the order given.
 */
export function minimumDegree(size: int, graph: Adjacency, last: Ints): Ints {
  const order = ints(size);
  const scratch = mark();
  new QuotientGraph(size, graph, last, order).eliminateAll();
  release(scratch);
  return order;
}

/**
 * A vertex is a variable until it is eliminated, and then an element: the clique of its neighbours.
 * A variable's list holds its elements and then its variables. An element's list holds its variables.
 */
class QuotientGraph {
  private pool: Ints;
  /** Where the pool goes when it is compacted. */
  private sparePool: Ints;
  private poolEnd: int;
  private readonly listStart: Ints;
  private readonly listLength: Ints;
  private readonly elementCount: Ints;
  /** How many vertices a variable stands for; 0 once it is gone; negated while it is in the new element. */
  private readonly weight: Ints;
  /** A bound on a variable's external degree; an element's weight, or 0 once it is absorbed. */
  private readonly degree: Ints;
  /** For an element, the weight that it has outside the new element. Valid when `visited` is current. */
  private readonly outside: Ints;
  private readonly visited: Ints;
  private visit: int = 0;
  // Variables by degree, in doubly linked lists. While a variable is out, its links serve the hash table.
  private readonly head: Ints;
  private readonly next: Ints;
  private readonly previous: Ints;
  private readonly hashHead: Ints;
  private lowest: int = 0;
  /** The vertices that a variable stands for, as a ring. */
  private readonly twin: Ints;
  private ordered: int = 0;
  /** Vertices that go last. Unless they are dense, they still count in their neighbours' degrees. */
  private readonly held: Ints;
  private freeCount: int;

  constructor(
    private readonly size: int,
    graph: Adjacency,
    last: Ints,
    private readonly order: Ints,
  ) {
    this.poolEnd = graph.start[size];
    this.pool = ints(2 * (graph.start[size] + size));
    this.sparePool = ints(0);
    this.listStart = ints(size);
    this.listLength = ints(size);
    this.elementCount = ints(size);
    this.weight = ints(size);
    this.degree = ints(size);
    this.outside = ints(size);
    this.visited = ints(size);
    this.head = ints(size + 1).fill(NONE);
    this.next = ints(size);
    this.previous = ints(size);
    this.hashHead = ints(size).fill(NONE);
    this.twin = ints(size);
    this.held = ints(size);
    this.freeCount = size - last.length;
    this.fill(graph, last);
  }

  private fill(graph: Adjacency, last: Ints): void {
    const { size, pool } = this;
    const { start, column } = graph;
    for (let k = 0; k < start[size]; k++) pool[k] = column[k];
    for (let k = 0; k < last.length; k++) {
      this.order[this.freeCount + k] = last[k];
      this.held[last[k]] = 1;
    }

    const dense = denseDegree(size);
    for (let i = 0; i < size; i++) {
      if (start[i + 1] - start[i] <= dense) this.weight[i] = 1;
      else if (!this.held[i]) this.order[--this.freeCount] = i;
    }
    for (let i = size - 1; i >= 0; i--) {
      if (this.weight[i] === 0) continue;
      this.twin[i] = i;
      this.listStart[i] = start[i];
      this.listLength[i] = start[i + 1] - start[i];
      let degree = 0;
      for (let k = start[i]; k < start[i + 1]; k++) degree += this.weight[column[k]];
      this.enqueue(i, degree);
    }
  }

  eliminateAll(): void {
    for (let pivots = 1; this.ordered < this.freeCount; pivots++) {
      if (pivots % CHECKPOINT_PIVOTS === 0) checkpoint();
      while (this.head[this.lowest] === NONE) this.lowest++;
      const pivot = this.head[this.lowest];
      this.dequeue(pivot);
      this.emit(pivot);
      this.formElement(pivot);
      this.measureElements(pivot);
      this.updateVariables(pivot);
      this.mergeTwins(pivot);
      this.requeue(pivot);
    }
  }

  private enqueue(i: int, degree: int): void {
    this.degree[i] = degree;
    if (this.held[i]) return;
    const first = this.head[degree];
    this.next[i] = first;
    this.previous[i] = NONE;
    if (first !== NONE) this.previous[first] = i;
    this.head[degree] = i;
    if (degree < this.lowest) this.lowest = degree;
  }

  private dequeue(i: int): void {
    if (this.held[i]) return;
    const before = this.previous[i];
    const after = this.next[i];
    if (after !== NONE) this.previous[after] = before;
    if (before !== NONE) this.next[before] = after;
    else this.head[this.degree[i]] = after;
  }

  private emit(i: int): void {
    let member = i;
    do {
      this.order[this.ordered++] = member;
      member = this.twin[member];
    } while (member !== i);
    this.weight[i] = 0;
  }

  /** Replaces the pivot's list by the union of its variables and those of its elements, which it absorbs. */
  private formElement(pivot: int): void {
    if (this.poolEnd + this.degree[pivot] > this.pool.length) this.compact();
    const { pool, listStart, listLength, weight } = this;
    const from = listStart[pivot];
    const elements = this.elementCount[pivot];
    let end = this.poolEnd;
    for (let e = 0; e <= elements; e++) {
      const owner = e < elements ? pool[from + e] : pivot;
      const last = listStart[owner] + listLength[owner];
      for (let k = e < elements ? listStart[owner] : from + elements; k < last; k++) {
        const i = pool[k];
        if (weight[i] <= 0) continue;
        weight[i] = -weight[i];
        pool[end++] = i;
        this.dequeue(i);
      }
      this.degree[owner] = listLength[owner] = 0;
    }
    listStart[pivot] = this.poolEnd;
    listLength[pivot] = end - this.poolEnd;
  }

  /** The live lists never take more room than the graph did, so a pool of the same size is enough. */
  private compact(): void {
    const { pool, listStart, listLength } = this;
    this.pool = this.sparePool.length > 0 ? this.sparePool : ints(pool.length);
    this.sparePool = pool;
    let end = 0;
    for (let i = 0; i < this.size; i++) {
      const from = listStart[i];
      listStart[i] = end;
      for (let k = 0; k < listLength[i]; k++) this.pool[end++] = pool[from + k];
    }
    this.poolEnd = end;
  }

  private measureElements(pivot: int): void {
    const { pool, listStart, elementCount, weight, degree, outside, visited } = this;
    const visit = ++this.visit;
    for (let p = listStart[pivot], last = p + this.listLength[pivot]; p < last; p++) {
      const i = pool[p];
      for (let k = listStart[i], end = k + elementCount[i]; k < end; k++) {
        const e = pool[k];
        outside[e] = (visited[e] === visit ? outside[e] : degree[e]) + weight[i];
        visited[e] = visit;
      }
    }
  }

  /** Prunes the lists of the new element's variables, bounds their degrees outside it, and hashes them. */
  private updateVariables(pivot: int): void {
    const { pool, listStart, listLength, elementCount, weight, degree, outside } = this;
    for (let p = listStart[pivot], last = p + listLength[pivot]; p < last; p++) {
      const i = pool[p];
      const from = listStart[i];
      const firstVariable = from + elementCount[i];
      let end = from;
      let external = 0;
      let hash = 0;
      for (let k = from; k < firstVariable; k++) {
        const e = pool[k];
        if (outside[e] > 0) {
          external += outside[e];
          hash = (hash + e) | 0;
          pool[end++] = e;
        } else degree[e] = listLength[e] = 0;
      }
      const elementsEnd = end;
      for (let k = firstVariable, stop = from + listLength[i]; k < stop; k++) {
        const j = pool[k];
        if (weight[j] <= 0) continue;
        external += weight[j];
        hash = (hash + j) | 0;
        pool[end++] = j;
      }
      if (end === from && !this.held[i]) {
        // It has no neighbour outside the element, so it can go now without fill.
        this.emit(i);
        listLength[i] = 0;
        continue;
      }
      // The list has lost the pivot or one of the pivot's elements, so there is room for one more.
      pool[end] = pool[elementsEnd];
      pool[elementsEnd] = pivot;
      elementCount[i] = elementsEnd - from + 1;
      listLength[i] = end - from + 1;
      if (external < degree[i]) degree[i] = external;
      const bucket = (hash & 0x3fffffff) % this.size;
      this.previous[i] = bucket;
      this.next[i] = this.hashHead[bucket];
      this.hashHead[bucket] = i;
    }
  }

  /** Variables with equal lists become one. */
  private mergeTwins(pivot: int): void {
    const { pool, listStart, listLength, weight, next, twin, visited } = this;
    for (let p = listStart[pivot], last = p + listLength[pivot]; p < last; p++) {
      if (weight[pool[p]] === 0) continue;
      const bucket = this.previous[pool[p]];
      for (let i = this.hashHead[bucket]; i !== NONE && next[i] !== NONE; i = next[i]) {
        if (weight[i] === 0) continue;
        const visit = ++this.visit;
        for (let k = listStart[i], end = k + listLength[i]; k < end; k++) visited[pool[k]] = visit;
        for (let j = next[i]; j !== NONE; j = next[j]) {
          if (listLength[j] !== listLength[i] || this.held[j] !== this.held[i]) continue;
          let k = listStart[j];
          const end = k + listLength[j];
          while (k < end && visited[pool[k]] === visit) k++;
          if (k < end) continue;
          weight[i] += weight[j];
          weight[j] = listLength[j] = 0;
          const afterI = twin[i];
          twin[i] = twin[j];
          twin[j] = afterI;
        }
      }
      this.hashHead[bucket] = NONE;
    }
  }

  private requeue(pivot: int): void {
    const { pool, weight, degree } = this;
    const from = this.listStart[pivot];
    let end = from;
    let total = 0;
    for (let p = from, last = from + this.listLength[pivot]; p < last; p++) {
      const i = pool[p];
      if (weight[i] === 0) continue;
      weight[i] = -weight[i];
      total += weight[i];
      pool[end++] = i;
    }
    const remaining = this.size - this.ordered;
    for (let p = from; p < end; p++) {
      const i = pool[p];
      this.enqueue(i, min(degree[i] + total, remaining) - weight[i]);
    }
    degree[pivot] = total;
    this.listLength[pivot] = end - from;
    this.poolEnd = end;
  }
}
