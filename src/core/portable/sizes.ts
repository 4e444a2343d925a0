import { type Bytes, exp, floats, type Floats, log, mark, release } from "../../wasm/machine";
import { Balance } from "./balance";
import { nodesUnder } from "./evaluate";
import { Evidence, isOrdinary } from "./evidence";
import { findLogarithms } from "./logarithms";
import { Multiples } from "./multiples";
import type { Nodes } from "./nodes";
import { type Roots, TermEquations } from "./terms";

/** By the custom of .nl files and of other solvers, a bound this large stands for none. */
const NO_BOUND = 1e19;
/** Units stay within e to this power either way, so that their squares are numbers too. */
const LARGEST_LOG: number = 200;
/** The weight of a size that the user has given, beside 1 for a term of a row. */
const NOMINAL = 1e3;

/** A model's variables, by column. One without a start or a nominal size has 0 there. */
export interface Variables {
  readonly lower: Floats;
  readonly upper: Floats;
  readonly start: Floats;
  readonly nominal: Floats;
  /** The value that its size is counted from. */
  readonly origin: Floats;
  readonly isInteger: Bytes;
}

/** The size of each variable, and then of the terms of each root. */
export function findSizes(graph: Nodes, variables: Variables, roots: Roots, parameters: Floats): Floats {
  const { lower, upper, start, nominal, origin, isInteger } = variables;
  const n = lower.length;
  const order = nodesUnder(graph, roots.nodes);
  const balance = new Balance(n, 2 * n + roots.nodes.length + (order.length >> 1));
  const scratch = mark();
  const fixed = floats(n);
  for (let j = 0; j < n; j++) {
    fixed[j] = lower[j] === upper[j] ? lower[j] : NaN;
    const bound = largestBound(lower[j] - origin[j], upper[j] - origin[j]);
    if (isOrdinary(Math.abs(bound))) balance.hasOrdinarySize = true;
    balance.hint(j, bound);
    if (start[j] !== 0 && start[j] >= lower[j] && start[j] <= upper[j]) balance.hint(j, start[j] - origin[j]);
    if (isInteger[j]) balance.hint(j, 1);
    if (nominal[j] === 0) continue;
    balance.add(j, 1);
    balance.equals(log(nominal[j]), NOMINAL);
    balance.anchor(Evidence.Constant);
  }
  new TermEquations(graph, new Multiples(graph, order, fixed, parameters), balance, roots, origin).write(
    order,
  );
  // A list that has grown lies above the scratch space, and would be freed with it.
  if (balance.isInPlace()) release(scratch);
  const logs = findLogarithms(balance.finish());

  const sizes = floats(n + roots.nodes.length);
  for (let k = 0; k < sizes.length; k++)
    sizes[k] = exp(Math.max(-LARGEST_LOG, Math.min(LARGEST_LOG, logs[k])));
  for (let j = 0; j < n; j++) {
    const reach = Math.max(Math.abs(lower[j] - origin[j]), Math.abs(upper[j] - origin[j]));
    if (nominal[j] > 0) sizes[j] = nominal[j];
    else if (reach > 0) sizes[j] = Math.min(sizes[j], reach);
  }
  return sizes;
}

/** The bound that is furthest from zero, among those that mean something. */
export function largestBound(lower: number, upper: number): number {
  const below: number = Math.abs(lower) < NO_BOUND ? lower : 0;
  const above: number = Math.abs(upper) < NO_BOUND ? upper : 0;
  return Math.abs(below) > Math.abs(above) ? below : above;
}
