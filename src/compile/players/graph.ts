import { reachable } from "../../core/evaluate";
import { type Graph, type Node, NONE } from "../../core/graph";
import { isOperator, Op } from "../../core/operations";

/** A term of a sum, with the sign that it has there. */
export interface Term {
  readonly node: Node;
  readonly sign: 1 | -1;
}

/** How many times each node is a root or an argument of a node under `roots`. */
export function countUses(graph: Graph, roots: readonly Node[], order: Int32Array): Int32Array {
  const uses = new Int32Array(graph.size);
  for (const root of roots) uses[root]++;
  for (const node of order) {
    if (!isOperator(graph.op[node])) continue;
    uses[graph.left[node]]++;
    if (graph.right[node] !== NONE) uses[graph.right[node]]++;
  }
  return uses;
}

export function isSum(graph: Graph, node: Node): boolean {
  return graph.op[node] === Op.Add || graph.op[node] === Op.Sub;
}

/** The terms of the sum at `head`. A partial sum that something else uses stays one term. */
export function termsOf(graph: Graph, head: Node, uses: Int32Array): Term[] {
  const terms: Term[] = [];
  const stack: Term[] = [{ node: head, sign: 1 }];
  for (let term = stack.pop(); term; term = stack.pop()) {
    const { node, sign } = term;
    if (!isSum(graph, node) || (node !== head && uses[node] > 1)) {
      terms.push(term);
      continue;
    }
    const flips = graph.op[node] === Op.Sub;
    stack.push({ node: graph.right[node], sign: flips ? (-sign as 1 | -1) : sign });
    stack.push({ node: graph.left[node], sign });
  }
  return terms;
}

export function sumOf(graph: Graph, terms: readonly Term[]): Node {
  if (terms.length === 0) return graph.constant(0);
  let total = signed(graph, terms[0].node, terms[0].sign);
  for (let k = 1; k < terms.length; k++) {
    total = graph.apply(terms[k].sign > 0 ? Op.Add : Op.Sub, total, terms[k].node);
  }
  return total;
}

export function signed(graph: Graph, node: Node, sign: number): Node {
  return sign > 0 ? node : graph.apply(Op.Neg, node);
}

/** node − value. */
export function shifted(graph: Graph, node: Node, value: number): Node {
  return value === 0 ? node : graph.apply(Op.Sub, node, graph.constant(value));
}

/**
 * Copies `roots` from `source` to `target`. `known` gives the node of `target` that already stands for a
 * node of `source`, or NONE; it must answer for every variable and parameter.
 */
export function copyNodes(
  source: Graph,
  roots: readonly Node[],
  target: Graph,
  known: (node: Node) => Node,
): Node[] {
  const copy = new Int32Array(source.size);
  for (const node of reachable(source, roots)) {
    copy[node] = known(node);
    if (copy[node] !== NONE) continue;
    const op: Op = source.op[node];
    const right = source.right[node];
    copy[node] = isOperator(op)
      ? target.apply(op, copy[source.left[node]], right === NONE ? NONE : copy[right])
      : target.constant(source.number(node));
  }
  return roots.map((root) => copy[root]);
}
