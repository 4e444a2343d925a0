import { type Graph, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";

/** By node: 1 if it depends on a variable, or on one that `counts` picks. */
export function varyingNodes(graph: Graph, counts: (variable: number) => boolean = () => true): Uint8Array {
  const { op, left, right, size } = graph;
  const varies = new Uint8Array(size);
  for (let node = 0; node < size; node++) {
    if (op[node] === Op.Variable) varies[node] = Number(counts(left[node]));
    else if (isOperator(op[node]))
      varies[node] = varies[left[node]] | (right[node] === NONE ? 0 : varies[right[node]]);
  }
  return varies;
}
