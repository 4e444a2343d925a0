import { LINALG } from "./library";
import { MOST_COPIED_BYTES } from "./workspace";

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
  const { start, column, value, target, weight } = equations;
  const bytes = 1024 + 12 * column.length + 20 * weight.length + 40 * x.length;
  const workspace = bytes > MOST_COPIED_BYTES ? LINALG.plain : LINALG.workspace(bytes);
  const since = workspace.code.mark();
  const indices = [workspace.takeInts(start), workspace.takeInts(column)] as const;
  const [values, targets, weights, point] = [value, target, weight, x].map((array) =>
    workspace.takeFloats(array),
  );
  workspace.withRoom((code) =>
    code.conjugateGradients(...indices, values, targets, weights, point, maxSteps, settled),
  );
  x.set(workspace.view(point, x.length));
  workspace.code.release(since);
}
