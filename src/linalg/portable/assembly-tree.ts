import type { Pattern } from "./adjacency";
import { type EliminationTree, postorder, ROOT } from "./elimination-tree";
import { type int, ints, type Ints, retain, mark, max, min, release } from "../../wasm/machine";

/** A front has a fixed cost of about this many entries of L, so a merge may add as many zeros. */
const FREE_ZEROS = 4;
/** A merge also saves copying the child's contribution, which is worth this share of its area in zeros. */
const ZEROS_PER_CONTRIBUTION = 0.1;
/** A leaf's contribution is added without a copy, so there is less to save. */
const ZEROS_PER_LEAF_CONTRIBUTION = 0.03;
/** A zero is worked on once for each row of its front, so in a front with more rows those shares fall. */
const ROWS_FOR_FULL_SHARE = 60;

/**
 * The plan of a multifrontal factorisation. Fronts are listed children first. A front's rows are its own
 * pivots and then its border: the later rows that they touch, in rising order.
 */
export interface AssemblyTree {
  readonly size: int;
  readonly fronts: int;
  /** The caller's index of each row. All else here uses the new numbering. */
  readonly order: Ints;
  readonly pivotStart: Ints;
  readonly childCount: Ints;
  readonly borderStart: Ints;
  readonly border: Ints;
  /** Where each row of a border stands in the parent's front. */
  readonly placeInParent: Ints;
  /** The matrix's lower triangle by columns: each entry's row, place in its front, and index in the pattern. */
  readonly entryStart: Ints;
  readonly entryRow: Ints;
  readonly entryPlace: Ints;
  readonly entrySource: Ints;
  /** If no pivot is delayed: the most rows in a front, the entries kept of L, and the sum of squared rows. */
  readonly largestFront: int;
  readonly storage: int;
  readonly area: number;
  /** And the most entries of contributions that wait at one time. */
  readonly stack: int;
}

interface Fronts {
  readonly fronts: int;
  readonly order: Ints;
  readonly parent: Ints;
  readonly pivotStart: Ints;
  readonly borderStart: Ints;
}

interface Entries {
  readonly entryStart: Ints;
  readonly entryRow: Ints;
  readonly entrySource: Ints;
}

export function triangle(size: int): int {
  return (size * (size + 1)) >> 1;
}

/** Frees all else that was made since the mark `since`, the arguments included. */
export function assemblyTree(pattern: Pattern, tree: EliminationTree, since: int): AssemblyTree {
  const size = tree.order.length;
  const grouped = groupPivots(tree);
  const { fronts, order, parent, pivotStart, borderStart } = grouped;
  const entries = sortEntries(pattern, order);
  const { entryStart, entryRow, entrySource } = entries;
  const border = findBorders(grouped, entries);

  const childCount = ints(fronts);
  const placeInParent = ints(border.length);
  const entryPlace = ints(entryRow.length);
  const place = ints(size);
  const waiting = ints(fronts);
  let depth = 0;
  let largestFront = 0;
  let storage = 0;
  let area: number = 0;
  let stacked = 0;
  let stack = 0;
  for (let f = 0; f < fronts; f++) {
    let rows = 0;
    for (let j = pivotStart[f]; j < pivotStart[f + 1]; j++) place[j] = rows++;
    const pivots = rows;
    for (let p = borderStart[f]; p < borderStart[f + 1]; p++) place[border[p]] = rows++;
    for (let k = entryStart[pivotStart[f]], end = entryStart[pivotStart[f + 1]]; k < end; k++) {
      entryPlace[k] = place[entryRow[k]];
    }
    while (depth > 0 && parent[waiting[depth - 1]] === f) {
      const child = waiting[--depth];
      childCount[f]++;
      stacked -= triangle(borderStart[child + 1] - borderStart[child]);
      for (let p = borderStart[child]; p < borderStart[child + 1]; p++) placeInParent[p] = place[border[p]];
    }
    if (parent[f] !== ROOT) waiting[depth++] = f;
    stacked += triangle(rows - pivots);
    stack = max(stack, stacked);
    largestFront = max(largestFront, rows);
    area += rows * rows;
    storage += pivots * rows - triangle(pivots);
  }
  const count = entryRow.length;
  const borderCount = border.length;
  release(since);
  // The object itself is made first, where the pattern was.
  return {
    size,
    fronts,
    order: retain(order, size),
    pivotStart: retain(pivotStart, fronts + 1),
    borderStart: retain(borderStart, fronts + 1),
    entryStart: retain(entryStart, size + 1),
    entryRow: retain(entryRow, count),
    entrySource: retain(entrySource, count),
    border: retain(border, borderCount),
    childCount: retain(childCount, fronts),
    placeInParent: retain(placeInParent, borderCount),
    entryPlace: retain(entryPlace, count),
    largestFront,
    storage,
    area,
    stack,
  };
}

