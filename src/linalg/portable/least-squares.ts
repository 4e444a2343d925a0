import {
  checkpoint,
  floats,
  type Floats,
  type int,
  type Ints,
  larger,
  mark,
  release,
} from "../../wasm/machine";

/** With fewer, all steps together take milliseconds. */
const MANY_UNKNOWNS = 5000;

/** Sparse equations Σ value·x[column] = target, stored by row. Each has a weight that is kept apart. */
export interface Equations {
  readonly start: Ints;
  readonly column: Ints;
  readonly value: Floats;
  readonly target: Floats;
}

/** How far equation i is from holding at x. */
export function missOf(equations: Equations, i: int, x: Floats): number {
  const { start, column, value } = equations;
  let miss = equations.target[i];
  for (let e = start[i], end = start[i + 1]; e < end; e++) miss -= value[e] * x[column[e]];
  return miss;
}

/**
 * Moves x towards the least weighted sum of squares, by conjugate gradients on the normal equations, scaled by
 * their diagonal. It ends when no unknown would move by more than `settled` on its own. The steps depend on the
 * misses alone, so that shifting x and the targets together shifts the answer, however early it ends.
 */
export function leastSquares(
  equations: Equations,
  weight: Floats,
  x: Floats,
  maxSteps: int,
  settled: number,
): void {
  const { start, column, value } = equations;
  const scratch = mark();
  const n = x.length;
  const scale = floats(n);
  const residual = floats(n);
  const direction = floats(n);
  const image = floats(n);
  for (let i = 0; i < weight.length; i++) {
    const miss = missOf(equations, i, x);
    for (let e = start[i], end = start[i + 1]; e < end; e++) {
      residual[column[e]] += weight[i] * miss * value[e];
      scale[column[e]] += weight[i] * value[e] * value[e];
    }
  }
  for (let j = 0; j < n; j++) scale[j] = scale[j] > 0 ? 1 / scale[j] : 1;
  let last = Infinity;
  let length: number = 0;
  for (let step = 0; ; step++) {
    if (step === 0 || n > MANY_UNKNOWNS) checkpoint();
    let error: number = 0;
    let move: number = 0;
    for (let j = 0; j < n; j++) {
      x[j] += length * direction[j];
      const left = residual[j] - length * image[j];
      residual[j] = left;
      error += left * left * scale[j];
      move = larger(move, Math.abs(left * scale[j]));
    }
    if (move <= settled || step === maxSteps) break;
    const kept = error / last;
    for (let j = 0; j < n; j++) {
      direction[j] = residual[j] * scale[j] + kept * direction[j];
      image[j] = 0;
    }
    length = error / normalProduct(equations, weight, direction, image);
    if (!(length < Infinity)) break;
    last = error;
  }
  release(scratch);
}

/** Adds AᵀWA·d to `image`. Returns dᵀAᵀWA·d. */
function normalProduct(equations: Equations, weight: Floats, d: Floats, image: Floats): number {
  const { start, column, value } = equations;
  let curvature: number = 0;
  for (let i = 0, count = weight.length, from = 0; i < count; i++) {
    const to = start[i + 1];
    // Most equations compare one size with another, and are twice as quick without the loops.
    if (to - from === 2) {
      const j = column[from];
      const k = column[from + 1];
      const a = value[from];
      const b = value[from + 1];
      const change = a * d[j] + b * d[k];
      const pull = weight[i] * change;
      curvature += pull * change;
      image[j] += pull * a;
      image[k] += pull * b;
    } else {
      let change: number = 0;
      for (let e = from; e < to; e++) change += value[e] * d[column[e]];
      const pull = weight[i] * change;
      curvature += pull * change;
      for (let e = from; e < to; e++) image[column[e]] += pull * value[e];
    }
    from = to;
  }
  return curvature;
}
