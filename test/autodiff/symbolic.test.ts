import fc from "fast-check";
import { expect, test } from "vitest";
import { createEvaluator } from "../../src/autodiff/evaluator";
import { RowKind } from "../../src/autodiff/functions";
import { Differentiator } from "../../src/autodiff/symbolic";
import { Graph } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import {
  assertClose,
  dense,
  difference,
  isTame,
  point,
  randomGraph,
  valueAt,
  VARIABLES,
  variablesOf,
  zeros,
} from "./support";

test("derivatives of random graphs, to the third, agree with finite differences", () => {
  const index = fc.nat(VARIABLES - 1);
  const property = fc.property(
    randomGraph(),
    point(VARIABLES),
    point(2),
    fc.tuple(index, index, index),
    ({ graph, roots }, x, p, order) => {
      fc.pre(isTame(graph, roots, x, p));
      const differentiator = new Differentiator(graph);
      let node = graph.sum(roots);
      for (const j of order) {
        const [derivative] = differentiator.gradient(node, [j, (j + 1) % VARIABLES]);
        const expected = difference((y) => valueAt(graph, node, y, p), x, j);
        assertClose(valueAt(graph, derivative, x, p), expected, 1e-6);
        node = derivative;
      }
    },
  );
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test("the fourth derivative of x·exp(x) is (x + 4)·exp(x)", () => {
  const g = new Graph();
  const x = g.variable(0);
  const differentiator = new Differentiator(g);
  const [first] = differentiator.gradient(g.apply(Op.Mul, x, g.apply(Op.Exp, x)), [0]);
  const [second] = differentiator.gradient(first, [0]);
  assertClose(dense(createEvaluator(g, 1, second, []), [1.5]).hessian[0][0], 5.5 * Math.exp(1.5), 1e-14);
});

test("the gradient of a quadratic is affine, and a zero derivative is the constant 0", () => {
  const g = new Graph();
  const [x, y] = variablesOf(g, 2);
  const square = g.apply(Op.Pow, g.apply(Op.Sub, x, y), g.constant(2));
  const root = g.sum([square, g.apply(Op.Pow, x, g.constant(1)), g.apply(Op.Div, y, g.constant(4))]);
  const gradient = new Differentiator(g).gradient(root, [0, 1, 2]);
  const evaluator = createEvaluator(g, 3, undefined, gradient);
  expect([...evaluator.rowKinds]).toEqual([RowKind.Affine, RowKind.Affine, RowKind.Affine]);
  expect(dense(evaluator, [0, 3, 0], 1, [0, 0, 0]).rows).toEqual([-5, 6.25, 0]);
  expect([g.op[gradient[2]], g.number(gradient[2])]).toEqual([Op.Constant, 0]);
});

test("a kink is refused only where it holds a variable of the gradient", () => {
  const g = new Graph();
  const [x, y] = variablesOf(g, 2);
  const root = g.apply(Op.Mul, x, g.apply(Op.Abs, y));
  const differentiator = new Differentiator(g);
  expect(valueAt(g, differentiator.gradient(root, [0])[0], [1, -3])).toBe(3);
  expect(() => differentiator.gradient(root, [1])).toThrow(ModelError);
});

test("firms that share one total output get their marginal revenues in linear space", () => {
  const n = 20_000;
  const g = new Graph();
  const q = variablesOf(g, n);
  const total = g.sum(q);
  const revenues = q.map((own) => g.apply(Op.Mul, own, g.apply(Op.Pow, total, g.constant(-0.5))));
  const differentiator = new Differentiator(g);
  const marginal = revenues.map((revenue, j) => differentiator.gradient(revenue, [j])[0]);
  expect(g.size).toBeLessThan(12 * n);
  const x = zeros(n).map((_, j) => j + 1);
  const output = (n * (n + 1)) / 2;
  for (const j of [0, 1, n - 1]) {
    assertClose(valueAt(g, marginal[j], x) * Math.sqrt(output), 1 - x[j] / (2 * output), 1e-13);
  }
});
