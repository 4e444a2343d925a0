import type { AssemblyTree } from "./assembly-tree";
import { floats, type Floats, type int, larger } from "../../wasm/machine";

/** A row whose terms are below this share of the largest row's is judged against that share instead. */
const NEGLIGIBLE_ROW = 1e-6;

/** S A S in the order of an assembly tree, with a diagonal S that brings every entry to at most 1. */
export class ScaledMatrix {
  readonly entries: Floats;
  readonly scale: Floats;

  /** The first `positives` rows of the caller's are the primal block of a KKT matrix. */
  constructor(
    private readonly tree: AssemblyTree,
    private readonly positives: int,
  ) {
    this.entries = floats(tree.entryRow.length);
    this.scale = floats(tree.size);
  }

  /** Takes the values of the caller's pattern. False if one is not finite or a row is zero. */
  load(values: Floats): boolean {
    const { entries, scale } = this;
    const { size, entryStart, entryRow, entrySource } = this.tree;
    let zeroIfFinite: number = 0;
    scale.fill(0);
    for (let j = 0; j < size; j++) {
      let largest = scale[j];
      for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) {
        const value = values[entrySource[k]];
        const i = entryRow[k];
        entries[k] = value;
        zeroIfFinite += 0 * value;
        largest = larger(largest, Math.abs(value));
        scale[i] = larger(scale[i], Math.abs(value));
      }
      if (largest === 0) return false;
      scale[j] = 1 / Math.sqrt(largest);
    }
    for (let j = 0; j < size; j++) {
      const s = scale[j];
      for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) entries[k] *= s * scale[entryRow[k]];
    }
    return zeroIfFinite === 0;
  }

  /** Whether row j is that of a constraint whose own diagonal is negative. */
  isDamped(j: int): boolean {
    const { order, entryStart, entryRow } = this.tree;
    let sum: number = 0;
    for (let k = entryStart[j]; k < entryStart[j + 1]; k++) if (entryRow[k] === j) sum += this.entries[k];
    return order[j] >= this.positives && sum < 0;
  }

  /** Writes r = b − A x, and returns the largest |rᵢ| / (|b| + |A||x|)ᵢ: Infinity if x is not finite. `terms` is scratch. */
  residual(b: Floats, x: Floats, r: Floats, terms: Floats): number {
    const { entries } = this;
    const { size, entryStart, entryRow } = this.tree;
    let largest: number = 0;
    for (let j = size - 1; j >= 0; j--) {
      const xj = x[j];
      let sum = b[j];
      let sumOfTerms = Math.abs(sum);
      for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) {
        const i = entryRow[k];
        const term = entries[k] * x[i];
        sum -= term;
        sumOfTerms += Math.abs(term);
        // What this adds for the diagonal is overwritten below.
        const mirrored = entries[k] * xj;
        r[i] -= mirrored;
        terms[i] += Math.abs(mirrored);
      }
      r[j] = sum;
      terms[j] = sumOfTerms;
      largest = larger(largest, sumOfTerms);
    }
    const floor = NEGLIGIBLE_ROW * largest + 1e-300;
    let error: number = 0;
    for (let i = 0; i < size; i++) {
      const ratio = Math.abs(r[i]) / (terms[i] + floor);
      if (ratio <= error) continue;
      if (isNaN(ratio)) return Infinity;
      error = ratio;
    }
    return error;
  }
}
