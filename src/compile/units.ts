import { Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import type { Problem } from "../core/problem";
import { Balance } from "./balance";
import type { Lowered } from "./lower";
import { stagger } from "./scaling";

/** A nonlinear function's slopes depend on the point, and the point on the units, so the two are found by turns. */
const ROUNDS = 16;
/** With a high power in the model a whole move overshoots, so each turn goes half the way, and at most this far. */
const STRIDE = 2;
/** A number beyond this, or below its inverse, stands for infinity or for zero and says nothing of a size. */
const TELLING = 1e15;
/** A constant this small beside its row's terms is what rounding left of a zero. */
const ROUNDING = 1e-10;

/**
 * A unit for each variable, in which the slopes, the constants, the bounds and the starts are as near to 1 as
 * they can be together. Each is a power of two, so a change to these units rounds nothing.
 * `starts` holds NaN for a variable without one.
 */
export function naturalUnits(lowered: Lowered, starts: Float64Array): Float64Array {
  let exponents = new Float64Array(starts.length);
  for (let round = 0; ; round++) {
    const units = exponents.map((exponent) => 2 ** exponent);
    const found = balanceAt(lowered, typicalPoint(lowered, starts, units), starts).solve();
    const moves = exponents.map((exponent, j) => found[j] - exponent);
    if (round === ROUNDS - 1 || moves.every((move) => Math.abs(move) < 1))
      return exponents.map((_, j) => 2 ** Math.round(found[j]));
    exponents = exponents.map((exponent, j) => exponent + Math.max(-STRIDE, Math.min(STRIDE, moves[j] / 2)));
  }
}

/** Each variable at its start if that is inside its bounds and not 0, and otherwise about one unit from there. */
function typicalPoint({ presolve }: Lowered, starts: Float64Array, units: Float64Array): Float64Array {
  return starts.map((start, j) => {
    const [lower, upper] = [presolve.lower[j], presolve.upper[j]];
    if (start !== 0 && start > lower && start < upper) return start;
    const from = Math.min(upper, Math.max(lower, start || 0));
    const step = Math.min(units[j], (upper - lower) / 2) * stagger(j);
    return upper - from >= from - lower ? from + step : from - step;
  });
}

/** Over the binary logarithms of the variables' units, then of a factor for each source and for the objective. */
function balanceAt(
  { evaluator, functions, presolve }: Lowered,
  x: Float64Array,
  starts: Float64Array,
): Balance {
  const { n, m, jacobianPattern } = evaluator;
  const { start, column } = jacobianPattern;
  const { lower, upper, sourceLower, sourceUpper, absorbed } = presolve;
  const [values, gradient, jacobian] = [m, n, column.length].map((length) => new Float64Array(length));
  functions.forget();
  evaluator.values(x, values);
  evaluator.derivatives(gradient, jacobian);

  const balance = new Balance(n + m + 1);
  const tells = (value: number): boolean => Math.abs(value) < TELLING && Math.abs(value) > 1 / TELLING;
  const exponent = (value: number): number => Math.log2(Math.abs(value));
  for (let j = 0; j < n; j++) {
    if (lower[j] === upper[j]) continue;
    if (tells(gradient[j])) balance.link(j, n + m, -exponent(gradient[j]));
    if (tells(starts[j])) balance.pin(j, exponent(starts[j]));
    const bound = Math.max(0, ...[lower[j], upper[j]].filter(tells).map(Math.abs));
    if (bound > 0) balance.pin(j, exponent(bound));
  }
  for (let i = 0; i < m; i++) {
    if (absorbed[i]) continue;
    let constant = values[i] - ([sourceLower[i], sourceUpper[i]].find(Number.isFinite) ?? 0);
    let terms = 0;
    for (let e = start[i]; e < start[i + 1]; e++) {
      const j = column[e];
      if (lower[j] === upper[j] || !tells(jacobian[e])) continue;
      balance.link(j, n + i, -exponent(jacobian[e]));
      constant -= jacobian[e] * x[j];
      terms += Math.abs(jacobian[e] * x[j]);
    }
    if (tells(constant) && Math.abs(constant) > ROUNDING * terms) balance.pin(n + i, -exponent(constant));
  }
  return balance;
}

/** The same problem, which has no players, over the variables xⱼ / units[j]. Its functions keep their values. */
export function inUnits(problem: Problem, units: Float64Array): Problem {
  const { op, left, right, number, size } = problem.graph;
  const graph = new Graph(size + 2 * units.length);
  const image = new Int32Array(size);
  const times = (factor: number, node: Node): Node => graph.apply(Op.Mul, graph.constant(factor), node);
  for (let node = 0; node < size; node++) {
    const kind: Op = op[node];
    const a = left[node];
    if (isOperator(kind))
      image[node] = graph.apply(kind, image[a], right[node] === NONE ? NONE : image[right[node]]);
    else if (kind === Op.Variable) image[node] = times(units[a], graph.variable(a));
    else image[node] = kind === Op.Constant ? graph.constant(number[node]) : graph.parameter(a);
  }
  const { objective } = problem;
  return {
    ...problem,
    graph,
    variables: problem.variables.map(({ name, lower, upper, start, definition }, j) => ({
      name,
      lower: lower / units[j],
      upper: upper / units[j],
      start: start && start / units[j],
      definition: definition === undefined ? undefined : times(1 / units[j], image[definition]),
    })),
    objective: objective && { ...objective, node: image[objective.node] },
    rows: problem.rows.map((row) => ({ ...row, node: image[row.node] })),
    pairs: problem.pairs.map((pair) => ({ ...pair, body: image[pair.body], partner: image[pair.partner] })),
  };
}
