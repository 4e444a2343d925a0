import { reachable } from "../core/evaluate";
import { implicitForm } from "../core/functions/log-sum-exp";
import { norm, polarForm } from "../core/functions/norm";
import { countUses, operandsOf, partsOfTrees } from "../core/operands";
import { Op } from "../core/operations";
import type { Cone, Problem } from "../core/problem";
import { Pressure, pressuresOn } from "./pressure";
import { Substitution } from "./substitution";
import { varyingNodes } from "./varying";
import { WIDE } from "./widths";

/**
 * Lowers the associative functions, each tree as a whole. A logSumExp of many terms in many variables takes its
 * implicit form, since its own Hessian is dense. A norm becomes a square root, unless it is to be exact `atKinks` and
 * the model may push it there. Then it takes its polar form, and is listed in `cones`.
 */
export function expandTrees(problem: Problem, atKinks: boolean): Problem {
  const { graph } = problem;
  const mayBeDense = problem.variables.length >= WIDE;
  if (!graph.has(Op.Norm) && !(mayBeDense && graph.has(Op.LogSumExp))) return problem;
  const rewrite = new Substitution(problem);
  const order = reachable(graph, rewrite.roots);
  const isPart = partsOfTrees(graph, countUses(graph, rewrite.roots));
  const varies = varyingNodes(graph);
  const pressures = atKinks ? pressuresOn(problem, order) : undefined;
  const cones: Cone[] = [];
  for (const node of order) {
    const op: Op = graph.op[node];
    rewrite.rebuild(node);
    if (!varies[node] || isPart[node] || (op !== Op.Norm && op !== Op.LogSumExp)) continue;
    const terms = operandsOf(graph, node, (part) => !isPart[part]);
    const images = terms.map((term) => rewrite.image[term]);
    const isSmooth =
      !pressures ||
      pressures[node] === Pressure.Up ||
      terms.some((term) => rewrite.numberAt(term) !== undefined);
    if (op === Op.Norm && isSmooth) rewrite.image[node] = norm.plain!(rewrite, images);
    else if (op === Op.Norm) {
      const firstRow = problem.rows.length + rewrite.rows.length;
      const pair = problem.pairs.length + rewrite.pairs.length;
      cones.push({ firstRow, pair, length: rewrite.variables.length, dimension: terms.length });
      rewrite.image[node] = polarForm(rewrite.lowering("norm", node, terms), images).length;
    } else if (mayBeDense && terms.length >= WIDE)
      rewrite.image[node] = implicitForm(rewrite.lowering("logSumExp", node, terms), images);
  }
  const expanded = rewrite.finish();
  return cones.length === 0 ? expanded : { ...expanded, cones };
}
