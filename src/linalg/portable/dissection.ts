import type { Adjacency } from "./adjacency";
import { checkpoint, type int, ints, type Ints, min, toInt } from "../../wasm/machine";
import { denseDegree } from "./minimum-degree";

/** Minimum degree orders a part of this size as well as further cuts would. */
const SMALLEST_PART = 200;
/** A cut leaves at least this share of a part on each side, so the depth is logarithmic. */
const LEAST_SHARE = 0.2;
const CUT = -1;

/**
 * Nested dissection by level sets (George and Liu, 1978), which suits meshes. Returns the vertices of the
 * separators in their order of elimination: those of the first cut come last.
 */
export function separators(size: int, graph: Adjacency): Ints {
  return new Dissection(size, graph).cutAll();
}

class Dissection {
  /** A search's vertices, level by level. */
  private readonly queue: Ints;
  private readonly levelStart: Ints;
  private levels: int = 0;
  /** The last search that reached each vertex, or CUT once it is in a separator; and at what level. */
  private readonly reachedBy: Ints;
  private readonly level: Ints;
  private searches: int = 0;
  private readonly order: Ints;
  private firstCut: int;

  constructor(
    private readonly size: int,
    private readonly graph: Adjacency,
  ) {
    this.queue = ints(size);
    this.levelStart = ints(size + 1);
    this.reachedBy = ints(size);
    this.level = ints(size);
    this.order = ints(size);
    this.firstCut = size;
  }

  /** Each round cuts every connected part that is left, until none is worth cutting. */
  cutAll(): Ints {
    const { size, reachedBy, queue } = this;
    const { start } = this.graph;
    for (let i = 0; i < size; i++) if (start[i + 1] - start[i] > denseDegree(size)) this.remove(i);
    for (let before = -1; before !== this.firstCut;) {
      checkpoint();
      before = this.firstCut;
      const earlier = this.searches;
      for (let i = 0; i < size; i++) {
        if (reachedBy[i] === CUT || reachedBy[i] > earlier) continue;
        const count = this.search(i);
        if (count > SMALLEST_PART && this.cutPart(count)) continue;
        for (let k = 0; k < count; k++) reachedBy[queue[k]] = CUT;
      }
    }
    const cut = ints(size - this.firstCut);
    for (let k = 0; k < cut.length; k++) cut[k] = this.order[this.firstCut + k];
    return cut;
  }

  private remove(i: int): void {
    this.reachedBy[i] = CUT;
    this.order[--this.firstCut] = i;
  }

  /** Breadth-first search of the part that holds `root`. Returns its size. */
  private search(root: int): int {
    const { queue, levelStart, reachedBy, level } = this;
    const { start, column } = this.graph;
    const search = ++this.searches;
    let count = 0;
    queue[count++] = root;
    reachedBy[root] = search;
    level[root] = this.levels = 0;
    for (let at = 0; at < count; at++) {
      const i = queue[at];
      if (level[i] === this.levels) levelStart[this.levels++] = at;
      for (let k = start[i], end = start[i + 1]; k < end; k++) {
        const j = column[k];
        if (reachedBy[j] === search || reachedBy[j] === CUT) continue;
        reachedBy[j] = search;
        level[j] = this.levels;
        queue[count++] = j;
      }
    }
    levelStart[this.levels] = count;
    return count;
  }

  /** Searches again from the far end, and removes the level that is smallest for the balance it gives. */
  private cutPart(count: int): boolean {
    const { queue, levelStart } = this;
    this.search(queue[count - 1]);
    let best = -1;
    let lowestCost = Infinity;
    for (let l = 1; l + 1 < this.levels; l++) {
      const beyond = count - levelStart[l + 1];
      if (min(levelStart[l], beyond) < toInt(Math.ceil(LEAST_SHARE * count))) continue;
      let width: number = 0;
      for (let k = levelStart[l]; k < levelStart[l + 1]; k++) if (this.leadsOn(queue[k])) width++;
      const cost = width / ((count - beyond - width) * beyond);
      if (cost >= lowestCost) continue;
      best = l;
      lowestCost = cost;
    }
    if (best < 0) return false;
    for (let k = levelStart[best]; k < levelStart[best + 1]; k++)
      if (this.leadsOn(queue[k])) this.remove(queue[k]);
    return true;
  }

  /** Whether a vertex has a neighbour in the next level. One that has none need not be in the separator. */
  private leadsOn(i: int): boolean {
    const { reachedBy, level } = this;
    const { start, column } = this.graph;
    for (let k = start[i]; k < start[i + 1]; k++) {
      if (level[column[k]] > level[i] && reachedBy[column[k]] !== CUT) return true;
    }
    return false;
  }
}
