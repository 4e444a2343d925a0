import { type Graph, NONE } from "../core/graph";
import { Op, type Operator } from "../core/operations";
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
  const total = new Float64Array(n);
  const size = new Float64Array(n);
  for (let k = order.length - 1; k >= 0; k--) {
    const node = order[k];
    const weight = weights[node];
    if (weight === 0) continue;
    weights[node] = 0;
    const a = left[node];
    const b = right[node];
    switch (op[node] as Op) {
      case Op.Constant:
      case Op.Parameter:
        break;
      case Op.Variable:
        total[a] += weight;
        size[a] += Math.abs(weight);
        break;
      case Op.Add:
        pass(a, weight);
        pass(b, weight);
        break;
      case Op.Sub:
        pass(a, weight);
        pass(b, -weight);
        break;
      case Op.Mul:
        if (op[a] !== Op.Constant) pass(a, weight * values[b]);
        pass(b, weight * values[a]);
        break;
      default: {
        const kind = op[node] as Operator;
        const other = b === NONE ? 0 : values[b];
        const first = byFirst(kind, values[a], other, values[node]);
        pass(a, weight * (first === 0 && hasTail(kind) ? FAINTEST : first));
        if (b === NONE || op[b] === Op.Constant) break;
        const second = bySecond(kind, values[a], other, values[node]);
        const sign = kind === Op.Div ? -Math.sign(values[a]) : Number(kind === Op.LogSumExp);
        pass(b, weight * (second === 0 ? FAINTEST * sign : second));
      }
    }
  }
  return { total, size };

  /** A variable's share is booked at once, so that its terms are sized before they can cancel. */
  function pass(node: number, signed: number): void {
    const weight = isGross ? Math.abs(signed) : signed;
    if (op[node] !== Op.Variable) weights[node] += weight;
    else {
      total[left[node]] += weight;
      size[left[node]] += Math.abs(weight);
    }
  }
}
