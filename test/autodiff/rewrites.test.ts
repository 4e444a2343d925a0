import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createEvaluator } from "../../src/autodiff/evaluator";
import { RowKind } from "../../src/autodiff/functions";
import { completePoint } from "../../src/compile/definitions";
import { expandKinks } from "../../src/compile/kinks";
import { liftSums } from "../../src/compile/lift";
import { evaluateNodes, reachable } from "../../src/core/evaluate";
import { Graph, type Node } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import { type Problem, rootsOf } from "../../src/core/problem";
import {
  assertClose,
  KINK_STEPS,
  point,
  problemOf,
  randomGraph,
  VARIABLES,
  variablesOf,
  zeros,
} from "./support";

function valuesAt(problem: Problem, x: ArrayLike<number>, parameters: number[] = []) {
  return evaluateNodes(problem.graph, reachable(problem.graph, rootsOf(problem)), x, parameters);
}

/** How far a point is from the bounds, rows and pairs that a rewrite added. */
function addedViolation(before: Problem, after: Problem, x: Float64Array, parameters: number[] = []) {
  const values = valuesAt(after, x, parameters);
  const outside = (value: number, { lower, upper }: { lower: number; upper: number }) =>
    Math.max(lower - value, value - upper, 0);
  return [
    ...after.variables.map((variable, j) => outside(x[j], variable)),
    ...after.rows.slice(before.rows.length).map((row) => outside(values[row.node], row)),
    ...after.pairs.map(({ body, partner, lower, upper }) =>
      Math.abs(values[partner] - Math.min(upper, Math.max(lower, values[partner] - values[body]))),
    ),
  ].reduce((a, b) => Math.max(a, b), 0);
}

/** Checks that the completed point satisfies what was added and gives the old values, and returns it. */
function checkExact(before: Problem, after: Problem, start: ArrayLike<number>, parameters: number[] = []) {
  const x = zeros(after.variables.length).fill(NaN);
  x.set(start);
  completePoint(after, x, parameters);
  assertClose(addedViolation(before, after, x, parameters), 0, 1e-9);
  const [old, fresh] = [valuesAt(before, start, parameters), valuesAt(after, x, parameters)];
  before.rows.forEach((row, i) => assertClose(fresh[after.rows[i].node], old[row.node], 1e-10));
  if (before.objective) assertClose(fresh[after.objective!.node], old[before.objective.node], 1e-10);
  return x;
}

describe("expandKinks", () => {
  test("the added constraints hold at the kinks' values and at no others", () => {
    const property = fc.property(
      randomGraph(KINK_STEPS),
      point(VARIABLES),
      point(2),
      ({ graph, roots }, start, p) => {
        const before = problemOf(graph, VARIABLES, roots[0], roots.slice(1));
        const after = expandKinks(before);
        const x = checkExact(before, after, start, p);
        for (let j = VARIABLES; j < x.length; j++) {
          for (const shift of [-0.1, 0.1]) {
            expect(addedViolation(before, after, x.with(j, x[j] + shift), p)).toBeGreaterThan(0.09);
          }
        }
      },
    );
    fc.assert(property, { seed: 3, numRuns: 200 });
  });

  test("a piecewise linear model becomes linear, with names that say where each part came from", () => {
    const g = new Graph();
    const [x, y] = variablesOf(g, 2);
    const nested = g.apply(Op.Max, g.apply(Op.Max, x, y), g.constant(1));
    const after = expandKinks(problemOf(g, 2, g.apply(Op.Abs, x), [nested]));
    expect(after.pairs.map((pair) => pair.name)).toEqual([
      "max in row0",
      "max 2 in row0",
      "abs in the objective",
    ]);
    const { rowKinds } = createEvaluator(after.graph, after.variables.length, undefined, rootsOf(after));
    expect(rowKinds.every((kind) => kind === RowKind.Affine)).toBe(true);
  });

  test("kinks that are unused or hold no variable stay", () => {
    const g = new Graph();
    const x = g.variable(0);
    g.apply(Op.Abs, x);
    const problem = problemOf(g, 1, g.apply(Op.Mul, x, g.apply(Op.Abs, g.parameter(0))));
    expect(expandKinks(problem)).toBe(problem);
  });

  test("an infinite argument that never wins is no pair", () => {
    const g = new Graph();
    const before = problemOf(g, 1, g.apply(Op.Min, g.variable(0), g.constant(Infinity)));
    const after = expandKinks(before);
    expect([after.pairs.length, ...checkExact(before, after, [7])]).toEqual([0, 7, 7]);
  });
});

