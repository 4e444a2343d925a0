import { type EliminationTree, postorder, ROOT } from "./elimination-tree";
import type { SymmetricPattern } from "./pattern";
import { ints } from "./storage";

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
  readonly size: number;
  readonly fronts: number;
  /** The caller's index of each row. All else here uses the new numbering. */
  readonly order: Int32Array;
  readonly pivotStart: Int32Array;
  readonly childCount: Int32Array;
  readonly borderStart: Int32Array;
  readonly border: Int32Array;
  /** Where each row of a border stands in the parent's front. */
  readonly placeInParent: Int32Array;
  /** The matrix's lower triangle by columns: each entry's row, place in its front, and index in the pattern. */
  readonly entryStart: Int32Array;
  readonly entryRow: Int32Array;
  readonly entryPlace: Int32Array;
  readonly entrySource: Int32Array;
  /** If no pivot is delayed: the most rows in a front, the entries kept of L, and the sum of squared rows. */
  readonly largestFront: number;
  readonly storage: number;
  readonly area: number;
}

interface Fronts {
  readonly fronts: number;
  readonly order: Int32Array;
  readonly parent: Int32Array;
  readonly pivotStart: Int32Array;
  readonly borderStart: Int32Array;
}

type Entries = Pick<AssemblyTree, "entryStart" | "entryRow" | "entrySource">;

export function assemblyTree(pattern: SymmetricPattern, tree: EliminationTree): AssemblyTree {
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
  let area = 0;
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
      for (let p = borderStart[child]; p < borderStart[child + 1]; p++) placeInParent[p] = place[border[p]];
    }
    if (parent[f] !== ROOT) waiting[depth++] = f;
    largestFront = Math.max(largestFront, rows);
    area += rows * rows;
    storage += pivots * rows - (pivots * (pivots + 1)) / 2;
  }
  return {
    size,
    fronts,
    order,
    pivotStart,
    childCount,
    borderStart,
    border,
    placeInParent,
    entryStart,
    entryRow,
    entryPlace,
    entrySource,
    largestFront,
    storage,
    area,
  };
}

/** Merges a column into its parent's front where that stores few zeros, and numbers the fronts. */
function groupPivots(tree: EliminationTree): Fronts {
  const { parent: above, count } = tree;
  const size = above.length;
  // A front is known by its last column, whose count gives its border.
  const pivots = ints(size).fill(1);
  const hasChild = ints(size);
  const merged = ints(size);
  let fronts = size;
  for (let k = 0; k < size; k++) {
    const p = above[k];
    if (p === ROOT) continue;
    const border = count[k] - 1;
    const rows = pivots[p] + count[p] - 1;
    const added = pivots[k] * (rows - border);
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
  const parent = ints(fronts);
  const pivotStart = ints(fronts + 1);
  const borderStart = ints(fronts + 1);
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
  const order = ints(size);
  for (let k = size - 1; k >= 0; k--) order[--pivotStart[rank[frontOf[k]]]] = tree.order[k];
  return { fronts, order, parent, pivotStart, borderStart };
}

function sortEntries(pattern: SymmetricPattern, order: Int32Array): Entries {
  const { row, column } = pattern;
  const size = order.length;
  const place = ints(size);
  for (let k = 0; k < size; k++) place[order[k]] = k;
  const entryStart = ints(size + 1);
  for (let k = 0; k < row.length; k++) entryStart[Math.min(place[row[k]], place[column[k]])]++;
  for (let j = 0; j < size; j++) entryStart[j + 1] += entryStart[j];
  const entryRow = ints(row.length);
  const entrySource = ints(row.length);
  for (let k = row.length - 1; k >= 0; k--) {
    const i = place[row[k]];
    const j = place[column[k]];
    const at = --entryStart[Math.min(i, j)];
    entryRow[at] = Math.max(i, j);
    entrySource[at] = k;
  }
  return { entryStart, entryRow, entrySource };
}

/** Row by row, so that borders come out sorted: row i is in every front on the way up from its entries. */
function findBorders(grouped: Fronts, entries: Entries): Int32Array {
  const { fronts, parent, pivotStart, borderStart } = grouped;
  const { entryStart, entryRow } = entries;
  const size = grouped.order.length;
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

  const border = ints(borderStart[fronts]);
  const latestRow = ints(fronts);
  for (let i = 0; i < size; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      for (let f = entryFront[k]; pivotStart[f + 1] <= i && latestRow[f] !== i; f = parent[f]) {
        latestRow[f] = i;
        border[end[f]++] = i;
      }
    }
  }
  return border;
}
