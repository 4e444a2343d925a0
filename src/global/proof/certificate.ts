import { CANCELLATION, ROUNDING } from "../../core/tolerances";
import { largest } from "../../linalg/largest";
import type { Bounds } from "../choices";
import { GLOBAL } from "../settings";
import { Combination, denoise, type SparseVector } from "./combination";

/** Minimise cost·x + ½ xᵀQx. Its quantities, which have bounds, are the columns and then the rows. */
export interface ConvexProgram {
  readonly rows: readonly SparseVector[];
  readonly cost: Float64Array;
  /** The rows of Q, which is positive semidefinite. Empty for a linear program. */
  readonly curvature: readonly SparseVector[];
}

export function dot({ indices, values }: SparseVector, x: ArrayLike<number>): number {
  let total = 0;
  for (let e = 0; e < indices.length; e++) total += values[e] * x[indices[e]];
  return total;
}

/** The columns `x`, and then the rows at them. */
export function quantitiesAt({ rows }: ConvexProgram, x: Float64Array): Float64Array {
  const values = new Float64Array(x.length + rows.length);
  values.set(x);
  rows.forEach((row, i) => (values[x.length + i] = dot(row, x)));
  return values;
}

export function costAt({ cost, curvature }: ConvexProgram, x: ArrayLike<number>): number {
  let total = 0;
  for (let j = 0; j < cost.length; j++) total += cost[j] * x[j];
  return curvature.reduce((sum, row, j) => sum + (x[j] * dot(row, x)) / 2, total);
}

/**
 * What no point within `bounds` costs less than, by weak duality from any row multipliers and any point `x`.
 * It takes nothing on a solver's word. If it falls short of `wanted`, the multipliers are sharpened.
 */
export function provenBound(
  program: ConvexProgram,
  bounds: Bounds,
  duals: Float64Array,
  x: Float64Array,
  wanted: number,
): number {
  const { rows, cost, curvature } = program;
  const { lower, upper } = bounds;
  const [n, m] = [cost.length, rows.length];
  const vectors = curvature.length > 0 ? [...rows, ...curvature] : rows;
  // The sums are the reduced costs, cost − Aᵀ·duals + Q·x.
  let weights: Float64Array = new Float64Array(vectors.length);
  for (let k = 0; k < weights.length; k++) weights[k] = k < m ? -duals[k] : x[k - m];
  let best = -Infinity;
  for (let round = 0; ; round++) {
    denoise(weights.subarray(0, m));
    const point = denoise(weights.subarray(m));
    let [total, size] = [0, 0];
    const add = (term: number): void => {
      total += term;
      size += Math.abs(term);
    };
    for (let i = 0; i < m; i++) {
      const side = weights[i] < 0 ? lower[n + i] : upper[n + i];
      if (Number.isFinite(side)) add(-weights[i] * side);
      else weights[i] = 0;
    }
    curvature.forEach((row, j) => add((-point[j] * dot(row, point)) / 2));
    const combination = new Combination(cost, vectors, weights);
    const { sums } = combination;
    for (let j = 0; j < n; j++) if (sums[j] !== 0) add(sums[j] * (sums[j] > 0 ? lower[j] : upper[j]));
    if (total - ROUNDING * size > best) best = total - ROUNDING * size;
    if (best >= wanted - CANCELLATION * (size < Infinity ? size : 0) || round === GLOBAL.corrections)
      return best;

    const error = GLOBAL.solverError * Math.max(largest(weights), largest(cost));
    const isAtBound = (j: number): boolean => x[j] === (sums[j] > 0 ? lower[j] : upper[j]) && sums[j] !== 0;
    const targets = [...sums.keys()].filter(
      (j) => Math.abs(sums[j]) <= error && lower[j] < upper[j] && !isAtBound(j),
    );
    if (targets.every((j) => sums[j] === 0)) return best;
    weights = combination.corrected(targets, (k) => k >= m || combination.weights[k] !== 0);
  }
}

/** Whether `ray`, a weight for each row, shows that no point lies within `bounds` (Farkas' lemma). */
export function provesInfeasible({ rows, cost }: ConvexProgram, bounds: Bounds, ray: Float64Array): boolean {
  const zeros = new Float64Array(cost.length);
  const nowhere = zeros.map(() => NaN);
  return provenBound({ rows, cost: zeros, curvature: [] }, bounds, ray, nowhere, Infinity) > 0;
}

/** Whether the cost falls without limit along `ray`, from any point within `bounds`. */
export function provesUnbounded(
  { rows, cost, curvature }: ConvexProgram,
  bounds: Bounds,
  ray: Float64Array,
): boolean {
  denoise(ray);
  const slope = (vector: SparseVector): number => {
    const size = vector.values.reduce((sum, value, e) => sum + Math.abs(value * ray[vector.indices[e]]), 0);
    const total = dot(vector, ray);
    return Math.abs(total) <= ROUNDING * vector.values.length * size ? 0 : total;
  };
  const isOpen = (rate: number, q: number): boolean =>
    rate === 0 || !Number.isFinite(rate > 0 ? bounds.upper[q] : bounds.lower[q]);
  return (
    slope({ indices: [...cost.keys()], values: [...cost] }) < 0 &&
    curvature.every((row) => slope(row) === 0) &&
    [...ray, ...rows.map(slope)].every(isOpen)
  );
}
