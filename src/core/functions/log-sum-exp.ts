import type { Node } from "../graph";
import type { Algebra } from "../operations";
import { Op } from "../portable/nodes";
import { type Definition, joinAll, type Lowering } from "./definition";

/** log(eᵃ + eᵇ), with the larger taken out so that nothing overflows. */
function value(a: number, b: number): number {
  return a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** The variable v with Σ exp(termᵢ − v) = 1. The Hessian of that row couples each term with v alone. */
export function implicitForm(lowering: Lowering, terms: readonly Node[]): Node {
  const total = lowering.addVariable("", lowering.original.node);
  const shares = terms.map((term) => lowering.apply(Op.Exp, lowering.apply(Op.Sub, term, total)));
  lowering.addEquality(lowering.apply(Op.Sub, joinAll(lowering, Op.Add, shares), lowering.constant(1)));
  return total;
}

export const logSumExp: Definition = {
  name: "logSumExp",
  arity: 2,
  since: 3,
  isAssociative: true,
  value,
  rules: [
    (m: Algebra, a: number, _: number, b: number): number => m.apply(Op.Sigmoid, m.apply(Op.Sub, a, b)),
    (m: Algebra, a: number, _: number, b: number): number => m.apply(Op.Sigmoid, m.apply(Op.Sub, b, a)),
  ],
  slopes: (a, b) => [1 / (1 + Math.exp(b - a)), 1 / (1 + Math.exp(a - b))],
  range: (a, b) => [value(a[0], b[0]), value(a[1], b[1])],
  convexTrend: () => 1,
  plain: (build, terms) => {
    // The largest constant is taken out, since a file holds its exponential as a number, which could overflow.
    const largest = terms.reduce(
      (most, term) => Math.max(most, build.numberAt(term) ?? -Infinity),
      -Infinity,
    );
    const shift = build.constant(largest > -Infinity ? largest : 0);
    const powers = terms.map((term) => build.apply(Op.Exp, build.apply(Op.Sub, term, shift)));
    return build.apply(Op.Add, build.apply(Op.Log, joinAll(build, Op.Add, powers)), shift);
  },
};
