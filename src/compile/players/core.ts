import type { Graph, Node } from "../../core/graph";
import { countUses, operandsOf } from "../../core/operands";
import { isOperator, Op } from "../../core/operations";
import { sumOf, termsOf, type WeightedNode } from "../../core/sums";
import { signed } from "./graph";

/** A function with the same minimisers as a player's cost: cost = h(core) + a constant, with h increasing. */
export interface Core {
  readonly node: Node;
  /** h′(core), by which the core's multipliers become the cost's. Absent when it is 1. */
  readonly slope?: Node;
}

/**
 * Takes from `cost` the terms that the player cannot change and, if `mayRescale`, the increasing functions
 * around it that flatten it. The gradient of u⁴ has no slope at the optimum, which is then found to
 * few digits; that of u² has. A norm is squared, for a derivative at zero, unless the player
 * `hasRows`, whose multipliers would then be undefined.
 */
export function coreOf(graph: Graph, cost: Node, mayRescale: boolean, hasRows: boolean): Core {
  const uses = countUses(graph, [cost]);
  const isShared = (node: Node): boolean => uses[node] > 1;
  const ownTerms = (head: Node): WeightedNode[] =>
    termsOf(graph, head, isShared).filter(
      ({ node }) => isOperator(graph.op[node]) || isVariable(graph, node),
    );

  // Throughout, d(cost) = factor · Π slopes · d(node), and each of the slopes is nonnegative.
  let factor = 1;
  const slopes: Node[] = [];
  let node = cost;
  for (;;) {
    const terms = ownTerms(node);
    if (terms.length !== 1) {
      node = sumOf(graph, terms);
      break;
    }
    factor *= terms[0].weight;
    node = terms[0].node;
    const scaled = withoutFactor(graph, node);
    const power = integerPower(graph, node);
    if (scaled) {
      factor *= scaled.factor;
      node = scaled.node;
    } else if (!mayRescale) {
      break;
    } else if (graph.op[node] === Op.Exp) {
      slopes.push(node);
      node = graph.left[node];
    } else if (graph.op[node] === Op.Sqrt && !hasRows && isSumOfSquares(graph, graph.left[node], isShared)) {
      slopes.push(graph.apply(Op.Div, graph.constant(0.5), node));
      node = graph.left[node];
    } else if (graph.op[node] === Op.Norm && !hasRows) {
      slopes.push(graph.apply(Op.Div, graph.constant(0.5), node));
      node = graph.sum(operandsOf(graph, node, isShared).map((term) => graph.apply(Op.Square, term)));
    } else if (power && power.exponent % 2 === 1) {
      factor *= power.exponent;
      slopes.push(graph.apply(Op.Pow, power.base, graph.constant(power.exponent - 1)));
      node = power.base;
    } else {
      if (power) {
        factor *= power.exponent / 2;
        slopes.push(graph.apply(Op.Pow, power.base, graph.constant(power.exponent - 2)));
        node = graph.apply(Op.Square, power.base);
      }
      break;
    }
  }
  if (slopes.length === 0)
    return {
      node:
        Math.abs(factor) === 1
          ? signed(graph, node, factor)
          : graph.apply(Op.Mul, graph.constant(factor), node),
    };
  const slope = slopes.reduce((a, b) => graph.apply(Op.Mul, a, b), graph.constant(Math.abs(factor)));
  return { node: signed(graph, node, factor), slope };
}

/** A node with the same sign as `node` everywhere: u for 4u³, whose root is then a simple one. */
export function withSameSign(graph: Graph, node: Node): Node {
  let result = node;
  let sign = 1;
  for (let inner = node; ;) {
    const scaled = withoutFactor(graph, inner);
    const power = integerPower(graph, inner);
    if (scaled) {
      sign *= Math.sign(scaled.factor);
      inner = scaled.node;
    } else if (power && power.exponent % 2 === 1) {
      inner = power.base;
      result = signed(graph, inner, sign);
    } else {
      return result;
    }
  }
}

function isSumOfSquares(graph: Graph, head: Node, isShared: (node: Node) => boolean): boolean {
  return termsOf(graph, head, isShared).every(({ node, weight }) => {
    const [op, a, b] = [graph.op[node], graph.left[node], graph.right[node]];
    const isEven = op === Op.Pow && graph.op[b] === Op.Constant && graph.number(b) % 2 === 0;
    return weight > 0 && (op === Op.Square || (op === Op.Mul && a === b) || isEven);
  });
}

function isVariable(graph: Graph, node: Node): boolean {
  return graph.op[node] === Op.Variable;
}

/** Reads `node` as a nonzero constant times another node. */
function withoutFactor(graph: Graph, node: Node): { factor: number; node: Node } | undefined {
  const op: Op = graph.op[node];
  const a = graph.left[node];
  const b = graph.right[node];
  const isFactor = (k: Node): boolean => graph.op[k] === Op.Constant && graph.number(k) !== 0;
  if (op === Op.Neg) return { factor: -1, node: a };
  if (op === Op.Mul && isFactor(a)) return { factor: graph.number(a), node: b };
  if (op === Op.Mul && isFactor(b)) return { factor: graph.number(b), node: a };
  if (op === Op.Div && isFactor(b)) return { factor: 1 / graph.number(b), node: a };
  return undefined;
}

/** Reads `node` as a whole power, the third or a higher one. */
function integerPower(graph: Graph, node: Node): { base: Node; exponent: number } | undefined {
  let base = node;
  let exponent = 1;
  for (; ; base = graph.left[base]) {
    const right = graph.right[base];
    const step = graph.op[base] === Op.Pow && graph.op[right] === Op.Constant ? graph.number(right) : NaN;
    if (graph.op[base] === Op.Square) exponent *= 2;
    else if (Number.isInteger(step) && step >= 2) exponent *= step;
    else return exponent >= 3 ? { base, exponent } : undefined;
  }
}
