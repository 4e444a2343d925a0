import fc from "fast-check";
import type { Evaluator } from "../../src/autodiff/functions";
import { evaluateNodes, reachable } from "../../src/core/evaluate";
import { Graph, type Node } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import type { Problem } from "../../src/core/problem";

export const zeros = (n: number) => new Float64Array(n);

export function valueAt(graph: Graph, node: Node, x: ArrayLike<number>, parameters: ArrayLike<number> = []) {
  return evaluateNodes(graph, reachable(graph, [node]), x, parameters)[node];
}

/** Everything an evaluator gives at a point, as dense arrays. */
export function dense(evaluator: Evaluator, x: ArrayLike<number>, weight = 1, multipliers: number[] = []) {
  const { n, m, jacobianPattern, hessianPattern } = evaluator;
  const rows = zeros(m);
  const gradient = zeros(n);
  const entries = zeros(jacobianPattern.column.length);
  const curvature = zeros(hessianPattern.row.length);
  const value = evaluator.values(Float64Array.from(x), rows);
  evaluator.derivatives(gradient, entries);
  evaluator.hessian(weight, Float64Array.from(multipliers), curvature);
  const jacobian = Array.from({ length: m }, (_, i) => {
    const row = new Array<number>(n).fill(0);
    for (let k = jacobianPattern.start[i]; k < jacobianPattern.start[i + 1]; k++) {
      row[jacobianPattern.column[k]] = entries[k];
    }
    return row;
  });
  const hessian = Array.from({ length: n }, () => new Array<number>(n).fill(0));
  // Assigned, not added: a repeated entry shows as a wrong value.
  curvature.forEach((h, k) => {
    hessian[hessianPattern.row[k]][hessianPattern.column[k]] = h;
    hessian[hessianPattern.column[k]][hessianPattern.row[k]] = h;
  });
  return { value, rows: [...rows], gradient: [...gradient], jacobian, hessian };
}

export function assertClose(actual: number, expected: number, tolerance: number, what = "value") {
  if (Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected))) return;
  throw new Error(`${what} is ${actual}, and should be ${expected}`);
}

/** A fourth-order central difference in coordinate j. */
export function difference(f: (x: number[]) => number, x: readonly number[], j: number, h = 1e-4) {
  const at = (t: number) => f(x.map((value, k) => (k === j ? value + t * h : value)));
  return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * h);
}

export const VARIABLES = 4;

type Step = (g: Graph, a: Node, b: Node, c: number) => Node;
const positive = (g: Graph, a: Node) => g.apply(Op.Add, g.apply(Op.Square, a), g.constant(1));
const bounded = (g: Graph, a: Node) => g.apply(Op.Sin, a);

const SMOOTH_STEPS: Step[] = [
  (g, a, b) => g.apply(Op.Add, a, b),
  (g, a, b) => g.apply(Op.Add, b, a),
  (g, a, b) => g.apply(Op.Sub, a, b),
  (g, a, b) => g.apply(Op.Mul, a, b),
  (g, a, b) => g.apply(Op.Mul, b, a),
  (g, a) => g.apply(Op.Neg, a),
  (g, a, _, c) => g.apply(Op.Mul, g.constant(c), a),
  (g, a, _, c) => g.apply(Op.Add, a, g.constant(c)),
  (g, a, _, c) => g.apply(Op.Div, a, g.constant(c || 3)),
  (g, a) => g.apply(Op.Mul, a, g.parameter(0)),
  (g, a) => g.apply(Op.Mul, g.apply(Op.Exp, g.parameter(1)), a),
  (g, a) => g.apply(Op.Div, a, positive(g, g.parameter(1))),
  (g, a) => g.apply(Op.Square, a),
  (g, a, _, c) => g.apply(Op.Pow, a, g.constant(Math.abs(2 * c) % 4)),
  (g, a, b) => g.apply(Op.Div, a, positive(g, b)),
  (g, a, _, c) => g.apply(Op.Div, g.constant(c), g.apply(Op.Mul, g.constant(2), positive(g, a))),
  (g, a, b) => g.apply(Op.Pow, positive(g, a), bounded(g, b)),
  (g, a) => g.apply(Op.Pow, positive(g, a), g.parameter(0)),
  (g, a, b) => g.apply(Op.Atan2, a, positive(g, b)),
  (g, a) => g.apply(Op.Exp, bounded(g, a)),
  (g, a) => g.apply(Op.Log, positive(g, a)),
  (g, a) => g.apply(Op.Sqrt, positive(g, a)),
  ...[Op.Sin, Op.Cos, Op.Tanh, Op.Atan, Op.Asinh, Op.Sigmoid, Op.Softplus].map(
    (op): Step =>
      (g, a) =>
        g.apply(op as Op.Sin, a),
  ),
];

export const KINK_STEPS: Step[] = [
  ...SMOOTH_STEPS.slice(0, 10),
  (g, a) => g.apply(Op.Abs, a),
  (g, a, b) => g.apply(Op.Min, a, b),
  (g, a, b) => g.apply(Op.Max, a, b),
  (g, a, _, c) => g.apply(Op.Max, a, g.constant(c)),
  (g, a, _, c) => g.apply(Op.Min, g.constant(c), a),
];

const number = fc.integer({ min: -100, max: 100 }).map((k) => k / 101);
export const point = (length: number) => fc.array(number, { minLength: length, maxLength: length });

/** Graphs with shared nodes that are defined everywhere, over VARIABLES variables and two parameters. */
export function randomGraph(steps = SMOOTH_STEPS) {
  const step = fc.tuple(fc.nat(steps.length - 1), fc.nat(4), fc.nat(40), fc.integer({ min: -4, max: 4 }));
  return fc.array(step, { minLength: 4, maxLength: 18, size: "max" }).map((recipe) => {
    const graph = new Graph();
    const pool = [graph.parameter(1), ...Array.from({ length: VARIABLES }, (_, j) => graph.variable(j))];
    for (const [k, back, any, c] of recipe) {
      pool.push(steps[k](graph, pool[pool.length - 1 - back], pool[any % pool.length], c / 2));
    }
    return { graph, pool, roots: pool.slice(-4).reverse() };
  });
}

/** Whether no node is so large that differences lose their accuracy. */
export function isTame(graph: Graph, roots: Node[], x: number[], parameters: number[]) {
  return evaluateNodes(graph, reachable(graph, roots), x, parameters).every((value) => Math.abs(value) < 20);
}

export function problemOf(graph: Graph, n: number, objective: Node | undefined, rows: Node[] = []): Problem {
  return {
    graph,
    variables: Array.from({ length: n }, (_, j) => ({ name: `x${j}`, lower: -Infinity, upper: Infinity })),
    parameters: [],
    objective: objective === undefined ? undefined : { node: objective, sense: "minimize" },
    rows: rows.map((node, i) => ({ name: `row${i}`, node, lower: 0, upper: Infinity })),
    pairs: [],
    players: [],
    playerRows: [],
  };
}

export const variablesOf = (graph: Graph, n: number) =>
  Array.from({ length: n }, (_, j) => graph.variable(j));
