import { NONE } from "../../core/graph";
import { GraphBuilder } from "../../core/graph-builder";
import { countWrittenUses, operandsOf, partsOfTrees } from "../../core/operands";
import { definitionOf, isOperator, Op } from "../../core/operations";
import { type Problem, rootsOf, withNodes } from "../../core/problem";

/** The same problem, with each function that has a `plain` spelling written that way. */
export function withPlainFunctions(problem: Problem): Problem {
  const { op, left, right, size } = problem.graph;
  if (!op.subarray(0, size).some((kind) => definitionOf(kind)?.plain)) return problem;
  const build = new GraphBuilder(problem.graph.view());
  const { graph } = build;
  const uses = countWrittenUses(graph, rootsOf(problem));
  const isPart = partsOfTrees(graph, uses);
  const image = Int32Array.from(uses, (_, node) => node);
  for (let node = 0; node < size; node++) {
    const kind: Op = op[node];
    if (uses[node] === 0 || isPart[node] || !isOperator(kind)) continue;
    const operands = operandsOf(graph, node, (part) => !isPart[part]).map((operand) => image[operand]);
    const [a, b = NONE] = operands;
    const { plain, formula } = definitionOf(kind) ?? {};
    if (plain || formula) image[node] = plain ? plain(build, operands) : build.call(kind, operands);
    else if (a !== left[node] || b !== right[node]) image[node] = graph.apply(kind, a, b);
  }
  return withNodes(problem, graph, image);
}
