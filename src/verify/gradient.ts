import { type Graph, NONE } from "../core/graph";
import { Op, type Operator } from "../core/operations";
import { floats } from "../core/scratch";
import { byFirst, bySecond } from "./partials";
import { FAINTEST } from "./settings";
import { hasTail } from "./underflow";

/** A weighted sum of gradients, and for each variable the sum of the sizes of what was added up. */
export interface Gradient {
  readonly total: Float64Array;
  readonly size: Float64Array;
}

/**
 * One reverse sweep over the graph. `weights` holds each root's weight by node, and is used up.
 * A zero weight is never multiplied out, so a function that plays no part cannot spoil the result.
 * With `isGross` every term counts as positive, so that none cancels in a shared node either.
 */
export function weightedGradient(
  graph: Graph,
  order: Int32Array,
  values: Float64Array,
  weights: Float64Array,
  n: number,
  isGross = false,
): Gradient {
  const { op, left, right } = graph;
  const total = floats(n);
  const size = floats(n);
  for (let k = order.length - 1; k >= 0; k--) {
    const node = order[k];
    const weight = weights[node];
    if (weight === 0) continue;
    weights[node] = 0;
    const a = left[node];
    const b = right[node];
    let toA = weight;
    let toB = 0;
    switch (op[node] as Op) {
      case Op.Constant:
      case Op.Parameter:
        continue;
      case Op.Variable:
        total[a] += weight;
        size[a] += Math.abs(weight);
        continue;
      case Op.Add:
        toB = weight;
        break;
      case Op.Sub:
        toB = -weight;
        break;
      case Op.Mul:
        toA = op[a] === Op.Constant ? 0 : weight * values[b];
        toB = weight * values[a];
        break;
      case Op.Square:
        toA = weight * (2 * values[a]);
        break;
      default: {
        const kind = op[node] as Operator;
        const other = b === NONE ? 0 : values[b];
        const first = byFirst(kind, values[a], other, values[node]);
        toA = weight * (first === 0 && hasTail(kind) ? FAINTEST : first);
        if (b === NONE || op[b] === Op.Constant) break;
        const second = bySecond(kind, values[a], other, values[node]);
        const sign = kind === Op.Div ? -Math.sign(values[a]) : Number(kind === Op.LogSumExp);
        toB = weight * (second === 0 ? FAINTEST * sign : second);
      }
    }
    pass(graph, a, isGross ? Math.abs(toA) : toA, weights, total, size);
    if (b !== NONE) pass(graph, b, isGross ? Math.abs(toB) : toB, weights, total, size);
  }
  return { total, size };
}

/** A variable's share is booked at once, so that its terms are sized before they can cancel. */
function pass(
  { op, left }: Graph,
  node: number,
  share: number,
  weights: Float64Array,
  total: Float64Array,
  size: Float64Array,
): void {
  if (op[node] > Op.Parameter) weights[node] += share;
  else if (op[node] === Op.Variable) {
    total[left[node]] += share;
    size[left[node]] += Math.abs(share);
  }
}
