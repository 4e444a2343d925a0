import { checkpoint } from "./interrupt";
import { floats } from "./storage";

/** Sparse equations Σ value·x[column] = target, each with a weight, stored by row. */
export interface Equations {
  readonly start: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;
  readonly target: Float64Array;
  readonly weight: Float64Array;
}

/** How far equation i is from holding at x. */
export function missOf({ start, column, value, target }: Equations, i: number, x: Float64Array): number {
  let miss = target[i];
  for (let e = start[i], end = start[i + 1]; e < end; e++) miss -= value[e] * x[column[e]];
  return miss;
}

/**
 * Moves x towards the least weighted sum of squares, by conjugate gradients on the normal equations, scaled by
 * their diagonal. It ends when no unknown would move by more than `settled` on its own. The steps depend on the
 * misses alone, so that shifting x and the targets together shifts the answer, however early it ends.
 */
export function leastSquares(equations: Equations, x: Float64Array, maxSteps: number, settled: number): void {
  const { start, column, value, weight } = equations;
  const n = x.length;
  const [diagonal, residual, direction, image] = [floats(n), floats(n), floats(n), floats(n)];
  for (let i = 0; i < weight.length; i++) {
    const pull = weight[i] * missOf(equations, i, x);
    for (let e = start[i], end = start[i + 1]; e < end; e++) {
      residual[column[e]] += pull * value[e];
      diagonal[column[e]] += weight[i] * value[e] * value[e];
    }
  }
  for (let j = 0; j < n; j++) diagonal[j] ||= 1;
  for (let step = 0, last = Infinity; step < maxSteps; step++) {
    checkpoint();
    let error = 0;
    let move = 0;
    for (let j = 0; j < n; j++) {
      error += (residual[j] * residual[j]) / diagonal[j];
      move = Math.max(move, Math.abs(residual[j] / diagonal[j]));
    }
    if (move <= settled) return;
    for (let j = 0; j < n; j++) direction[j] = residual[j] / diagonal[j] + (error / last) * direction[j];
    const length = error / normalProduct(equations, direction, image);
    if (!(length < Infinity)) return;
    for (let j = 0; j < n; j++) {
      x[j] += length * direction[j];
      residual[j] -= length * image[j];
    }
    last = error;
  }
}

/** image = AᵀWA·d. Returns d·image. */
function normalProduct(
  { start, column, value, weight }: Equations,
  d: Float64Array,
  image: Float64Array,
): number {
  image.fill(0);
  let curvature = 0;
  for (let i = 0; i < weight.length; i++) {
    const from = start[i];
    const to = start[i + 1];
    let change = 0;
    for (let e = from; e < to; e++) change += value[e] * d[column[e]];
    const pull = weight[i] * change;
    curvature += pull * change;
    for (let e = from; e < to; e++) image[column[e]] += pull * value[e];
  }
  return curvature;
}
