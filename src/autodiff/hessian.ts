import { NONE } from "../core/graph";
import { checkpointAt } from "../linalg/interrupt";
import { FloatList, IntList } from "../linalg/lists";
import type { SymmetricPattern } from "../linalg/pattern";
import { bytes, floats, ints } from "../linalg/storage";
import { Gate, type Wiring } from "./circuit";
import { type Blocks, findBlocks, seed } from "./curvature";
import type { Gradients } from "./gradients";
import { findOwners } from "./owners";

/**
 * The lower triangle of the Lagrangian's Hessian, row by row and without repeats. A block meets a row in
 * a stripe: one entry of one gradient, times the other gradient up to the diagonal. Stripes of quadratic
 * terms are summed once, and leave one product with a multiplier for each entry.
 */
export class SparseHessian {
  readonly pattern: SymmetricPattern;
  private readonly blocks: Blocks;
  private readonly adjoint: Float64Array;
  /** The edges that adjoints must travel, from the roots down: triples of user, edge and source. */
  private readonly descent: Int32Array;
  /** Fixed parts: pairs of an entry and the slot whose adjoint multiplies the coefficient. */
  private readonly fixed: IntList;
  private readonly coefficients: FloatList;
  /** The other stripes: block, entry of the one gradient, and range of the other. */
  private readonly stripes = new IntList();
  /** The rows that have such stripes: the range of their entries, and the end of their stripes. */
  private readonly rows = new IntList();
  private readonly work: Float64Array;

  constructor(
    private readonly wiring: Wiring,
    private readonly gradients: Gradients,
    private readonly m: number,
  ) {
    const blocks = (this.blocks = findBlocks(wiring));
    this.adjoint = floats(wiring.n + wiring.kind.length);
    this.work = floats(wiring.n);
    this.fixed = new IntList(2 * blocks.slot.length);
    this.coefficients = new FloatList(blocks.slot.length);
    const { owner, factor } = findOwners(wiring, gradients, blocks);
    this.pattern = this.layOut(owner, factor);
    this.descent = this.findDescent(owner);
  }

  evaluate(objectiveWeight: number, multipliers: Float64Array, out: Float64Array): void {
    const { adjoint, descent } = this;
    const { weight } = this.wiring;
    seed(adjoint, this.m, objectiveWeight, multipliers);
    for (let k = 0; k < descent.length; k += 3) {
      const above = adjoint[descent[k]];
      if (above !== 0) adjoint[descent[k + 2]] += above * weight[descent[k + 1]];
    }
    out.fill(0, 0, this.pattern.row.length);
    const fixed = this.fixed.data;
    const coefficients = this.coefficients.data;
    for (let k = 0, count = this.coefficients.length; k < count; k++) {
      out[fixed[2 * k]] += coefficients[k] * adjoint[fixed[2 * k + 1]];
    }
    this.addStripes(out);
  }

  private addStripes(out: Float64Array): void {
    const { adjoint, work } = this;
    const { slot, register } = this.blocks;
    const { registers } = this.wiring;
    const { column, value } = this.gradients;
    const entries = this.pattern.column;
    const stripes = this.stripes.data;
    const rows = this.rows.data;
    for (let r = 0, s = 0; r < this.rows.length; r += 3) {
      for (const end = rows[r + 2]; s < end; s += 4) {
        const above = adjoint[slot[stripes[s]]];
        if (above === 0) continue;
        const h = above * registers[register[stripes[s]]] * value[stripes[s + 1]];
        for (let k = stripes[s + 2], last = stripes[s + 3]; k < last; k++) work[column[k]] += h * value[k];
      }
      for (let k = rows[r], last = rows[r + 1]; k < last; k++) {
        out[k] += work[entries[k]];
        work[entries[k]] = 0;
      }
    }
  }

  /** Sorts the stripes by row, as triples of block, entry and the other slot. */
  private sortStripes(): { rowEnd: Int32Array; sorted: Int32Array } {
    const { begin, end, column } = this.gradients;
    const { first, second } = this.blocks;
    const next = ints(this.wiring.n + 1);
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
      for (let i = 0; i < this.wiring.n; i++) next[i + 1] += next[i];
      sorted = ints(3 * next[this.wiring.n]);
    }
    return { rowEnd: next, sorted };
  }

  private layOut(owner: Int32Array, factor: Float64Array): SymmetricPattern {
    const { n } = this.wiring;
    const { begin, end, column, value } = this.gradients;
    const { fixed, coefficients, stripes, rows } = this;
    const { rowEnd, sorted } = this.sortStripes();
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
        stripes.push(b);
        stripes.push(sorted[3 * s + 1]);
        stripes.push(begin[other]);
        stripes.push(k);
      }
      if (stripes.length === firstStripe) continue;
      rows.push(firstEntry);
      rows.push(entryColumn.length);
      rows.push(stripes.length);
    }
    return { row: entryRow.view(), column: entryColumn.view() };
  }

  private findDescent(owner: Int32Array): Int32Array {
    const { n, kind, start, source, varying } = this.wiring;
    const wanted = bytes(n + kind.length);
    for (let b = 0; b < owner.length; b++) wanted[owner[b] === NONE ? this.blocks.slot[b] : owner[b]] = 1;
    const descent = new IntList();
    // Listed upwards and back to front, then reversed.
    for (let g = 0; g < kind.length; g++) {
      if (!varying[n + g]) continue;
      for (let e = start[g]; e < start[g + 1]; e++) {
        if (!wanted[source[e]] || (kind[g] === Gate.Form && this.wiring.weight[e] === 0)) continue;
        wanted[n + g] = 1;
        descent.push(source[e]);
        descent.push(e);
        descent.push(n + g);
      }
    }
    return descent.view().reverse();
  }
}
