import { type Point, PointEvaluator } from "../core/evaluate";
import type { Problem } from "../core/problem";

/**
 * Gives each NaN entry of `x` the value of its variable's definition, in place. An entry stays NaN if the
 * variable has no definition, or if the definition has no finite value at `x`.
 */
export function completePoint(
  problem: Problem,
  x: Float64Array,
  parameters: ArrayLike<number>,
): Float64Array {
  const { graph, variables } = problem;
  let evaluator: PointEvaluator | undefined;
  const point: Point = {
    variable: (j: number): number => x[j],
    parameter: (k: number): number => parameters[k],
  };
  // A definition holds earlier variables only, so their entries are final by the time it is read.
  for (let j = 0; j < variables.length; j++) {
    const { definition } = variables[j];
    if (definition === undefined || !Number.isNaN(x[j])) continue;
    const value = (evaluator ??= new PointEvaluator(graph)).value(definition, point);
    if (Number.isFinite(value)) x[j] = value;
  }
  return x;
}
