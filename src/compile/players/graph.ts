import { reachable } from "../../core/evaluate";
import { type Graph, type Node, NONE } from "../../core/graph";
import { isOperator, Op } from "../../core/operations";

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
