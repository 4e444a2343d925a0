import { type Graph, type Node, NONE } from "./graph";
import { isOperator, Op, OPERATIONS, type Operator } from "./operations";

/** The nodes that `roots` depend on, themselves included, with arguments before their users. */
export function reachable(graph: Graph, roots: ArrayLike<Node>): Int32Array {
  const { op, left, right } = graph;
  const used = new Uint8Array(graph.size);
  for (let i = 0; i < roots.length; i++) used[roots[i]] = 1;
  let count = 0;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!used[node]) continue;
    count++;
    if (!isOperator(op[node])) continue;
    used[left[node]] = 1;
    if (right[node] !== NONE) used[right[node]] = 1;
  }
  const order = new Int32Array(count);
  for (let node = 0, next = 0; next < count; node++) if (used[node]) order[next++] = node;
  return order;
}

/** Evaluates the nodes of `order` into `values`, which is indexed by node. Undefined values are not finite. */
export function evaluateNodes(
  graph: Graph,
  order: Int32Array,
  x: ArrayLike<number>,
  parameters: ArrayLike<number>,
  values: Float64Array = new Float64Array(graph.size),
): Float64Array {
  const { op, left, right, number } = graph;
  for (let k = 0; k < order.length; k++) {
    const node = order[k];
    const a = left[node];
    const b = right[node];
    switch (op[node] as Op) {
      case Op.Constant:
        values[node] = number[node];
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
      default:
        values[node] = OPERATIONS[op[node] as Operator].value(values[a], b === NONE ? 0 : values[b]);
    }
  }
  return values;
}
