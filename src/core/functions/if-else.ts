// ifElse(c, a, b) is a where c ≥ 0, and b elsewhere. compile/conditionals/ lowers it.
import type { Algebra } from "../operations";
import { Op } from "../portable/nodes";
import { composite, type Definition, type Interval } from "./definition";

/** The second argument where the sign of the first is the one asked for, and elsewhere 0, even if that has no value. */
function branch(isThen: boolean): Definition {
  const holds = (c: number): boolean => c >= 0 === isThen;
  const step = (m: Algebra, c: number): number =>
    isThen ? m.step(c) : m.apply(Op.Sub, m.constant(1), m.step(c));
  return {
    name: "",
    text: [isThen ? "when(" : "unless(", (): string => ", ", ")"],
    arity: 2,
    since: Infinity,
    value: (c, a) => (Number.isNaN(c) ? NaN : holds(c) ? a : 0),
    rules: [(m): number => m.constant(0), step],
    plain: (build, [c, a]) =>
      build.call(Op.IfElse, isThen ? [c, a, build.constant(0)] : [c, build.constant(0), a]),
    slopes: (c) => [0, Number(holds(c))],
    range: (c, a): Interval => {
      if (holds(c[0]) === holds(c[1])) return holds(c[0]) ? a : [0, 0];
      return [Math.min(a[0], 0), Math.max(a[1], 0)];
    },
  };
}

export const when: Definition = branch(true);
export const unless: Definition = branch(false);

export const ifElse: Definition = {
  ...composite({
    name: "ifElse",
    since: 3,
    formula: (build, [c, a, b]) =>
      build.apply(Op.Add, build.apply(Op.When, c, a), build.apply(Op.Unless, c, b)),
    check: (_, operands) => (operands.length === 3 ? undefined : "needs a condition and two branches"),
    latex: [
      "\\begin{cases} ",
      (k): string => (k === 1 ? " & \\text{if } " : " \\\\ "),
      " & \\text{otherwise} \\end{cases}",
    ],
  }),
  // A .nl file has it as it is.
  plain: undefined,
};
