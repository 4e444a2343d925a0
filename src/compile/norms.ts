import { reachable } from "../core/evaluate";
import { polarForm } from "../core/functions/norm";
import { operandsOf } from "../core/operands";
import { Op } from "../core/operations";
import type { Cone, Problem } from "../core/problem";
import { countUses } from "../core/sums";
import { Substitution } from "./substitution";
import { varyingNodes } from "./varying";

/** Replaces each norm that has a variable inside by its polar form, and lists those in `cones`. */
export function expandNorms(problem: Problem): Problem {
  const { graph } = problem;
  if (!graph.has(Op.Norm)) return problem;
  const rewrite = new Substitution(problem);
  const uses = countUses(graph, rewrite.roots, reachable(graph, rewrite.roots));
  const varies = varyingNodes(graph);
  // A norm that only another norm uses is part of that one.
  const isPart = new Uint8Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    if (uses[node] === 0 || graph.op[node] !== Op.Norm) continue;
    for (const part of [graph.left[node], graph.right[node]]) isPart[part] = Number(uses[part] === 1);
  }
  const cones: Cone[] = [];
  for (let node = 0; node < graph.size; node++) {
    if (uses[node] === 0 || !varies[node]) continue;
    if (graph.op[node] !== Op.Norm) rewrite.rebuild(node);
    else if (!isPart[node]) {
      const terms = operandsOf(graph, node, (part) => !isPart[part]);
      const firstRow = problem.rows.length + rewrite.rows.length;
      const pair = problem.pairs.length + rewrite.pairs.length;
      cones.push({ firstRow, pair, length: rewrite.variables.length, dimension: terms.length });
      const images = terms.map((term) => rewrite.image[term]);
      rewrite.image[node] = polarForm(rewrite.lowering("norm", node, terms), images).length;
    }
  }
  return cones.length === 0 ? problem : { ...rewrite.finish(), cones };
}
