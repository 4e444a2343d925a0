import { Ranges } from "../convexity/ranges";
import { type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { type Objective, parameterValues, type Problem, type Row } from "../core/problem";
import { termsOf } from "../core/sums";
import { boxOf } from "./substitution";

/** Which way the objectives and constraints push a node, as flags. A convex model pushes its convex terms down. */
export enum Pressure {
  None,
  Down,
  Up,
  Both,
}

const RISING = new Set([
  Op.Add,
  Op.Min,
  Op.Max,
  Op.Sqrt,
  Op.Exp,
  Op.Log,
  Op.Log10,
  Op.Softplus,
  Op.LogSumExp,
]);
const EVEN = new Set([Op.Square, Op.Abs, Op.Norm]);

const flipped = (pressure: Pressure): Pressure => ((pressure & 1) << 1) | (pressure >> 1);
const onRow = ({ lower, upper }: Row): Pressure =>
  (upper < Infinity ? Pressure.Down : 0) | (lower > -Infinity ? Pressure.Up : 0);

/**
 * The pressure on each node of `order`, by monotonicity, at the present values of the parameters. It only chooses
 * between forms that are both exact, so a wrong guess costs no more than iterations.
 */
export function pressuresOn(problem: Problem, order: Int32Array, uses: Int32Array): Uint8Array {
  const { graph, players } = problem;
  const { op, left, right } = graph;
  const { low, high } = new Ranges(graph, order, boxOf(problem), parameterValues(problem));
  const bySign = (pressure: Pressure, node: Node): Pressure =>
    low[node] >= 0 ? pressure : high[node] <= 0 ? flipped(pressure) : Pressure.Both;
  const onArgument = (node: Node, isFirst: boolean, pressure: Pressure): Pressure => {
    const [kind, a, b] = [op[node], left[node], right[node]];
    if (RISING.has(kind) || (kind === Op.Sub && isFirst)) return pressure;
    if (kind === Op.Sub || kind === Op.Neg) return flipped(pressure);
    if (EVEN.has(kind)) return bySign(pressure, isFirst ? a : b);
    if (kind === Op.Pow && isFirst && low[a] >= 0) return bySign(pressure, b);
    if (kind === Op.Mul) return bySign(pressure, isFirst ? b : a);
    if (kind === Op.Div) return isFirst ? bySign(pressure, b) : bySign(flipped(pressure), a);
    if (kind === Op.Piecewise) return isFirst ? pressure : Pressure.None;
    return Pressure.Both;
  };

  const pressures = new Uint8Array(graph.size);
  const onVariable = new Uint8Array(problem.variables.length);
  const spread = (): void => {
    for (let k = order.length - 1; k >= 0; k--) {
      const node = order[k];
      if (op[node] === Op.Variable) onVariable[left[node]] |= pressures[node];
      if (!pressures[node] || !isOperator(op[node])) continue;
      pressures[left[node]] |= onArgument(node, true, pressures[node]);
      if (right[node] !== NONE) pressures[right[node]] |= onArgument(node, false, pressures[node]);
    }
  };
  const goals = [problem, ...players].flatMap(({ objective }): Objective[] => (objective ? [objective] : []));
  const rows = [...problem.rows, ...problem.playerRows];
  for (const { node, sense } of goals) pressures[node] |= sense === "minimize" ? Pressure.Down : Pressure.Up;
  for (const row of rows) if (row.lower < row.upper) pressures[row.node] |= onRow(row);
  for (const { body, partner } of problem.pairs) pressures[body] = pressures[partner] = Pressure.Both;
  for (const { field = [] } of players) for (const node of field) pressures[node] = Pressure.Both;
  spread();

  // An equation that defines a variable, as d = √(…) does, passes on the pressure on that variable.
  const numberAt = (node: Node): number => (low[node] === high[node] ? low[node] : NaN);
  for (const { node, lower, upper } of rows) {
    if (lower < upper) continue;
    const terms = termsOf(graph, node, (part) => uses[part] > 1, numberAt);
    const linear = terms.filter((term) => op[term.node] === Op.Variable);
    const own = linear.length === 1 ? onVariable[left[linear[0].node]] : Pressure.None;
    pressures[node] |= own === Pressure.None ? Pressure.Both : linear[0].weight > 0 ? flipped(own) : own;
  }
  spread();
  return pressures;
}
