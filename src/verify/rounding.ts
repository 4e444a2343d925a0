import { type Graph, NONE } from "../core/graph";
import { Op, type Operator } from "../core/operations";
import { byFirst, bySecond } from "./partials";
import { MOST_CANCELLED } from "./settings";

/**
 * For each node, the size of the terms that make up its value: Σ|aⱼxⱼ| + |b| for a linear function, and the first-order
 * forward error bound over ε for any other (Higham, Accuracy and Stability of Numerical Algorithms, section 3.3).
 * A few ulps of this are what rounding explains. It reads the model and the point, and no unit.
 */
export function termSizes(
  { op, left, right }: Graph,
  order: Int32Array,
  values: Float64Array,
  terms: Float64Array,
): Float64Array {
  const through = (slope: number, node: number): number =>
    Math.abs(slope) * Math.min(terms[node], MOST_CANCELLED * Math.abs(values[node]));
  for (let k = 0; k < order.length; k++) {
    const node = order[k];
    const a = left[node];
    const b = right[node];
    const own = Math.abs(values[node]);
    let size = own;
    switch (op[node] as Op) {
      case Op.Constant:
      case Op.Parameter:
      case Op.Variable:
        break;
      case Op.Add:
      case Op.Sub:
        size = terms[a] + terms[b];
        break;
      case Op.Neg:
        size = terms[a];
        break;
      case Op.Mul:
        size = Math.max(terms[a] * Math.abs(values[b]), terms[b] * Math.abs(values[a]));
        break;
      case Op.Square:
        size = 2 * terms[a] * Math.abs(values[a]);
        break;
      case Op.Div:
        size = Math.max(terms[a] / Math.abs(values[b]), through(own / values[b], b));
        break;
      default: {
        const kind = op[node] as Operator;
        const other = b === NONE ? 0 : values[b];
        size = through(byFirst(kind, values[a], other, values[node]), a) || 0;
        if (b !== NONE && op[b] !== Op.Constant)
          size += through(bySecond(kind, values[a], other, values[node]), b) || 0;
      }
    }
    terms[node] = size > own && size < Infinity ? size : own;
  }
  return terms;
}
