import { NONE } from "../core/graph";
import { checkpointAt } from "../linalg/interrupt";
import { FloatList, IntList } from "../linalg/lists";
import type { SymmetricPattern } from "../linalg/pattern";
import { bytes, ints } from "../linalg/storage";
import { type Circuit, Gate, type Wiring } from "./circuit";
import { type Blocks, findBlocks } from "./curvature";
import type { Gradients } from "./gradients";
import { findOwners } from "./owners";

/**
 * The lower triangle of the Lagrangian's Hessian, row by row and without repeats. A block meets a row in
 * a stripe: one entry of one gradient, times the other gradient up to the diagonal. Stripes of quadratic
 * terms are summed once, and leave one product with a multiplier for each entry.
 */
export class SparseHessian {
  readonly pattern: SymmetricPattern;
  /** The rest are arrays of the circuit's workspace. They are explained in Layout. */
  private readonly descent: Int32Array;
  private readonly fixed: Int32Array;
  private readonly coefficients: Float64Array;
  private readonly stripes: readonly [
    rows: Int32Array,
    stripes: Int32Array,
    entries: Int32Array,
    column: Int32Array,
  ];
  private readonly work: Float64Array;
  private readonly out: Float64Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly gradients: Gradients,
  ) {
    const { workspace, wiring } = circuit;
    const take = (array: Int32Array): Int32Array => workspace.takeInts(array);
    const { pattern, descent, fixed, coefficients, rows, stripes } = new Layout(wiring, gradients);
    this.pattern = pattern;
    this.descent = take(descent);
    this.fixed = take(fixed.view());
    this.coefficients = workspace.takeFloats(coefficients.view());
    const needed = (array: Int32Array): Int32Array => take(rows.length > 0 ? array : ints(0));
    this.stripes = [
      take(rows.view()),
      take(stripes.view()),
      needed(pattern.column),
      needed(gradients.column),
    ];
    this.work = workspace.zeros(wiring.n);
    this.out = workspace.zeros(pattern.row.length);
  }

  evaluate(objectiveWeight: number, multipliers: Float64Array, out: Float64Array): void {
    const { workspace, board, adjoint } = this.circuit;
    this.circuit.seed(objectiveWeight, multipliers);
    workspace.code.fixedCurvature(board, adjoint, this.descent, this.fixed, this.coefficients, this.out);
    workspace.code.addStripes(board, adjoint, ...this.stripes, this.gradients.current, this.work, this.out);
    out.set(workspace.view(this.out, this.pattern.row.length));
  }
}

class Layout {
  readonly pattern: SymmetricPattern;
  /** The edges that adjoints must travel, from the roots down: triples of user, edge and source. */
  readonly descent: Int32Array;
  /** Fixed parts: pairs of an entry and the slot whose adjoint multiplies the coefficient. */
  readonly fixed: IntList;
  readonly coefficients: FloatList;
  /** The other stripes: the block's slot and register, an entry of the one gradient, and a range of the other. */
  readonly stripes = new IntList();
  /** The rows that have such stripes: the range of their entries, and the end of their stripes. */
  readonly rows = new IntList();
  private readonly blocks: Blocks;

  constructor(
    private readonly wiring: Wiring,
    private readonly gradients: Gradients,
  ) {
    const blocks = (this.blocks = findBlocks(wiring));
    this.fixed = new IntList(2 * blocks.slot.length);
    this.coefficients = new FloatList(blocks.slot.length);
    const { owner, factor } = findOwners(wiring, gradients, blocks);
    this.pattern = this.layOut(owner, factor);
    this.descent = this.findDescent(owner);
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