describe("liftSums", () => {
  const n = 3000;
  const scan = (q: Node[], step: (state: Node, next: Node) => Node) => {
    const states = [q[0]];
    for (const next of q.slice(1)) states.push(step(states.at(-1)!, next));
    return states;
  };
  const quadratic: Record<string, (g: Graph, q: Node[]) => Node[]> = {
    "a sum inside a function": (g, q) => [g.apply(Op.Log, g.sum(q))],
    "a product of two sums": (g, q) => [g.apply(Op.Mul, g.sum(q), g.sum(q.slice(n / 2)))],
    "a sum in many rows": (g, q) => {
      const total = g.sum(q);
      return q.map((own) => g.apply(Op.Sub, total, own));
    },
    "market shares": (g, q) => {
      const total = g.sum(q.map((own) => g.apply(Op.Exp, own)));
      return q.map((own) => g.apply(Op.Div, own, g.apply(Op.Sub, total, own)));
    },
    "a sum times each variable, in one row": (g, q) => {
      const total = g.sum(q);
      return [g.sum(q.map((own) => g.apply(Op.Mul, own, total)))];
    },
    "running totals": (g, q) => scan(q, (state, next) => g.apply(Op.Add, state, next)),
    "a deep nest": (g, q) =>
      scan(q, (state, next) => g.apply(Op.Sin, g.apply(Op.Add, state, next))).slice(-1),
    "a long product": (g, q) => scan(q, (state, next) => g.apply(Op.Mul, state, next)).slice(-1),
    "discounting by a parameter": (g, q) =>
      scan(q, (state, next) => g.apply(Op.Add, g.apply(Op.Mul, g.parameter(0), state), next)).slice(-1),
  };

  test.each(Object.keys(quadratic))("%s keeps its values and gets sparse derivatives", (name) => {
    const g = new Graph();
    const before = problemOf(g, n, undefined, quadratic[name](g, variablesOf(g, n)));
    const after = liftSums(before);
    checkExact(
      before,
      after,
      zeros(n).map((_, j) => 1 + Math.sin(j) / 100),
      [0.9],
    );
    const evaluator = createEvaluator(after.graph, after.variables.length, undefined, rootsOf(after));
    expect(after.variables.length).toBeGreaterThan(n);
    expect(after.variables.length).toBeLessThan(1.05 * n);
    expect(evaluator.jacobianPattern.column.length + evaluator.hessianPattern.row.length).toBeLessThan(
      30 * n,
    );
  });

  test.each([12, 20, 36])("the load that %d origins share on each link becomes one variable", (origins) => {
    const [g, links] = [new Graph(), 10];
    const q = variablesOf(g, origins * links);
    const costs = [...zeros(links)].flatMap((_, k) => {
      const flows = q.slice(k * origins, (k + 1) * origins);
      const time = g.apply(Op.Square, g.apply(Op.Div, g.sum(flows), g.parameter(0)));
      return flows.map((flow) => g.apply(Op.Sub, time, flow));
    });
    const before = problemOf(g, q.length, undefined, costs);
    const after = liftSums(before);
    checkExact(
      before,
      after,
      zeros(q.length).map((_, j) => Math.sin(j)),
      [0.9],
    );
    expect(after.variables.length).toBe(q.length + links);
  });

  const combination = (g: Graph, q: Node[], i: number) =>
    g.sum(q.map((x, j) => g.apply(Op.Mul, g.constant(i + j), x)));
  const ordinary: Record<string, (g: Graph, q: Node[]) => Node[]> = {
    "dense least squares": (g, q) => [g.sum(q.map((_, i) => g.apply(Op.Square, combination(g, q, i))))],
    "a dense quadratic form": (g, q) => [g.sum(q.map((x, i) => g.apply(Op.Mul, x, combination(g, q, i))))],
    "dense rows": (g, q) => q.map((_, i) => combination(g, q, i)),
    "a long sum in few variables": (g, q) => [
      g.apply(Op.Log, g.sum(q.map((_, i) => g.apply(Op.Exp, q[i % 5])))),
    ],
  };

  test.each(Object.keys(ordinary))("%s is left alone", (name) => {
    const g = new Graph();
    const problem = problemOf(g, 200, undefined, ordinary[name](g, variablesOf(g, 200)));
    expect(liftSums(problem)).toBe(problem);
  });
});
