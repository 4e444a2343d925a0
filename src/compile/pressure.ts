import { Ranges } from "../convexity/ranges";
import { type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { type Objective, parameterValues, type Problem, type Row } from "../core/problem";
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
export function pressuresOn(problem: Problem, order: Int32Array): Uint8Array {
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
    return Pressure.Both;
  };

  const pressures = new Uint8Array(graph.size);
  const goals = [problem, ...players].flatMap(({ objective }): Objective[] => (objective ? [objective] : []));
  for (const { node, sense } of goals) pressures[node] |= sense === "minimize" ? Pressure.Down : Pressure.Up;
  for (const row of [...problem.rows, ...problem.playerRows]) pressures[row.node] |= onRow(row);
  for (const { body, partner } of problem.pairs) pressures[body] = pressures[partner] = Pressure.Both;
  for (const { field = [] } of players) for (const node of field) pressures[node] = Pressure.Both;
  for (const node of order.toReversed()) {
    if (!pressures[node] || !isOperator(op[node])) continue;
    pressures[left[node]] |= onArgument(node, true, pressures[node]);
    if (right[node] !== NONE) pressures[right[node]] |= onArgument(node, false, pressures[node]);
  }
  return pressures;
}
