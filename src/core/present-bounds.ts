import { evaluateNodes, reachable } from "./evaluate";
import type { Node } from "./graph";
import { boundNodesOf, hasParameterBound, parameterValues, type Problem, type VariableData } from "./problem";

/** The bounds of a variable as numbers, given the value of a node. */
export function presentBounds(
  { lower, upper, lowerNode, upperNode }: VariableData,
  valueOf: (node: Node) => number,
): Pick<VariableData, "lower" | "upper"> {
  return {
    lower: lowerNode === undefined ? lower : Math.max(lower, valueOf(lowerNode)),
    upper: upperNode === undefined ? upper : Math.min(upper, valueOf(upperNode)),
  };
}

/** The same problem with a number for each bound that depends on parameters, in mixed pairs too. */
export function withPresentBounds(
  problem: Problem,
  parameters: ArrayLike<number> = parameterValues(problem),
): Problem {
  const { graph } = problem;
  if (!problem.variables.some(hasParameterBound)) return problem;
  const values = evaluateNodes(graph, reachable(graph, boundNodesOf(problem)), [], parameters);
  const variables = problem.variables.map((variable) => ({
    ...variable,
    ...presentBounds(variable, (node) => values[node]),
    lowerNode: undefined,
    upperNode: undefined,
  }));
  const pairs = problem.pairs.map((pair) => {
    const { lower, upper } = pair.mixed ? variables[graph.left[pair.partner]] : pair;
    return { ...pair, lower, upper };
  });
  return { ...problem, variables, pairs };
}
