import { type Graph, type Node, NONE } from "../../core/graph";
import { countUses, operandsOf } from "../../core/operands";
import { isKink, isOperator, Op } from "../../core/operations";

/** For a node of a player's graph, the model's node with the same value, where there is one. */
export type Origins = (Node | undefined)[];

/**
 * Appends a copy of `roots` whose derivative is a subgradient: a kink becomes a mix of its two sides, with the
 * weight that `weightOf` gives as a constant. A norm becomes the product of its terms with the direction that
 * `polarFormOf` gives. A copy takes its value from its origin, which is the original's.
 */
export function withoutKinks(
  graph: Graph,
  roots: readonly Node[],
  origin: Origins,
  weightOf: (kink: Node) => Node,
  polarFormOf: (norm: Node, terms: readonly Node[]) => { length: Node; direction: readonly Node[] },
): Node[] {
  const { size } = graph;
  const needed = new Uint8Array(size);
  const uses = countUses(graph, roots);
  const termsIn = (node: Node): Node[] =>
    operandsOf(graph, node, (part) => uses[part] > 1 || graph.op[part] !== Op.Norm);
  for (const root of roots) needed[root] = 1;
  for (let node = size - 1; node >= 0; node--) {
    if (!needed[node] || !isOperator(graph.op[node])) continue;
    const inner = roundedArgument(graph, node);
    for (const argument of inner === NONE ? termsIn(node) : [inner]) needed[argument] = 1;
  }

  const smooth: Node[] = [];
  for (let node = 0; node < size; node++) {
    const op: Op = graph.op[node];
    smooth[node] = node;
    if (!needed[node] || !isOperator(op)) continue;
    const [left, right, inner] = [graph.left[node], graph.right[node], roundedArgument(graph, node)];
    const [a, b] = [smooth[left], right === NONE ? NONE : smooth[right]];
    if (inner !== NONE) {
      const base = graph.apply(Op.Add, smooth[inner], graph.constant(0));
      origin[base] = origin[graph.op[left] === Op.Abs ? inner : left];
      smooth[node] = graph.apply(op, base, right === left ? base : b);
    } else if (op === Op.Norm) {
      const terms = termsIn(node);
      const { length, direction } = polarFormOf(node, terms);
      smooth[node] = graph.sum(terms.map((term, i) => graph.apply(Op.Mul, direction[i], smooth[term])));
      origin[smooth[node]] = length;
      continue;
    } else if (op === Op.Abs) {
      smooth[node] = graph.apply(Op.Mul, weightOf(node), a);
    } else if (isKink(op)) {
      smooth[node] = graph.apply(Op.Add, b, graph.apply(Op.Mul, weightOf(node), graph.apply(Op.Sub, a, b)));
    } else if (a !== left || b !== right) {
      smooth[node] = graph.apply(op, a, b);
    }
    if (smooth[node] !== node) origin[smooth[node]] = origin[node];
  }
  return roots.map((root) => smooth[root]);
}

/**
 * u, where `node` is an even power of |u| or a power above 1 of max(u, 0) or min(u, 0), and otherwise NONE. The
 * power rounds the corner off. A weight there could move without any effect, and every corner would look stationary.
 */
function roundedArgument(graph: Graph, node: Node): Node {
  const { op, left, right } = graph;
  const isSquare = op[node] === Op.Square || (op[node] === Op.Mul && left[node] === right[node]);
  const isPower = op[node] === Op.Pow && op[right[node]] === Op.Constant;
  const power = isSquare ? 2 : isPower ? graph.number(right[node]) : 0;
  const kink = left[node];
  if (power <= 1 || !isKink(op[kink])) return NONE;
  if (op[kink] === Op.Abs) return power % 2 === 0 ? left[kink] : NONE;
  const isZero = (side: Node): boolean => op[side] === Op.Constant && graph.number(side) === 0;
  return isZero(right[kink]) ? left[kink] : isZero(left[kink]) ? right[kink] : NONE;
}
