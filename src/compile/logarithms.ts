import { Op } from "../core/operations";
import type { Problem, Row } from "../core/problem";
import { positiveNodes } from "./players/factors";

/**
 * Writes each equation g = c, where g is made of exponentials and always positive, as c + c·log(g/c) = c. A market share
 * that a step has taken to e⁻⁴⁰ has no slope to come back by, and its logarithm has. Where the row holds, both forms have
 * the same gradient, so its dual needs no translation.
 */
export function inLogarithms(problem: Problem): Problem {
  if (!problem.graph.op.includes(Op.Exp)) return problem;
  const positive = positiveNodes(problem.graph);
  const qualifies = ({ node, lower, upper }: Row): boolean =>
    lower === upper && lower > 0 && positive[node] === 1;
  if (!problem.rows.some(qualifies)) return problem;
  const graph = problem.graph.view();
  const rows = problem.rows.map((row) => {
    if (!qualifies(row)) return row;
    const level = graph.constant(row.lower);
    const logarithm = graph.apply(Op.Log, graph.apply(Op.Div, row.node, level));
    return { ...row, node: graph.apply(Op.Add, level, graph.apply(Op.Mul, level, logarithm)) };
  });
  return { ...problem, graph, rows };
}
