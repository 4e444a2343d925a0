import { bytes, type Floats, ints, type Ints, pow } from "../../wasm/machine";
import { operate } from "./host";
import { type Nodes, NONE, Op } from "./nodes";

/** `reachable` of ../evaluate.ts. */
export function nodesUnder(graph: Nodes, roots: Ints): Ints {
  const { op, left, right } = graph;
  const used = bytes(graph.size);
  for (let i = 0; i < roots.length; i++) used[roots[i]] = 1;
  let count = 0;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!used[node]) continue;
    count++;
    if (op[node] <= Op.Parameter) continue;
    used[left[node]] = 1;
    if (right[node] !== NONE) used[right[node]] = 1;
  }
  const order = ints(count);
  for (let node = 0, next = 0; next < count; node++) if (used[node]) order[next++] = node;
  return order;
}

/** `evaluateNodes` of ../evaluate.ts. */
export function evaluateInOrder(
  graph: Nodes,
  order: Ints,
  x: Floats,
  parameters: Floats,
  values: Floats,
): Floats {
  const { op, left, right, constants } = graph;
  for (let k = 0; k < order.length; k++) {
    const node = order[k];
    const a = left[node];
    const b = right[node];
    switch (op[node]) {
      case Op.Constant:
        values[node] = constants[a];
        break;
      case Op.Variable:
        values[node] = x[a];
        break;
      case Op.Parameter:
        values[node] = parameters[a];
        break;
      case Op.Add:
        values[node] = values[a] + values[b];
        break;
      case Op.Mul:
        values[node] = values[a] * values[b];
        break;
      // The commonest operations go around the host, which is slow to call.
      case Op.Sub:
        values[node] = values[a] - values[b];
        break;
      case Op.Div:
        values[node] = values[a] / values[b];
        break;
      case Op.Neg:
        values[node] = -values[a];
        break;
      case Op.Square:
        values[node] = values[a] * values[a];
        break;
      case Op.Pow:
        values[node] = pow(values[a], values[b]);
        break;
      default:
        values[node] = operate(op[node], values[a], b === NONE ? 0 : values[b]);
    }
  }
  return values;
}
