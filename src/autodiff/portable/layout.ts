import { NONE } from "../../core/portable/nodes";
import { FloatList, IntList } from "../../wasm/lists";
import { bytes, checkpointAt, type Floats, ints, type Ints, min } from "../../wasm/machine";
import { type Blocks, findBlocks } from "./blocks";
import type { Net } from "./net";
import { findOwners, type Owners } from "./owners";
import type { SlotGradients } from "./planner";
import { Gate } from "./sweeps";

/** More than any array may hold, and few enough that three times as many is still an integer. */
const MOST_STRIPES = 1 << 29;

/**
 * The lower triangle of the Lagrangian's Hessian, row by row and without repeats. A block meets a row in
 * a stripe: one entry of one gradient, times the other gradient up to the diagonal. Stripes of quadratic
 * terms are summed once, and leave one product with a multiplier for each entry.
 */
export interface HessianPlan {
  readonly row: Ints;
  readonly column: Ints;
  /** The edges that adjoints must travel, from the roots down: triples of user, edge and source. */
  readonly descent: Ints;
  /** Fixed parts: pairs of an entry and the slot whose adjoint multiplies the coefficient. */
  readonly fixed: Ints;
  readonly coefficients: Floats;
  /** The other stripes: the block's slot and register, an entry of the one gradient, and a range of the other. */
  readonly stripes: Ints;
  /** The rows that have such stripes: the range of their entries, and the end of their stripes. */
  readonly rows: Ints;
}

export function planHessian(net: Net, gradients: SlotGradients): HessianPlan {
  const blocks = findBlocks(net);
  return new HessianLayout(net, gradients, blocks, findOwners(net, gradients, blocks)).layOut();
}

class HessianLayout {
  constructor(
    private readonly net: Net,
    private readonly gradients: SlotGradients,
    private readonly blocks: Blocks,
    private readonly owners: Owners,
  ) {}

  /** Sorts the stripes by row, as triples of block, entry and the other slot. `next` gets the end of each row. */
  private sortStripes(next: Ints): Ints {
    const { begin, end, column } = this.gradients;
    const { first, second } = this.blocks;
    let sorted = next;
    for (let pass = 0; pass < 2; pass++) {
      for (let side = 0; side < 2 * first.length; side++) {
        const b = side >> 1;
        const one = side & 1 ? second[b] : first[b];
        const other = side & 1 || second[b] === NONE ? first[b] : second[b];
        if (one === NONE || begin[other] === end[other]) continue;
        const lowest = column[begin[other]];
        for (let k = end[one] - 1; k >= begin[one] && column[k] >= lowest; k--) {
          if (pass === 0) next[column[k] + 1]++;
          else {
            const at = 3 * next[column[k]]++;
            sorted[at] = b;
            sorted[at + 1] = k;
            sorted[at + 2] = other;
          }
        }
      }
      if (pass === 1) break;
      for (let i = 0; i < this.net.n; i++) next[i + 1] += next[i];
      sorted = ints(3 * min(next[this.net.n], MOST_STRIPES));
    }
    return sorted;
  }

  layOut(): HessianPlan {
    const { owner, factor } = this.owners;
    const { n } = this.net;
    const { begin, end, column, value } = this.gradients;
    const fixed = new IntList(2 * owner.length);
    const coefficients = new FloatList(owner.length);
    const stripes = new IntList();
    const rows = new IntList();
    const rowEnd = ints(n + 1);
    const sorted = this.sortStripes(rowEnd);
    const entryRow = new IntList(sorted.length / 3);
    const entryColumn = new IntList(sorted.length / 3);
    // By column: its entry and its latest fixed part, which are stale if they date from an earlier row.
    const entryOf = ints(n).fill(NONE);
    const partOf = ints(n).fill(NONE);
    for (let i = 0, s = 0; i < n; i++) {
      const firstEntry = entryColumn.length;
      const firstPart = coefficients.length;
      const firstStripe = stripes.length;
      for (; s < rowEnd[i]; s++) {
        checkpointAt(s);
        const b = sorted[3 * s];
        const other = sorted[3 * s + 2];
        const h = factor[b] * value[sorted[3 * s + 1]];
        let k = begin[other];
        for (const last = end[other]; k < last && column[k] <= i; k++) {
          const j = column[k];
          if (entryOf[j] < firstEntry) {
            entryOf[j] = entryColumn.length;
            entryRow.push(i);
            entryColumn.push(j);
          }
          if (owner[b] === NONE) continue;
          const part = partOf[j];
          if (part >= firstPart && fixed.data[2 * part + 1] === owner[b]) {
            coefficients.data[part] += h * value[k];
          } else {
            partOf[j] = coefficients.length;
            fixed.push(entryOf[j]);
            fixed.push(owner[b]);
            coefficients.push(h * value[k]);
          }
        }
        if (owner[b] !== NONE) continue;
        stripes.push(this.blocks.slot[b]);
        stripes.push(this.blocks.register[b]);
        stripes.push(sorted[3 * s + 1]);
        stripes.push(begin[other]);
        stripes.push(k);
      }
      if (stripes.length === firstStripe) continue;
      rows.push(firstEntry);
      rows.push(entryColumn.length);
      rows.push(stripes.length);
    }
    return {
      row: entryRow.view(),
      column: entryColumn.view(),
      descent: this.findDescent(owner),
      fixed: fixed.view(),
      coefficients: coefficients.view(),
      stripes: stripes.view(),
      rows: rows.view(),
    };
  }

  private findDescent(owner: Ints): Ints {
    const { n, kind, start, source, varying } = this.net;
    const wanted = bytes(n + kind.length);
    for (let b = 0; b < owner.length; b++) wanted[owner[b] === NONE ? this.blocks.slot[b] : owner[b]] = 1;
    const descent = new IntList();
    // Listed upwards and back to front, then reversed.
    for (let g = 0; g < kind.length; g++) {
      if (!varying[n + g]) continue;
      for (let e = start[g]; e < start[g + 1]; e++) {
        if (!wanted[source[e]] || (kind[g] === Gate.Form && this.net.weight[e] === 0)) continue;
        wanted[n + g] = 1;
        descent.push(source[e]);
        descent.push(e);
        descent.push(n + g);
      }
    }
    const reversed = ints(descent.length);
    for (let k = 0; k < reversed.length; k++) reversed[k] = descent.data[reversed.length - 1 - k];
    return reversed;
  }
}
