import { chainOf } from "./functions/definition";
import { type Graph, type Node, NONE } from "./graph";
import { definitionOf, isOperator, type Op } from "./operations";

/**
 * The operands of a node as it was written: the list of a composite function, the leaves of a tree of one associative
 * function, or else its arguments. A subtree for which `isWhole` holds stays one operand.
 */
export function operandsOf(graph: Graph, node: Node, isWhole: (node: Node) => boolean = () => true): Node[] {
  const { op, left, right } = graph;
  if (!isOperator(op[node])) return [];
  const definition = definitionOf(op[node]);
  if (definition?.formula) return chainOf(graph, node);
  if (!definition?.isAssociative) return right[node] === NONE ? [left[node]] : [left[node], right[node]];
  const operands: Node[] = [];
  for (const pending = [right[node], left[node]]; pending.length > 0;) {
    const next = pending.pop()!;
    if (op[next] === op[node] && !isWhole(next)) pending.push(right[next], left[next]);
    else operands.push(next);
  }
  return operands;
}

/** By node, how often it is one of `roots` or an argument of a node under them. */
export function countUses(graph: Graph, roots: ArrayLike<Node>): Int32Array {
  return countWrittenUses(graph, roots, () => false);
}

/** As `countUses`, but it passes over the formulas of composite functions, or of those that `isKept` picks. */
export function countWrittenUses(
  graph: Graph,
  roots: ArrayLike<Node>,
  isKept: (op: Op) => boolean = () => true,
): Int32Array {
  const { op, left, right, size } = graph;
  const uses = new Int32Array(size);
  for (let k = 0; k < roots.length; k++) uses[roots[k]]++;
  for (let node = size - 1; node >= 0; node--) {
    if (uses[node] === 0 || !isOperator(op[node])) continue;
    if (definitionOf(op[node])?.formula && isKept(op[node]))
      for (const operand of chainOf(graph, node)) uses[operand]++;
    else {
      uses[left[node]]++;
      if (right[node] !== NONE) uses[right[node]]++;
    }
  }
  return uses;
}

/** By node: 1 for an associative function whose one user is the same function, so that it is part of that call. */
export function partsOfTrees({ op, left, right, size }: Graph, uses: Int32Array): Uint8Array {
  const isPart = new Uint8Array(size);
  for (let node = 0; node < uses.length; node++) {
    if (uses[node] === 0 || !definitionOf(op[node])?.isAssociative) continue;
    for (const part of [left[node], right[node]])
      if (op[part] === op[node] && uses[part] === 1) isPart[part] = 1;
  }
  return isPart;
}
