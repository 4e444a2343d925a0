import { type Bytes, exp, floats, type Floats } from "../../wasm/machine";
import { Balance } from "./balance";
import { nodesUnder } from "./evaluate";
import { findLogarithms } from "./logarithms";
import { Multiples } from "./multiples";
import type { Nodes } from "./nodes";
import { type Roots, Terms } from "./terms";

/** By the custom of .nl files and of other solvers, a bound this large stands for none. */
const NO_BOUND = 1e19;
/** Units stay within e to this power either way, so that their squares are numbers too. */
const LARGEST_LOG: number = 200;

/** A model's variables, by column. One without a start has 0. */
export interface Variables {
  readonly lower: Floats;
  readonly upper: Floats;
  readonly start: Floats;
  readonly isInteger: Bytes;
}

/** The size of each variable, and then of the terms of each root. */
export function findSizes(graph: Nodes, variables: Variables, roots: Roots, parameters: Floats): Floats {
  const { lower, upper, start, isInteger } = variables;
  const n = lower.length;
  const order = nodesUnder(graph, roots.nodes);
  const balance = new Balance(n, 2 * n + roots.nodes.length + (order.length >> 1));
  const fixed = floats(n);
  for (let j = 0; j < n; j++) {
    fixed[j] = lower[j] === upper[j] ? lower[j] : NaN;
    balance.hint(j, largestBound(lower[j], upper[j]), true);
    if (start[j] >= lower[j] && start[j] <= upper[j]) balance.hint(j, start[j], false);
    if (isInteger[j]) balance.hint(j, 1, false);
  }
  new Terms(graph, new Multiples(graph, order, fixed, parameters), balance, roots).write(order);
  const logs = findLogarithms(balance.finish());

  const sizes = floats(n + roots.nodes.length);
  for (let k = 0; k < sizes.length; k++)
    sizes[k] = exp(Math.max(-LARGEST_LOG, Math.min(LARGEST_LOG, logs[k])));
  for (let j = 0; j < n; j++) {
    const reach = Math.max(Math.abs(lower[j]), Math.abs(upper[j]));
    if (reach > 0) sizes[j] = Math.min(sizes[j], reach);
  }
  return sizes;
}

/** The bound that is furthest from zero, among those that mean something. */
export function largestBound(lower: number, upper: number): number {
  const below: number = Math.abs(lower) < NO_BOUND ? lower : 0;
  const above: number = Math.abs(upper) < NO_BOUND ? upper : 0;
  return Math.abs(below) > Math.abs(above) ? below : above;
}
