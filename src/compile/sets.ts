import { isSet, sidesOf } from "../core/functions/special-ordered-sets";
import type { Node } from "../core/graph";
import { GraphBuilder } from "../core/graph-builder";
import { operandsOf } from "../core/operands";
import { Op } from "../core/operations";
import { type Pair, type Problem, type Row, variableIndex } from "../core/problem";

/** Whether a row states a special ordered set. */
export function isSetRow({ graph }: Problem, { node, lower, upper }: Row): boolean {
  return isSet(graph.op[node]) && lower <= 0 && upper === 0;
}

/** Replaces each special ordered set by pairs of its name. Its row stays, empty, so that the others keep their numbers. */
export function expandSets(problem: Problem): Problem {
  if (!problem.rows.some((row) => isSetRow(problem, row))) return problem;
  const build = new GraphBuilder(problem.graph.view());
  const { graph } = build;
  const sizeOf = (member: Node): Node => {
    const { lower = -Infinity, upper = Infinity } =
      problem.variables[variableIndex(graph, member) ?? -1] ?? {};
    return lower >= 0 ? member : build.apply(upper <= 0 ? Op.Neg : Op.Abs, member);
  };
  const pairs: Pair[] = [...problem.pairs];
  const rows = problem.rows.map((row) => {
    if (!isSetRow(problem, row)) return row;
    const sizes = operandsOf(graph, row.node).map(sizeOf);
    for (const [body, partner] of sidesOf(build, graph.op[row.node], sizes))
      pairs.push({ name: row.name, body, partner, lower: 0, upper: Infinity });
    return { name: row.name, node: build.constant(0), lower: -Infinity, upper: Infinity };
  });
  return { ...problem, graph, rows, pairs };
}
