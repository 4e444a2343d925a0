import { varyingNodes } from "../compile/varying";
import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";

/** Conditions that share long sums can make the search quadratic. It gives up after about a second's work. */
const MAX_VISITS = 3e7;
const UNMATCHED = -1;

/**
 * Gives each condition one of the `open` variables that occur in it, to as many as possible (Kuhn's augmenting
 * paths). Returns how many variables are left over, and all that could be: none if the search gave up.
 */
export function leftOver(
  graph: Graph,
  conditions: readonly (readonly Node[])[],
  open: Uint8Array,
): { count: number; candidates: number[] } {
  const { op, left, right } = graph;
  const conditionOf = new Int32Array(open.length).fill(UNMATCHED);
  const variableOf = new Int32Array(conditions.length).fill(UNMATCHED);
  const reachedFrom = new Int32Array(open.length);
  const nodeSeen = new Int32Array(graph.size);
  const variableSeen = new Int32Array(open.length);
  let [search, visits] = [1, 0];

  /** Breadth first over the conditions, through the graph itself, since a list of their variables may be huge. */
  const freeVariableFrom = (first: number): number => {
    const queue = [first];
    for (const condition of queue) {
      const pending = [...conditions[condition]];
      for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
        if (node === NONE || nodeSeen[node] === search) continue;
        nodeSeen[node] = search;
        visits++;
        const j = left[node];
        if (isOperator(op[node])) pending.push(j, right[node]);
        if (op[node] !== Op.Variable || !open[j] || variableSeen[j] === search) continue;
        variableSeen[j] = search;
        reachedFrom[j] = condition;
        if (conditionOf[j] === UNMATCHED) return j;
        queue.push(conditionOf[j]);
      }
    }
    return UNMATCHED;
  };

  let count = open.reduce((total, flag) => total + flag, 0);
  for (let first = 0; first < conditions.length && count > 0; first++) {
    if (visits > MAX_VISITS) return { count: 0, candidates: [] };
    let j = freeVariableFrom(first);
    // No augmenting path passes through what a failed search has visited, so its marks stay for the next search.
    if (j === UNMATCHED) continue;
    search++;
    count--;
    while (j !== UNMATCHED) {
      const condition = (conditionOf[j] = reachedFrom[j]);
      [j, variableOf[condition]] = [variableOf[condition], j];
    }
  }
  return { count, candidates: count > 0 ? exchangeable(graph, conditions, open, variableOf) : [] };
}

/** The variables left over, and those whose condition one of these could take instead. */
function exchangeable(
  graph: Graph,
  conditions: readonly (readonly Node[])[],
  open: Uint8Array,
  variableOf: Int32Array,
): number[] {
  const loose = open.slice();
  for (const j of variableOf) if (j !== UNMATCHED) loose[j] = 0;
  for (let visits = 0, grown = true; grown && visits < MAX_VISITS; visits += graph.size) {
    const holdsLoose = varyingNodes(graph, (j) => loose[j] === 1);
    grown = false;
    variableOf.forEach((j, condition) => {
      if (j === UNMATCHED || loose[j] || !conditions[condition].some((node) => holdsLoose[node])) return;
      loose[j] = 1;
      grown = true;
    });
  }
  return Array.from(loose.keys()).filter((j) => loose[j]);
}
