import type { Graph, Node } from "../core/graph";
import { definitionOf, Op, type Operator } from "../core/operations";
import type { Ranges } from "./ranges";

/** What is known of a node as a function of the variables, as flags. An affine node has both curvatures. */
export const CONVEX = 1;
export const CONCAVE = 2;
export const AFFINE = CONVEX | CONCAVE;
const FIXED = 4;
const CONSTANT = AFFINE | FIXED;
const UNKNOWN = 0;

/** A function of one argument over that argument's range: its curvature, and 1, -1 or 0 for its trend. */
type Outer = readonly [curvature: number, trend: number];

/** The curvature of every node that the rules for sums and compositions of convex functions can settle. */
export function curvatures(graph: Graph, order: Iterable<Node>, ranges: Ranges): Uint8Array {
  const { low, high } = ranges;
  const shape = new Uint8Array(graph.size);

  // Whether a node is a sum of squares of affine functions, whose root is a norm.
  const squares = new Uint8Array(graph.size);
  const isSquares = (node: Node): boolean => {
    const [op, a, b] = [graph.op[node], graph.left[node], graph.right[node]];
    if (shape[node] === CONSTANT) return low[node] >= 0;
    if (op === Op.Add) return !!(squares[a] & squares[b]);
    if (op === Op.Mul && a !== b)
      return !!(squares[a] & squares[b]) && (shape[a] === CONSTANT || shape[b] === CONSTANT);
    const isSquare =
      op === Op.Square || op === Op.Mul || (op === Op.Pow && shape[b] === CONSTANT && low[b] === 2);
    return isSquare && shape[a] === AFFINE;
  };

  // Whether a node's logarithm is convex, as that of a sum of exponentials is.
  const logConvex = new Uint8Array(graph.size);
  const isLogConvex = (node: Node): boolean => {
    const [op, a, b] = [graph.op[node], graph.left[node], graph.right[node]];
    if (shape[node] === CONSTANT) return low[node] >= 0;
    if (op === Op.Exp) return !!(shape[a] & CONVEX);
    return (op === Op.Add || op === Op.Mul) && !!(logConvex[a] & logConvex[b]);
  };

  const product = (a: Node, b: Node): number => {
    if (shape[a] === CONSTANT) return scaled(shape[b], low[a]);
    if (a === b) return compose(power(2, low[a], high[a]), shape[a]);
    const isEntropy = graph.op[b] === Op.Log && graph.left[b] === a && shape[a] === AFFINE;
    return isEntropy ? CONVEX : UNKNOWN;
  };

  const rule = (op: Operator, a: Node, b: Node): number => {
    if (shape[a] === CONSTANT && (b < 0 || shape[b] === CONSTANT)) return CONSTANT;
    const trend = definitionOf(op)?.convexTrend;
    if (trend) {
      const through = (u: Node): number => compose([CONVEX, trend([low[u], high[u]])], shape[u]);
      return b < 0 ? through(a) : through(a) & through(b);
    }
    switch (op) {
      case Op.Add:
        return shape[a] & shape[b];
      case Op.Sub:
        return shape[a] & flipped(shape[b]);
      case Op.Mul:
        return product(a, b) | product(b, a);
      case Op.Div:
        if (shape[b] === CONSTANT) return scaled(shape[a], low[b]);
        return shape[a] === CONSTANT
          ? scaled(compose(power(-1, low[b], high[b]), shape[b]), low[a])
          : UNKNOWN;
      case Op.Pow:
        if (shape[b] === CONSTANT) return compose(power(low[b], low[a], high[a]), shape[a]);
        return shape[a] === CONSTANT && low[a] > 0
          ? compose([CONVEX, Math.sign(low[a] - 1)], shape[b])
          : UNKNOWN;
      case Op.Max:
        return shape[a] & shape[b] & CONVEX;
      case Op.Min:
        return shape[a] & shape[b] & CONCAVE;
      default:
        if ((op === Op.Sqrt && squares[a]) || (op === Op.Log && logConvex[a])) return CONVEX;
        return compose(outer(op, low[a], high[a]), shape[a]);
    }
  };

  for (const node of order) {
    const op: Op = graph.op[node];
    if (op === Op.Variable) shape[node] = AFFINE;
    else if (op === Op.Constant || op === Op.Parameter) shape[node] = CONSTANT;
    else shape[node] = rule(op, graph.left[node], graph.right[node]);
    // The rules read a constant's value from its range.
    if (shape[node] === CONSTANT && low[node] !== high[node]) shape[node] = AFFINE;
    squares[node] = Number(isSquares(node));
    logConvex[node] = Number(isLogConvex(node));
  }
  return shape;
}

function flipped(shape: number): number {
  return (shape & FIXED) | (shape & CONVEX ? CONCAVE : 0) | (shape & CONCAVE ? CONVEX : 0);
}

function scaled(shape: number, factor: number): number {
  return factor === 0 ? CONSTANT : factor > 0 ? shape : flipped(shape);
}

function compose([curvature, trend]: Outer, inner: number): number {
  if ((inner & AFFINE) === AFFINE) return curvature;
  return trend === 0 ? UNKNOWN : curvature & (trend > 0 ? inner : flipped(inner));
}

/** 1 for a range of nonnegative numbers, -1 for one of nonpositive numbers, and 0 for any other. */
function sideOf(low: number, high: number): number {
  return low >= 0 ? 1 : high <= 0 ? -1 : 0;
}

/** The curvature of an odd function that has the curvature `right` to the right of zero. */
function odd(right: number, low: number, high: number): number {
  const side = sideOf(low, high);
  return side === 0 ? UNKNOWN : scaled(right, side);
}

function power(exponent: number, low: number, high: number): Outer {
  const whole = Number.isInteger(exponent);
  if (exponent === 0 || exponent === 1) return [AFFINE, exponent];
  if (exponent < 0) return low >= 0 || !whole ? [CONVEX, -1] : [UNKNOWN, 0];
  if (exponent < 1) return [CONCAVE, 1];
  if (!whole) return [CONVEX, low >= 0 ? 1 : 0];
  return exponent % 2 === 0 ? [CONVEX, sideOf(low, high)] : [odd(CONVEX, low, high), 1];
}

function outer(op: Operator, low: number, high: number): Outer {
  switch (op) {
    case Op.Neg:
      return [AFFINE, -1];
    case Op.Square:
    case Op.Abs:
    case Op.Cosh:
      return [CONVEX, sideOf(low, high)];
    case Op.Exp:
    case Op.Softplus:
      return [CONVEX, 1];
    case Op.Sqrt:
    case Op.Log:
    case Op.Log10:
    case Op.Acosh:
      return [CONCAVE, 1];
    case Op.Sinh:
      return [odd(CONVEX, low, high), 1];
    case Op.Tanh:
    case Op.Atan:
    case Op.Asinh:
    case Op.Sigmoid:
    case Op.Erf:
      return [odd(CONCAVE, low, high), 1];
    default:
      return [UNKNOWN, 0];
  }
}
