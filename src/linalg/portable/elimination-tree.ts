import type { Adjacency } from "./adjacency";
import { type int, ints, type Ints, mark, release } from "../../wasm/machine";

export const ROOT = -1;

/** What an order does to a graph. Vertices are numbered by their place in `order`, children first. */
export interface EliminationTree {
  readonly order: Ints;
  readonly parent: Ints;
  /** The entries of each column of L, with its diagonal. */
  readonly count: Ints;
  readonly nonzeros: number;
  readonly flops: number;
}

/** Takes time almost linear in the graph, however large L is. */
export function eliminationTree(graph: Adjacency, given: Ints): EliminationTree {
  const size = given.length;
  const order = ints(size);
  const parent = ints(size);
  const count = ints(size);
  const scratch = mark();
  const place = ints(size);
  for (let k = 0; k < size; k++) place[given[k]] = k;
  const givenParent = parents(graph, given, place);

  const rank = postorder(givenParent, size);
  for (let k = 0; k < size; k++) {
    order[rank[k]] = given[k];
    place[given[k]] = rank[k];
    parent[rank[k]] = givenParent[k] === ROOT ? ROOT : rank[givenParent[k]];
  }

  countColumns(graph, order, place, parent, count);
  release(scratch);
  let nonzeros: number = 0;
  let flops: number = 0;
  for (let k = 0; k < size; k++) {
    const entries: number = count[k];
    nonzeros += entries;
    flops += entries * entries;
  }
  return { order, parent, count, nonzeros, flops };
}

/** Liu's algorithm, with path compression. */
function parents(graph: Adjacency, order: Ints, place: Ints): Ints {
  const { start, column } = graph;
  const parent = ints(order.length);
  const ancestor = ints(order.length);
  for (let k = 0; k < order.length; k++) {
    parent[k] = ancestor[k] = ROOT;
    for (let p = start[order[k]], end = start[order[k] + 1]; p < end; p++) {
      let i = place[column[p]];
      while (i !== ROOT && i < k) {
        const above = ancestor[i];
        ancestor[i] = k;
        if (above === ROOT) parent[i] = k;
        i = above;
      }
    }
  }
  return parent;
}

/** Each vertex's rank when every subtree is numbered in one run. Parents must come after their children. */
export function postorder(parent: Ints, size: int): Ints {
  const rank = ints(size);
  // First a vertex's descendants; then, from the top down, the highest rank still free among them.
  const free = ints(size);
  for (let k = 0; k < size; k++) if (parent[k] !== ROOT) free[parent[k]] += free[k] + 1;
  let freeForRoots = size - 1;
  for (let k = size - 1; k >= 0; k--) {
    if (parent[k] === ROOT) {
      rank[k] = freeForRoots;
      freeForRoots -= free[k] + 1;
    } else {
      rank[k] = free[parent[k]];
      free[parent[k]] -= free[k] + 1;
    }
    free[k] = rank[k] - 1;
  }
  return rank;
}

/**
 * Row i of L is a subtree with root i. Put +1 on each neighbour below i, and −1 on the common ancestor of
 * consecutive ones and above i: the sum over the descendants of k is then 1 just when k is in that subtree
 * (Gilbert, Ng and Peyton, 1994).
 */
function countColumns(graph: Adjacency, order: Ints, place: Ints, parent: Ints, count: Ints): void {
  const { start, column } = graph;
  const size = order.length;
  const latest = ints(size);
  const ancestor = ints(size);
  for (let k = 0; k < size; k++) {
    ancestor[k] = k;
    latest[k] = ROOT;
  }
  for (let k = 0; k < size; k++) {
    if (latest[k] === ROOT) count[k]++;
    for (let p = start[order[k]], end = start[order[k] + 1]; p < end; p++) {
      const i = place[column[p]];
      if (i < k) continue;
      count[k]++;
      let common = latest[i];
      latest[i] = k;
      if (common === ROOT) continue;
      while (ancestor[common] !== common) {
        ancestor[common] = ancestor[ancestor[common]];
        common = ancestor[common];
      }
      count[common]--;
    }
    if (parent[k] === ROOT) continue;
    ancestor[k] = parent[k];
    count[parent[k]] += count[k] - 1;
  }
}
