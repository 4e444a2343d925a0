import { evaluateNodes, reachable } from "../../src/graph/evaluate";
import { parameterValues, type Problem, rootsOf } from "../../src/graph/problem";
import type { NlFile } from "../../src/io/nl";

export function nodeValues(problem: Problem, x: ArrayLike<number>) {
  return evaluateNodes(
    problem.graph,
    reachable(problem.graph, rootsOf(problem)),
    x,
    parameterValues(problem),
  );
}

/** The objective and the constraints' bodies, in the file's order, at `x` or at the file's start. */
export function valuesOf(file: NlFile, x = file.problem.variables.map((variable) => variable.start ?? 0)) {
  const { problem } = file;
  const values = nodeValues(problem, x);
  let [row, pair] = [0, 0];
  return {
    objective: problem.objective && values[problem.objective.node],
    bodies: file.isPair.map(
      (isPair) => values[isPair ? problem.pairs[pair++].body : problem.rows[row++].node],
    ),
  };
}
