import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SWEEPS } from "../../src/autodiff/library";
import { createEvaluator } from "../../src/autodiff/evaluator";
import { RowKind } from "../../src/autodiff/functions";
import { newArena } from "../../src/wasm/arena";
import { Graph } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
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

test("random graphs agree with finite differences", () => {
  const n = VARIABLES;
  const property = fc.property(
    randomGraph(),
    point(n),
    point(2),
    point(4),
    point(n),
    ({ graph, roots }, x, p, w, v) => {
      fc.pre(isTame(graph, roots, x, p));
      const evaluator = createEvaluator(graph, n, roots[0], roots.slice(1));
      dense(evaluator, v, 1, [1, 1, 1]);
      evaluator.setParameters(p);
      const at = (y: number[]) => dense(evaluator, y, w[0], w.slice(1));
      const { value, rows, gradient, jacobian, hessian } = at(x);
      const product = zeros(n);
      evaluator.hessianVector(w[0], Float64Array.from(w.slice(1)), Float64Array.from(v), product);
      roots.forEach((root, i) => {
        assertClose([value, ...rows][i], valueAt(graph, root, x, p), 1e-12);
        for (let j = 0; j < n; j++) {
          const expected = difference((y) => valueAt(graph, root, y, p), x, j);
          assertClose([gradient, ...jacobian][i][j], expected, 1e-6, "first derivative");
        }
      });
      for (let i = 0; i < n; i++) {
        const slope = (y: number[]) => {
          const there = at(y);
          return [there.gradient, ...there.jacobian].reduce((total, row, k) => total + w[k] * row[i], 0);
        };
        for (let j = 0; j < n; j++)
          assertClose(hessian[i][j], difference(slope, x, j), 1e-6, "second derivative");
        const expected = hessian[i].reduce((total, h, j) => total + h * v[j], 0);
        assertClose(product[i], expected, 1e-10, "product");
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("WebAssembly and JavaScript agree to the last bit, also where the memory has to move", () => {
  const n = VARIABLES;
  const choice = vi.spyOn(SWEEPS, "workspace");
  onTestFinished(() => choice.mockRestore());
  const property = fc.property(
    randomGraph(),
    point(n),
    point(4),
    fc.nat(300),
    ({ graph, roots }, x, w, room) => {
      const cramped = SWEEPS.workspace(1, newArena);
      cramped.zeros(8180 - room);
      const [first, second] = [cramped, SWEEPS.plain].map((workspace) => {
        choice.mockReturnValue(workspace);
        return dense(createEvaluator(graph, n, roots[0], roots.slice(1)), x, w[0], w.slice(1));
      });
      expect(first).toEqual(second);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("rows are classified by degree and by their parameters", () => {
  const g = new Graph();
  const [x, y, p] = [g.variable(0), g.variable(1), g.parameter(0)];
  const cases: [number, RowKind][] = [
    [g.constant(3), RowKind.Affine],
    [g.apply(Op.Div, g.apply(Op.Sub, x, y), g.apply(Op.Sqrt, g.constant(2))), RowKind.Affine],
    [g.apply(Op.Pow, x, g.constant(1)), RowKind.Affine],
    [g.apply(Op.Mul, g.constant(0), g.apply(Op.Mul, x, y)), RowKind.Affine],
    [g.apply(Op.Add, x, p), RowKind.ParametricAffine],
    [g.apply(Op.Mul, g.apply(Op.Exp, p), x), RowKind.ParametricAffine],
    [g.apply(Op.Div, x, p), RowKind.ParametricAffine],
    [g.apply(Op.Mul, g.apply(Op.Mul, p, x), y), RowKind.Quadratic],
    [g.apply(Op.Pow, g.apply(Op.Add, x, y), g.constant(2)), RowKind.Quadratic],
    [g.apply(Op.Mul, x, g.apply(Op.Square, y)), RowKind.Nonlinear],
    [g.apply(Op.Div, p, x), RowKind.Nonlinear],
  ];
  const evaluator = createEvaluator(
    g,
    2,
    undefined,
    cases.map(([node]) => node),
  );
  expect([...evaluator.rowKinds]).toEqual(cases.map(([, kind]) => kind));
});

test("an undefined function spoils neither an affine row nor, with no weight, the Hessian", () => {
  const g = new Graph();
  const [x, y] = [g.variable(0), g.variable(1)];
  const root = g.apply(Op.Sqrt, g.apply(Op.Add, x, y));
  const rows = [g.apply(Op.Sub, x, y), g.apply(Op.Square, g.apply(Op.Add, root, x))];
  const evaluator = createEvaluator(g, 2, g.apply(Op.Mul, x, y), rows);
  const found = dense(evaluator, [-3, 1], 2, [5, 0]);
  expect(found.rows).toEqual([-4, NaN]);
  expect(found.jacobian[0]).toEqual([1, -1]);
  expect(found.gradient).toEqual([1, -3]);
  expect(found.hessian).toEqual([
    [0, 2],
    [2, 0],
  ]);
  const product = zeros(2);
  evaluator.hessianVector(2, Float64Array.of(5, 0), Float64Array.of(1, 3), product);
  expect([...product]).toEqual([6, 2]);
  expect(dense(evaluator, [3, 1], 0, [0, 0]).gradient).toEqual([1, 3]);
});

test("a model with no variables has values", () => {
  const g = new Graph();
  expect(dense(createEvaluator(g, 0, g.constant(2), [g.constant(3)]), [], 1, [1])).toMatchObject({
    value: 2,
    rows: [3],
  });
});

describe("large graphs", () => {
  test("a sum of a million terms", () => {
    const g = new Graph();
    const xs = [g.variable(0), g.variable(1)];
    const total = g.sum(Array.from({ length: 1e6 }, (_, k) => xs[k % 2]));
    const { value, gradient, hessian } = dense(createEvaluator(g, 2, g.apply(Op.Square, total), []), [1, 2]);
    expect([value, gradient[0], hessian[0][1]]).toEqual([1.5e6 ** 2, 1.5e12, 5e11]);
  });

  test("partial sums that two rows share do not each get a gradient", () => {
    const n = 100_000;
    const g = new Graph();
    const partial = [g.variable(0)];
    for (let j = 1; j < n; j++) partial.push(g.apply(Op.Add, partial[j - 1], g.variable(j)));
    const evaluator = createEvaluator(g, n, undefined, [g.sum(partial), g.apply(Op.Neg, g.sum(partial))]);
    const { column } = evaluator.jacobianPattern;
    const jacobian = zeros(2 * n);
    evaluator.values(zeros(n), zeros(2));
    evaluator.derivatives(zeros(n), jacobian);
    expect(jacobian.every((entry, k) => entry === (k < n ? 1 : -1) * (n - column[k]))).toBe(true);
  });

  test("a deep nest has a gradient and Hessian products though its Hessian is dense", () => {
    const n = 50_000;
    const g = new Graph();
    let state = g.constant(0);
    for (let j = 0; j < n; j++) state = g.apply(Op.Sin, g.apply(Op.Add, state, g.variable(j)));
    const evaluator = createEvaluator(g, n, g.apply(Op.Square, state), []);
    const product = zeros(n);
    evaluator.values(zeros(n), zeros(0));
    evaluator.hessianVector(1, zeros(0), zeros(n).fill(1), product);
    expect(product.every((entry) => entry === 2 * n)).toBe(true);
  });

  test("the factors of a long product do not overflow", () => {
    const g = new Graph();
    let state = g.variable(0);
    for (let k = 0; k < 3000; k++) {
      state = g.apply(Op.Mul, g.apply(Op.Mul, g.constant(2), state), g.apply(Op.Sub, g.constant(1), state));
    }
    assertClose(dense(createEvaluator(g, 1, state, []), [0.3]).value, 0.5, 1e-12);
  });
});

test("sums of dense squares, in the objective and in rows, have the Hessian 2·Σ weight·aaᵀ", () => {
  const n = 9;
  const g = new Graph();
  const x = variablesOf(g, n);
  const data = Array.from({ length: 7 }, (_, i) => x.map((_, j) => ((i * i + 3 * j * i + j) % 7) - 2.5));
  const square = (i: number) =>
    g.apply(Op.Square, g.sum(x.map((own, j) => g.apply(Op.Mul, g.constant(data[i][j]), own))));
  const members = [
    [0, 1, 2, 3],
    [3, 4],
    [5, 6, 6],
  ];
  const [objective, ...rows] = members.map((list) => g.sum(list.map(square)));
  const weights = [2, -1, 3];
  const { hessian } = dense(createEvaluator(g, n, objective, rows), zeros(n), weights[0], weights.slice(1));
  const entry = (j: number, k: number) =>
    members
      .flatMap((list, r) => list.map((i) => 2 * weights[r] * data[i][j] * data[i][k]))
      .reduce((a, b) => a + b);
  expect(hessian).toEqual(x.map((_, j) => x.map((_, k) => entry(j, k))));
});

test("terms that look alike are shared only when their data are equal", () => {
  const g = new Graph();
  const x = g.variable(0);
  const data = [g.constant(3), g.constant(3), g.constant(4), g.parameter(0), g.constant(0.5), g.parameter(1)];
  const rows = data.flatMap((c) => [g.apply(Op.Pow, x, c), g.apply(Op.Square, g.apply(Op.Add, x, c))]);
  const evaluator = createEvaluator(g, 1, undefined, rows);
  evaluator.setParameters([1, 2]);
  const values = zeros(rows.length);
  evaluator.values(Float64Array.of(4), values);
  expect([...values]).toEqual([3, 3, 4, 1, 0.5, 2].flatMap((c) => [4 ** c, (4 + c) ** 2]));
});