/** Merges a column into its parent's front where that stores few zeros, and numbers the fronts. */
function groupPivots(tree: EliminationTree): Fronts {
  const { count } = tree;
  const above = tree.parent;
  const size = above.length;
  // There are at most as many fronts as rows.
  const order = ints(size);
  const parent = ints(size);
  const pivotStart = ints(size + 1);
  const borderStart = ints(size + 1);
  const scratch = mark();
  // A front is known by its last column, whose count gives its border.
  const pivots = ints(size).fill(1);
  const hasChild = ints(size);
  const merged = ints(size);
  let fronts = size;
  for (let k = 0; k < size; k++) {
    const p = above[k];
    if (p === ROOT) continue;
    const border: number = count[k] - 1;
    const rows: number = pivots[p] + count[p] - 1;
    const added = (rows - border) * pivots[k];
    const share = hasChild[k] ? ZEROS_PER_CONTRIBUTION : ZEROS_PER_LEAF_CONTRIBUTION;
    hasChild[p] = 1;
    if (added > FREE_ZEROS + share * Math.min(1, ROWS_FOR_FULL_SHARE / rows) * border * border) continue;
    merged[k] = 1;
    pivots[p] += pivots[k];
    fronts--;
  }

  const frontOf = ints(size);
  const unranked = ints(fronts);
  for (let k = size - 1, f = fronts; k >= 0; k--) {
    frontOf[k] = merged[k] ? frontOf[above[k]] : --f;
    if (!merged[k]) unranked[f] = above[k] === ROOT ? ROOT : frontOf[above[k]];
  }
  const rank = postorder(unranked, fronts);
  for (let k = 0; k < size; k++) {
    if (merged[k]) continue;
    const f = rank[frontOf[k]];
    parent[f] = above[k] === ROOT ? ROOT : rank[frontOf[above[k]]];
    pivotStart[f] = pivots[k];
    borderStart[f + 1] = count[k] - 1;
  }
  for (let f = 0; f < fronts; f++) {
    pivotStart[f + 1] += pivotStart[f];
    borderStart[f + 1] += borderStart[f];
  }
  for (let k = size - 1; k >= 0; k--) order[--pivotStart[rank[frontOf[k]]]] = tree.order[k];
  release(scratch);
  return { fronts, order, parent, pivotStart, borderStart };
}

function sortEntries(pattern: Pattern, order: Ints): Entries {
  const { row, column } = pattern;
  const size = order.length;
  const entryStart = ints(size + 1);
  const entryRow = ints(row.length);
  const entrySource = ints(row.length);
  const scratch = mark();
  const place = ints(size);
  for (let k = 0; k < size; k++) place[order[k]] = k;
  for (let k = 0; k < row.length; k++) entryStart[min(place[row[k]], place[column[k]])]++;
  for (let j = 0; j < size; j++) entryStart[j + 1] += entryStart[j];
  for (let k = row.length - 1; k >= 0; k--) {
    const i = place[row[k]];
    const j = place[column[k]];
    const at = --entryStart[min(i, j)];
    entryRow[at] = max(i, j);
    entrySource[at] = k;
  }
  release(scratch);
  return { entryStart, entryRow, entrySource };
}

/** Row by row, so that borders come out sorted: row i is in every front on the way up from its entries. */
function findBorders(grouped: Fronts, entries: Entries): Ints {
  const { fronts, parent, pivotStart, borderStart } = grouped;
  const { entryStart, entryRow } = entries;
  const size = grouped.order.length;
  const border = ints(borderStart[fronts]);
  const scratch = mark();
  const rowStart = ints(size + 1);
  for (let k = 0; k < entryRow.length; k++) rowStart[entryRow[k]]++;
  for (let i = 0; i < size; i++) rowStart[i + 1] += rowStart[i];
  const entryFront = ints(entryRow.length);
  const end = ints(fronts);
  for (let f = 0; f < fronts; f++) {
    end[f] = borderStart[f];
    for (let k = entryStart[pivotStart[f]], last = entryStart[pivotStart[f + 1]]; k < last; k++) {
      entryFront[--rowStart[entryRow[k]]] = f;
    }
  }

  const latestRow = ints(fronts);
  for (let i = 0; i < size; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      for (let f = entryFront[k]; pivotStart[f + 1] <= i && latestRow[f] !== i; f = parent[f]) {
        latestRow[f] = i;
        border[end[f]++] = i;
      }
    }
  }
  release(scratch);
  return border;
}
