import { evaluateNodes, reachable } from "../graph/evaluate";
import { type Problem, rootsOf } from "../graph/problem";
import type { Outcome } from "../solve/outcome";

/** The values of the objective, the rows, the players' rows and the pairs at an outcome, indexed by node. */
export function valuesAt(problem: Problem, { x, parameters }: Outcome): Float64Array {
  const roots = rootsOf(problem).concat(problem.playerRows.map((row) => row.node));
  return evaluateNodes(problem.graph, reachable(problem.graph, roots), x, parameters);
}
