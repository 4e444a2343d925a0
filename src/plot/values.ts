import { evaluateNodes, reachable } from "../core/evaluate";
import type { Outcome } from "../core/outcome";
import { type Problem, rootsOf } from "../core/problem";

/** The values of the objective, the rows, the players' rows and the pairs at an outcome, indexed by node. */
export function valuesAt(problem: Problem, { x, parameters }: Outcome): Float64Array {
  const roots = rootsOf(problem).concat(problem.playerRows.map((row) => row.node));
  return evaluateNodes(problem.graph, reachable(problem.graph, roots), x, parameters);
}
