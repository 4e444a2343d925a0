import type { Node } from "../graph";
import type { Algebra } from "../operations";
import { Op } from "../portable/nodes";
import { type Builder, type Definition, type Interval, joinAll, type Lowering } from "./definition";

const nearest = ([low, high]: Interval): number => Math.max(low, -high, 0);
const farthest = ([low, high]: Interval): number => Math.max(-low, high);

/** u/‖·‖, and at the origin the subgradient 0. */
const share = (m: Algebra, u: number, y: number): number =>
  m.apply(Op.Div, u, m.apply(Op.Add, y, m.isZero(y)));

export function sumOfSquares(build: Builder, terms: readonly Node[]): Node {
  const squares = terms.map((term) => build.apply(Op.Square, term));
  return joinAll(build, Op.Add, squares);
}

/**
 * Polar form: u = t·d, with 0 ≤ 1 − ‖d‖² ⊥ t ≥ 0. Then t is ‖u‖, and d is a subgradient of the norm, which ranges
 * over the unit ball where u is zero. The rows come in the order of `terms`. Returns t and d.
 */
export function polarForm(lowering: Lowering, terms: readonly Node[]): { length: Node; direction: Node[] } {
  const { node, operands } = lowering.original;
  const length = lowering.addVariable("", node, 0);
  const direction = operands.map((u, i) =>
    lowering.addVariable(`direction ${i + 1}`, lowering.apply(Op.Div, u, node)),
  );
  terms.forEach((u, i) =>
    lowering.addEquality(lowering.apply(Op.Sub, lowering.apply(Op.Mul, length, direction[i]), u)),
  );
  lowering.addPair(lowering.apply(Op.Sub, lowering.constant(1), sumOfSquares(lowering, direction)), length);
  return { length, direction };
}

/** The Euclidean norm. */
export const norm: Definition = {
  name: "norm",
  arity: 2,
  since: 3,
  isAssociative: true,
  value: (a, b) => Math.hypot(a, b),
  rules: [
    (m: Algebra, a: number, y: number): number => share(m, a, y),
    (m: Algebra, _: number, y: number, b: number): number => share(m, b, y),
  ],
  slopes: (a, b, y) => [a / y, b / y],
  range: (a, b) => [Math.hypot(nearest(a), nearest(b)), Math.hypot(farthest(a), farthest(b))],
  convexTrend: ([low, high]) => (low >= 0 ? 1 : high <= 0 ? -1 : 0),
  plain: (build, terms) => build.apply(Op.Sqrt, sumOfSquares(build, terms)),
  latex: ["\\left\\|\\left(", (): string => ", ", "\\right)\\right\\|"],
};
