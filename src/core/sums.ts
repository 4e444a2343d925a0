import { type Graph, type Node, NONE } from "./graph";
import { Op } from "./operations";

/** weight · node, as one term of a sum. */
export interface WeightedNode {
  readonly node: Node;
  readonly weight: number;
}

export function isSum(graph: Graph, node: Node): boolean {
  return graph.op[node] === Op.Add || graph.op[node] === Op.Sub;
}

/**
 * Flattens the sum at `head` into its terms, from left to right. A node for which `isWhole` holds stays one term,
 * unless it is the head. That must cover the shared partial sums, or they are read once for each path to them.
 *
 * With `numberAt`, which gives a node's value or NaN if it varies, signs and numeric factors move into the weights
 * too. Without it every weight is 1 or −1.
 */
export function termsOf(
  graph: Graph,
  head: Node,
  isWhole: (node: Node) => boolean,
  numberAt?: (node: Node) => number,
): WeightedNode[] {
  const { op, left, right } = graph;
  const terms: WeightedNode[] = [];
  const stack = [head, 1];
  while (stack.length > 0) {
    const weight = stack.pop()!;
    const node = stack.pop()!;
    const kind: Op = node !== head && isWhole(node) ? Op.Constant : op[node];
    const a = left[node];
    const b = right[node];
    if (kind === Op.Add || kind === Op.Sub) stack.push(b, kind === Op.Add ? weight : -weight, a, weight);
    else if (!numberAt) terms.push({ node, weight });
    else if (kind === Op.Neg) stack.push(a, -weight);
    else if (kind === Op.Mul && !Number.isNaN(numberAt(a))) stack.push(b, weight * numberAt(a));
    else if (kind === Op.Mul && !Number.isNaN(numberAt(b))) stack.push(a, weight * numberAt(b));
    else if (kind === Op.Div && !Number.isNaN(numberAt(b))) stack.push(a, weight / numberAt(b));
    else terms.push({ node, weight });
  }
  return terms;
}

/** The inverse of `termsOf`. */
export function sumOf(graph: Graph, terms: readonly WeightedNode[]): Node {
  let total = NONE;
  for (const { node, weight } of terms) {
    const size = Math.abs(weight);
    const term = size === 1 ? node : graph.apply(Op.Mul, graph.constant(size), node);
    if (total !== NONE) total = graph.apply(weight < 0 ? Op.Sub : Op.Add, total, term);
    else total = weight < 0 ? graph.apply(Op.Neg, term) : term;
  }
  return total === NONE ? graph.constant(0) : total;
}

/** Adds to one coefficient of a sparse sum, which holds no zeros. */
export function addTerm(sum: Map<number, number>, key: number, coefficient: number): Map<number, number> {
  const total = (sum.get(key) ?? 0) + coefficient;
  if (total === 0) sum.delete(key);
  else sum.set(key, total);
  return sum;
}
