import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op, type Operator } from "../core/operations";
import type { Problem } from "../core/problem";
import { byFirst, bySecond } from "./partials";

/** An operation whose arguments have values, but which has no value or no derivative there. */
export interface Fault {
  readonly node: Node;
  readonly kind: "value" | "derivative";
  /** The argument to blame. */
  readonly argument: Node;
}

/** The faults among evaluated nodes; those of value if there are any, and otherwise those of derivative. */
export function findFaults(graph: Graph, order: Int32Array, values: Float64Array): Fault[] {
  const { op, left, right } = graph;
  const faults: Fault[] = [];
  const varies = new Uint8Array(graph.size);
  for (const node of order) {
    const kind: Op = op[node];
    varies[node] = kind === Op.Variable ? 1 : 0;
    if (!isOperator(kind)) continue;
    const [a, b] = [left[node], right[node] === NONE ? left[node] : right[node]];
    varies[node] = varies[a] | varies[b];
    if (!Number.isFinite(values[a]) || !Number.isFinite(values[b])) continue;
    const argument = kind === Op.Div ? b : a;
    if (!Number.isFinite(values[node])) faults.push({ node, kind: "value", argument });
    else if (varies[node] && !hasDerivative(kind, values[a], values[b], values[node], varies[a], varies[b]))
      faults.push({ node, kind: "derivative", argument });
  }
  const ofValue = faults.filter((fault) => fault.kind === "value");
  return ofValue.length > 0 ? ofValue : faults;
}

function hasDerivative(op: Operator, a: number, b: number, y: number, byA: number, byB: number): boolean {
  return Number.isFinite((byA ? byFirst(op, a, b, y) : 0) + (byB ? bySecond(op, a, b, y) : 0));
}

/** The name of the first row, pair or objective that depends on `node`. */
export function userOf(problem: Problem, order: Int32Array, node: Node): string {
  const { op, left, right, size } = problem.graph;
  const uses = new Uint8Array(size);
  uses[node] = 1;
  for (const next of order)
    if (isOperator(op[next]) && (uses[left[next]] || (right[next] !== NONE && uses[right[next]])))
      uses[next] = 1;
  const row = problem.rows.find((candidate) => uses[candidate.node]);
  const pair = problem.pairs.find((candidate) => uses[candidate.body] || uses[candidate.partner]);
  return row?.name ?? pair?.name ?? "the objective";
}
