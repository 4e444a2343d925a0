// Values and derivatives against formulas that are written out here, at arguments up to ±1e4 and at zero.
import fc from "fast-check";
import { expect, it } from "vitest";
import {
  type Expr,
  ifElse,
  log,
  logSumExp,
  Model,
  norm,
  piecewise,
  softmax,
  type Variable,
  xLogX,
} from "../../dsl";
import { storeOf } from "../../dsl/internals";
import { expectClose } from "../support/solved";

const argument = fc.oneof(
  fc.constantFrom(0, 1e4, -1e4),
  fc.integer({ min: -3000, max: 3000 }).map((k) => k / 1000),
  fc.integer({ min: -1e7, max: 1e7 }).map((k) => k / 1000),
);
const vector = fc.array(argument, { minLength: 2, maxLength: 6 });
const OPTIONS = { seed: 22, numRuns: 80 };

function calculus(f: (x: Variable[]) => Expr, point: number[]) {
  const model = new Model();
  const x = model.vars("x", point.length);
  const e = f(x);
  const at = { variable: (j: number) => point[j], parameter: () => NaN };
  return {
    value: storeOf(model).evaluator.value(e.node, at),
    gradient: model.gradient(e, x, point),
    hessian: point.map((_, i) =>
      model.hessianVector(
        e,
        x,
        point,
        point.map((_, j) => Number(i === j)),
      ),
    ),
  };
}

const square = (size: number, entry: (i: number, j: number) => number) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

function sharesOf(point: number[]) {
  const most = Math.max(...point);
  const total = point.reduce((sum, value) => sum + Math.exp(value - most), 0);
  return { value: most + Math.log(total), p: point.map((value) => Math.exp(value - most) / total) };
}

it("logSumExp has the shares as its gradient, and their covariance as its Hessian", () => {
  const property = fc.property(vector, (point) => {
    const { value, p } = sharesOf(point);
    const hessian = square(p.length, (i, j) => p[i] * (Number(i === j) - p[j]));
    expectClose(calculus(logSumExp, point), { value, gradient: p, hessian }, 1e-10);
  });
  fc.assert(property, OPTIONS);
});

it("softmax has the derivatives of a logit share", () => {
  const property = fc.property(vector, (point) => {
    const { p } = sharesOf(point);
    const d = p.map((share, i) => Number(i === 0) - share);
    const hessian = square(p.length, (i, j) => p[0] * (d[i] * d[j] - p[i] * (Number(i === j) - p[j])));
    const expected = { value: p[0], gradient: d.map((slope) => p[0] * slope), hessian };
    expectClose(
      calculus((x) => softmax(x)[0], point),
      expected,
      1e-10,
    );
  });
  fc.assert(property, OPTIONS);
});

it("norm has the derivatives of a length, also where some of its terms are zero", () => {
  const property = fc.property(vector, (point) => {
    const value = Math.sqrt(point.reduce((sum, u) => sum + u * u, 0));
    fc.pre(value > 0);
    const gradient = point.map((u) => u / value);
    const hessian = square(point.length, (i, j) => (Number(i === j) - gradient[i] * gradient[j]) / value);
    expectClose(calculus(norm, point), { value, gradient, hessian }, 1e-10);
  });
  fc.assert(property, OPTIONS);
  const { value, gradient, hessian } = calculus(norm, [0, 0, 0]);
  expectClose([value, gradient], [0, [0, 0, 0]], 0);
  expect(hessian.flat().every(Number.isFinite)).toBe(true);
});

it("xLogX is x log x, is 0 at 0, and has no value below", () => {
  const of = (x: number) => calculus(([v]) => xLogX(v), [x]);
  const property = fc.property(argument.map(Math.abs).filter(Boolean), (x) =>
    expectClose(of(x), { value: x * Math.log(x), gradient: [1 + Math.log(x)], hessian: [[1 / x]] }, 1e-12),
  );
  fc.assert(property, OPTIONS);
  expect([of(0).value, of(0).gradient, of(-1).value]).toEqual([0, [-Infinity], NaN]);
});

it("piecewise is the line through the two nearest points", () => {
  const knots = fc.uniqueArray(fc.integer({ min: -9, max: 9 }), { minLength: 2, maxLength: 6 });
  const heights = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 6, maxLength: 6 });
  const property = fc.property(knots, heights, argument, (xs, ys, x) => {
    xs.sort((a, b) => a - b);
    const k = Math.min(
      Math.max(
        xs.findLastIndex((knot) => knot <= x),
        0,
      ),
      xs.length - 2,
    );
    const slope = (ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k]);
    const found = calculus(
      ([v]) =>
        piecewise(
          v,
          xs.map((knot, i) => [knot, ys[i]]),
        ),
      [x],
    );
    expectClose(found, { value: ys[k] + slope * (x - xs[k]), gradient: [slope], hessian: [[0]] }, 1e-9);
  });
  fc.assert(property, OPTIONS);
});

it("ifElse has the value and the derivatives of the branch that is taken, whatever the other has", () => {
  const property = fc.property(argument, (x) => {
    const expected =
      x <= 0
        ? { value: x ** 3, gradient: [3 * x * x], hessian: [[6 * x]] }
        : { value: Math.log(x), gradient: [1 / x], hessian: [[-1 / x ** 2]] };
    expectClose(
      calculus(([v]) => ifElse(v.le(0), v.pow(3), log(v)), [x]),
      expected,
      1e-12,
    );
  });
  fc.assert(property, OPTIONS);
});
