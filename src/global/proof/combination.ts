import { CANCELLATION, ROUNDING } from "../../core/tolerances";
import { largest } from "../../linalg/largest";
import { Ldl } from "../../linalg/ldl";
import { GLOBAL } from "../settings";

export interface SparseVector {
  readonly indices: readonly number[];
  readonly values: readonly number[];
}

/**
 * base + Σ weights[k]·vectors[k]. Every proof here is such a sum, in which some entries must cancel. An entry
 * counts as zero only if the rounding of its own terms explains it, so no coefficient is too small to count.
 */
export class Combination {
  readonly sums: Float64Array;

  constructor(
    base: ArrayLike<number>,
    private readonly vectors: readonly SparseVector[],
    readonly weights: Float64Array,
  ) {
    const sums = (this.sums = Float64Array.from(base));
    const sizes = sums.map(Math.abs);
    const counts = new Int32Array(sums.length);
    for (let k = 0; k < vectors.length; k++) {
      if (weights[k] === 0) continue;
      const { indices, values } = vectors[k];
      for (let e = 0; e < indices.length; e++) {
        const term = weights[k] * values[e];
        sums[indices[e]] += term;
        sizes[indices[e]] += Math.abs(term);
        counts[indices[e]]++;
      }
    }
    for (let j = 0; j < sums.length; j++)
      if (Math.abs(sums[j]) <= ROUNDING * counts[j] * sizes[j]) sums[j] = 0;
  }

  /**
   * The nearest weights with which the entries `targets` cancel, for weights that a solver gave to its own
   * tolerance. Only those that are `movable` change. It is a guess: the new sums decide.
   */
  corrected(targets: readonly number[], movable: (k: number) => boolean): Float64Array {
    const { vectors, weights } = this;
    const moving = [...vectors.keys()].filter(movable);
    const places = new Map(targets.map((j, t) => [j, moving.length + t]));
    const size = moving.length + targets.length;
    // [I Mᵀ; M −δ], whose solution is the least change.
    const row = Array.from({ length: size }, (_, k) => k);
    const column = [...row];
    const entries = row.map((k): number => (k < moving.length ? 1 : -CANCELLATION));
    moving.forEach((k, place) =>
      vectors[k].indices.forEach((j, e) => {
        if (!places.has(j)) return;
        row.push(places.get(j) as number);
        column.push(place);
        entries.push(vectors[k].values[e]);
      }),
    );
    const ldl = new Ldl(size, { row: Int32Array.from(row), column: Int32Array.from(column) }, moving.length);
    const step = new Float64Array(size);
    for (const [j, place] of places) step[place] = -this.sums[j];
    if (!ldl.factor(Float64Array.from(entries)) || ldl.solve(step, step) === Infinity) return weights;
    const moved = weights.slice();
    moving.forEach((k, place) => (moved[k] += step[place]));
    return moved;
  }
}

/** Sets to zero the weights that are a solver's noise. Any weights make a valid proof, so this is safe. */
export function denoise(weights: Float64Array): Float64Array {
  const noise = GLOBAL.noise * largest(weights);
  for (let k = 0; k < weights.length; k++) if (Math.abs(weights[k]) <= noise) weights[k] = 0;
  return weights;
}
