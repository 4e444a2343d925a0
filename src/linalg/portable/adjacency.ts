import { type int, ints, type Ints, mark, release } from "../../wasm/machine";

/** A SymmetricPattern. */
export interface Pattern {
  readonly row: Ints;
  readonly column: Ints;
}

/** The graph of a symmetric matrix: each vertex's neighbours, once each, and never itself. */
export interface Adjacency {
  readonly start: Ints;
  readonly column: Ints;
}

export function adjacency(size: int, pattern: Pattern): Adjacency {
  const { row, column } = pattern;
  const start = ints(size + 1);
  for (let k = 0; k < row.length; k++) {
    if (row[k] === column[k]) continue;
    start[row[k]]++;
    start[column[k]]++;
  }
  for (let i = 0; i < size; i++) start[i + 1] += start[i];
  const neighbours = ints(start[size]);
  for (let k = row.length - 1; k >= 0; k--) {
    if (row[k] === column[k]) continue;
    neighbours[--start[row[k]]] = column[k];
    neighbours[--start[column[k]]] = row[k];
  }

  const scratch = mark();
  const seenBy = ints(size);
  let kept = 0;
  for (let i = 0; i < size; i++) {
    const from = start[i];
    start[i] = kept;
    for (let k = from; k < start[i + 1]; k++) {
      const j = neighbours[k];
      if (seenBy[j] === i + 1) continue;
      seenBy[j] = i + 1;
      neighbours[kept++] = j;
    }
  }
  start[size] = kept;
  release(scratch);
  return { start, column: neighbours };
}
