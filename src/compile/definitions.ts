import { NONE } from "../core/graph";
import { isOperator, Op, OPERATIONS } from "../core/operations";
import type { Problem } from "../core/problem";

/**
 * Gives each NaN entry of `x` the value of its variable's definition, in place. An entry stays NaN if the
 * variable has no definition, or if the definition has no finite value at `x`.
 */
export function completePoint(
  problem: Problem,
  x: Float64Array,
  parameters: ArrayLike<number>,
): Float64Array {
  const { graph, variables } = problem;
  const { op, left, right, number } = graph;
  let values: Float64Array | undefined;
  let known: Uint8Array | undefined;
  const stack: number[] = [];
  // A definition holds earlier variables only, so their entries are final by the time it is read.
  for (let j = 0; j < variables.length; j++) {
    const { definition } = variables[j];
    if (definition === undefined || !Number.isNaN(x[j])) continue;
    values ??= new Float64Array(graph.size);
    known ??= new Uint8Array(graph.size);
    stack.push(definition);
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const kind: Op = op[node];
      const a = left[node];
      if (isOperator(kind)) {
        const b = right[node] === NONE ? a : right[node];
        if (!known[a] || !known[b]) {
          stack.push(known[a] ? b : a);
          continue;
        }
        values[node] = OPERATIONS[kind].value(values[a], values[b]);
      } else values[node] = kind === Op.Constant ? number[node] : kind === Op.Variable ? x[a] : parameters[a];
      known[node] = 1;
      stack.pop();
    }
    if (Number.isFinite(values[definition])) x[j] = values[definition];
  }
  return x;
}
