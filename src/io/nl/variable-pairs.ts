import { evaluateNodes, reachable } from "../../core/evaluate";
import { Op } from "../../core/operations";
import { type Pair, parameterValues, type Problem } from "../../core/problem";

/**
 * The same problem with its pairs as a .nl file needs them: each partner is a variable of its own, which has the
 * pair's bounds. Any other partner gets a new variable and a row that ties the two. Old indices hold.
 */
export function withVariablePairs(problem: Problem): Problem {
  const graph = problem.graph.clone();
  const variables = [...problem.variables];
  const rows = [...problem.rows];
  const partners = problem.pairs.map((pair) => pair.partner);
  const x = variables.map((variable) => variable.start ?? 0);
  const atStart = evaluateNodes(graph, reachable(graph, partners), x, parameterValues(problem));
  const taken = new Set<number>();
  const pairs = problem.pairs.map((pair): Pair => {
    const { lower, upper } = pair;
    const j = graph.left[pair.partner];
    const isVariable = graph.op[pair.partner] === Op.Variable;
    // Many solvers take every bound of the variable for the pair's, and would let the body leave zero at a tighter one.
    if (isVariable && !taken.has(j) && variables[j].lower <= lower && variables[j].upper >= upper) {
      taken.add(j);
      variables[j] = { ...variables[j], lower, upper };
      return pair;
    }
    const start = atStart[pair.partner];
    const partner = graph.variable(variables.length);
    variables.push({
      name: `${pair.name}.partner`,
      lower,
      upper,
      start: Number.isFinite(start) ? start : undefined,
    });
    rows.push({
      name: `${pair.name}.link`,
      node: graph.apply(Op.Sub, pair.partner, partner),
      lower: 0,
      upper: 0,
    });
    return { ...pair, partner };
  });
  return { ...problem, graph, variables, rows, pairs };
}
