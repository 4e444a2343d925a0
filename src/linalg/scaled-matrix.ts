import type { AssemblyTree } from "./assembly-tree";
import { floats } from "./storage";

/** A row whose terms are below this share of the largest row's is judged against that share instead. */
const NEGLIGIBLE_ROW = 1e-6;

/** S A S in the order of an assembly tree, with a diagonal S that brings every entry to at most 1. */
export class ScaledMatrix {
  readonly entries: Float64Array;
  readonly scale: Float64Array;
  private readonly terms: Float64Array;

  constructor(private readonly tree: AssemblyTree) {
    this.entries = floats(tree.entryRow.length);
    this.scale = floats(tree.size);
    this.terms = floats(tree.size);
  }

  /** Takes the values of the caller's pattern. False if one is not finite or a row is zero. */
  load(values: Float64Array): boolean {
    const { entries, scale } = this;
    const { size, entryStart, entryRow, entrySource } = this.tree;
    let zeroIfFinite = 0;
    scale.fill(0);
    for (let j = 0; j < size; j++) {
      let largest = scale[j];
      for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) {
        const value = Math.abs((entries[k] = values[entrySource[k]]));
        zeroIfFinite += 0 * value;
        if (value > largest) largest = value;
        if (value > scale[entryRow[k]]) scale[entryRow[k]] = value;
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

  diagonal(j: number): number {
    const { entryStart, entryRow } = this.tree;
    let sum = 0;
    for (let k = entryStart[j]; k < entryStart[j + 1]; k++) if (entryRow[k] === j) sum += this.entries[k];
    return sum;
  }

  /** Writes r = b − A x, and returns the largest |rᵢ| / (|b| + |A||x|)ᵢ: Infinity if x is not finite. */
  residual(b: Float64Array, x: Float64Array, r: Float64Array): number {
    const { entries, terms } = this;
    const { size, entryStart, entryRow } = this.tree;
    let largest = 0;
    for (let j = size - 1; j >= 0; j--) {
      const xj = x[j];
      let sum = b[j];
      let sumOfTerms = Math.abs(sum);
      for (let k = entryStart[j], end = entryStart[j + 1]; k < end; k++) {
        const i = entryRow[k];
        const term = entries[k] * x[i];
        sum -= term;
        sumOfTerms += Math.abs(term);
        if (i === j) continue;
        const mirrored = entries[k] * xj;
        r[i] -= mirrored;
        terms[i] += Math.abs(mirrored);
      }
      r[j] = sum;
      terms[j] = sumOfTerms;
      if (sumOfTerms > largest) largest = sumOfTerms;
    }
    const floor = NEGLIGIBLE_ROW * largest + 1e-300;
    let error = 0;
    for (let i = 0; i < size; i++) {
      const ratio = Math.abs(r[i]) / (terms[i] + floor);
      if (ratio <= error) continue;
      if (Number.isNaN(ratio)) return Infinity;
      error = ratio;
    }
    return error;
  }
}
