import { isSetRow, sidesOf } from "../core/functions/special-ordered-sets";
import type { Node } from "../core/graph";
import { GraphBuilder } from "../core/graph-builder";
import { operandsOf } from "../core/operands";
import { Op } from "../core/operations";
import { type Pair, type Problem, variableIndex } from "../core/problem";

/** Replaces each special ordered set by pairs of its name. Its row stays, empty, so that the others keep their numbers. */
export function expandSets(problem: Problem): Problem {
  if (!problem.rows.some((row) => isSetRow(problem.graph, row))) return problem;
  const build = new GraphBuilder(problem.graph.view());
  const { graph } = build;
  const sizeOf = (member: Node): Node => {
    const { lower = -Infinity, upper = Infinity } =
      problem.variables[variableIndex(graph, member) ?? -1] ?? {};
    return lower >= 0 ? member : build.apply(upper <= 0 ? Op.Neg : Op.Abs, member);
  };
  const pairs: Pair[] = [...problem.pairs];
  const rows = problem.rows.map((row) => {
    if (!isSetRow(problem.graph, row)) return row;
    const sizes = operandsOf(graph, row.node).map(sizeOf);
    for (const [body, partner] of sidesOf(build, graph.op[row.node], sizes))
      pairs.push({ name: row.name, body, partner, lower: 0, upper: Infinity });
    return { name: row.name, node: build.constant(0), lower: -Infinity, upper: Infinity };
  });
  return { ...problem, graph, rows, pairs };
}
