import { expect, test } from "vitest";
import { createEvaluator } from "../../src/autodiff/evaluator";
import { Graph } from "../../src/core/graph";
import { Op, type Defined, type Operator } from "../../src/core/operations";
import { assertClose, dense } from "./support";
import { ELEMENTARY } from "../support/operations";

const { sin, cos, tan, sinh, cosh, tanh, exp, log, sqrt, sign, LN10 } = Math;

/** [∂a, ∂aa] of one argument, or [∂a, ∂aa, ∂b, ∂ab, ∂bb] of two. */
const ANALYTIC: Record<Exclude<Operator, Defined>, (a: number, b: number) => number[]> = {
  [Op.Add]: () => [1, 0, 1, 0, 0],
  [Op.Sub]: () => [1, 0, -1, 0, 0],
  [Op.Mul]: (a, b) => [b, 0, a, 1, 0],
  [Op.Div]: (a, b) => [1 / b, 0, -a / b ** 2, -1 / b ** 2, (2 * a) / b ** 3],
  [Op.Pow]: (a, b) => [
    b * a ** (b - 1),
    b * (b - 1) * a ** (b - 2),
    a ** b * log(a),
    a ** (b - 1) * (1 + b * log(a)),
    a ** b * log(a) ** 2,
  ],
  [Op.Atan2]: (a, b) => {
    const r = a * a + b * b;
    return [b / r, (-2 * a * b) / r ** 2, -a / r, (a * a - b * b) / r ** 2, (2 * a * b) / r ** 2];
  },
  [Op.Min]: (a, b) => [+(a < b), 0, +(b < a), 0, 0],
  [Op.Max]: (a, b) => [+(a > b), 0, +(b > a), 0, 0],
  [Op.Neg]: () => [-1, 0],
  [Op.Square]: (a) => [2 * a, 2],
  [Op.Sqrt]: (a) => [0.5 * a ** -0.5, -0.25 * a ** -1.5],
  [Op.Exp]: (a) => [exp(a), exp(a)],
  [Op.Log]: (a) => [1 / a, -1 / a ** 2],
  [Op.Log10]: (a) => [1 / (a * LN10), -1 / (a * a * LN10)],
  [Op.Sin]: (a) => [cos(a), -sin(a)],
  [Op.Cos]: (a) => [-sin(a), -cos(a)],
  [Op.Tan]: (a) => [1 / cos(a) ** 2, (2 * tan(a)) / cos(a) ** 2],
  [Op.Asin]: (a) => [1 / sqrt(1 - a * a), a / (1 - a * a) ** 1.5],
  [Op.Acos]: (a) => [-1 / sqrt(1 - a * a), -a / (1 - a * a) ** 1.5],
  [Op.Atan]: (a) => [1 / (1 + a * a), (-2 * a) / (1 + a * a) ** 2],
  [Op.Sinh]: (a) => [cosh(a), sinh(a)],
  [Op.Cosh]: (a) => [sinh(a), cosh(a)],
  [Op.Tanh]: (a) => [1 / cosh(a) ** 2, (-2 * tanh(a)) / cosh(a) ** 2],
  [Op.Asinh]: (a) => [1 / sqrt(1 + a * a), -a / (1 + a * a) ** 1.5],
  [Op.Acosh]: (a) => [1 / sqrt(a * a - 1), -a / (a * a - 1) ** 1.5],
  [Op.Atanh]: (a) => [1 / (1 - a * a), (2 * a) / (1 - a * a) ** 2],
  [Op.Sigmoid]: (a) => [exp(a) / (1 + exp(a)) ** 2, (exp(a) * (1 - exp(a))) / (1 + exp(a)) ** 3],
  [Op.Softplus]: (a) => [exp(a) / (1 + exp(a)), exp(a) / (1 + exp(a)) ** 2],
  [Op.Erf]: (a) => [(2 * exp(-a * a)) / sqrt(Math.PI), (-4 * a * exp(-a * a)) / sqrt(Math.PI)],
  [Op.Abs]: (a) => [sign(a), 0],
};

test.each(ELEMENTARY)("$name has its analytic first and second derivatives", ({ op, arity, value }) => {
  const g = new Graph();
  const evaluator = createEvaluator(
    g,
    2,
    g.apply(op, g.variable(0), arity === 2 ? g.variable(1) : undefined),
    [],
  );
  let checked = 0;
  for (const a of [-7.3, -0.6, 0.1, 0.9, 1.5, 12.7]) {
    for (const b of [-1.3, 0, 1, 2.1]) {
      const expected = [value(a, b), ...ANALYTIC[op as Exclude<Operator, Defined>](a, b)];
      if (!expected.every(Number.isFinite)) continue;
      const { value: y, gradient, hessian } = dense(evaluator, [a, b]);
      const found = [y, gradient[0], hessian[0][0], gradient[1], hessian[0][1], hessian[1][1]];
      expected.forEach((entry, k) => assertClose(found[k], entry, 1e-12, `entry ${k} at ${a}, ${b}`));
      checked++;
    }
  }
  expect(checked).toBeGreaterThanOrEqual(8);
});

function ofOneVariable(build: (g: Graph, x: number) => number, x: number, parameter = 0) {
  const g = new Graph();
  const evaluator = createEvaluator(g, 1, build(g, g.variable(0)), []);
  evaluator.setParameters([parameter]);
  const { value, gradient, hessian } = dense(evaluator, [x]);
  return [value + 0, gradient[0], hessian[0][0]];
}

test("x·exp(x), which nested tf.grad gets wrong", () => {
  const [, first, second] = ofOneVariable((g, x) => g.apply(Op.Mul, x, g.apply(Op.Exp, x)), 1.5);
  assertClose(first, 2.5 * exp(1.5), 1e-15);
  assertClose(second, 3.5 * exp(1.5), 1e-15);
});

test.each([
  [0, 0, [1, 0, 0]],
  [0, 1, [0, 1, 0]],
  [0, 2, [0, 0, 2]],
  [0, 3, [0, 0, 0]],
  [0, 1.2, [0, 0, Infinity]],
  [-2, 3, [-8, 12, -12]],
  [-2, -1, [-0.5, -0.25, -0.25]],
])("%d to the power %d, as a constant and as a parameter", (x, exponent, expected) => {
  expect(ofOneVariable((g, x) => g.apply(Op.Pow, x, g.constant(exponent)), x)).toEqual(expected);
  expect(ofOneVariable((g, x) => g.apply(Op.Pow, x, g.parameter(0)), x, exponent)).toEqual(expected);
});

test("a kink has the derivative of one side", () => {
  expect(ofOneVariable((g, x) => g.apply(Op.Abs, x), 0)).toEqual([0, 1, 0]);
  expect(ofOneVariable((g, x) => g.apply(Op.Max, x, g.constant(0)), 0)).toEqual([0, 1, 0]);
  expect(ofOneVariable((g, x) => g.apply(Op.Min, x, x), 2)).toEqual([2, 1, 0]);
});

test("saturated activations stay finite", () => {
  for (const op of [Op.Tanh, Op.Sigmoid, Op.Softplus] as const) {
    for (const x of [-1000, 1000]) {
      expect(ofOneVariable((g, x) => g.apply(op, x), x).every(Number.isFinite)).toBe(true);
    }
  }
});

test("a coefficient of zero silences an infinite slope but not an undefined value", () => {
  const build = (g: Graph, x: number) => g.apply(Op.Mul, g.constant(0), g.apply(Op.Sqrt, x));
  expect(ofOneVariable(build, 0)).toEqual([0, 0, 0]);
  expect(ofOneVariable(build, -1)[0]).toBeNaN();
});
