import { Op } from "../../core/operations";
import type { Problem } from "../../core/problem";

/**
 * The problem in which `variables` are taken as given: each becomes a further parameter, in this order, so that one
 * compilation serves for all their values. The variables keep their places, unused and fixed at 0.
 */
export function withGiven(problem: Problem, variables: readonly number[]): Problem {
  const graph = problem.graph.clone();
  const parameterOf = new Map(variables.map((j, k) => [j, problem.parameters.length + k]));
  for (let node = 0; node < graph.size; node++) {
    const parameter = graph.op[node] === Op.Variable ? parameterOf.get(graph.left[node]) : undefined;
    if (parameter === undefined) continue;
    graph.op[node] = Op.Parameter;
    graph.left[node] = parameter;
  }
  return {
    ...problem,
    graph,
    variables: problem.variables.map((data, j) =>
      parameterOf.has(j) ? { name: data.name, lower: 0, upper: 0 } : data,
    ),
    parameters: [
      ...problem.parameters,
      ...variables.map((j) => ({ name: problem.variables[j].name, value: 0 })),
    ],
  };
}

/** The parameters of `withGiven`'s problem, for the point x. */
export function givenAt(
  parameters: Float64Array,
  variables: readonly number[],
  x: Float64Array,
): Float64Array {
  return Float64Array.from([...parameters, ...variables.map((j) => x[j])]);
}

/** A point of `withGiven`'s problem, with the given variables as they are in x. */
export function restoreGiven(
  point: Float64Array,
  variables: readonly number[],
  x: Float64Array,
): Float64Array {
  const restored = point.slice();
  for (const j of variables) restored[j] = x[j];
  return restored;
}
