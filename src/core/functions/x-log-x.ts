import type { Algebra } from "../operations";
import { Op } from "../portable/nodes";
import type { Definition } from "./definition";

const value = (x: number): number => (x === 0 ? 0 : x * Math.log(x));

/** x·log x, the negative of entropy, with its limit of 0 at 0. */
export const xLogX: Definition = {
  name: "xLogX",
  arity: 1,
  since: 3,
  value,
  rules: [(m: Algebra, x: number): number => m.apply(Op.Add, m.apply(Op.Log, x), m.constant(1))],
  // At 0 it is that at the least positive number, so a finite multiplier can hold x there.
  slopes: (x) => [1 + Math.log(x || Number.MIN_VALUE), 0],
  domain: [0, Infinity],
  range: ([low, high]) => [
    value(Math.min(Math.max(1 / Math.E, low), high)),
    Math.max(value(low), value(high)),
  ],
  convexTrend: ([low, high]) => (low >= 1 / Math.E ? 1 : high <= 1 / Math.E ? -1 : 0),
  plain: (build, [x]) => {
    const isZero = build.apply(Op.Neg, build.apply(Op.Abs, x));
    return build.call(Op.IfElse, [isZero, build.constant(0), build.apply(Op.Mul, x, build.apply(Op.Log, x))]);
  },
};
