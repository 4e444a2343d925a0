import { type Graph, type Node, NONE } from "./graph";
import { isOperator, Op, OPERATIONS } from "./operations";
import { evaluateInOrder, nodesUnder } from "./portable/evaluate";
import { termsOf } from "./sums";

/** The nodes that `roots` depend on, themselves included, with arguments before their users. */
export function reachable(graph: Graph, roots: ArrayLike<Node>): Int32Array {
  return nodesUnder(graph, roots as Int32Array);
}

/** The same nodes, nearest first. It visits no others, so it suits a small part of a large graph. */
function breadthFirst({ op, left, right }: Graph, roots: Iterable<Node>): Set<Node> {
  const nodes = new Set(roots);
  for (const node of nodes) if (node !== NONE && isOperator(op[node])) nodes.add(left[node]).add(right[node]);
  nodes.delete(NONE);
  return nodes;
}

/** As `reachable`, at the cost of those nodes alone. */
export function nodesBelow(graph: Graph, roots: Iterable<Node>): Int32Array {
  return Int32Array.from(breadthFirst(graph, roots)).sort();
}

/** The variables that `roots` depend on. */
export function variablesUnder(graph: Graph, roots: Iterable<Node>): number[] {
  const variables = new Set<number>();
  for (const node of breadthFirst(graph, roots))
    if (graph.op[node] === Op.Variable) variables.add(graph.left[node]);
  return [...variables];
}

/** Evaluates the nodes of `order` into `values`, which is indexed by node. Undefined values are not finite. */
export function evaluateNodes(
  graph: Graph,
  order: Int32Array,
  x: ArrayLike<number>,
  parameters: ArrayLike<number>,
  values: Float64Array = new Float64Array(graph.size),
): Float64Array {
  return evaluateInOrder(graph, order, x as Float64Array, parameters as Float64Array, values);
}

/** By node: the value of each node of `order` that no variable or parameter can change, and NaN elsewhere. */
export function constantValues(graph: Graph, order: Int32Array): Float64Array {
  return evaluateNodes(graph, order, [], [], new Float64Array(graph.size).fill(NaN));
}

/** The values of a graph's variables and parameters. */
export interface Point {
  variable(index: number): number;
  parameter(index: number): number;
}

/**
 * Evaluates single nodes of a growing graph. `reachable` passes over the whole graph; this visits only what
 * a node depends on, and remembers it while the point stays the same, so many small questions are cheap.
 */
export class PointEvaluator {
  private values = new Float64Array(0);
  /** For each node, the epoch in which its value was computed. */
  private epochs = new Uint32Array(0);
  private epoch = 0;
  private point: Point | undefined;

  constructor(private readonly graph: Graph) {}

  value(root: Node, point: Point): number {
    const { op, left, right, constants, size } = this.graph;
    if (size > this.values.length) {
      this.values = new Float64Array(op.length);
      this.epochs = new Uint32Array(op.length);
    }
    if (point !== this.point) this.epoch++;
    this.point = point;

    const { values, epochs, epoch } = this;
    const pending = [root];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      const kind = op[node] as Op;
      const [a, b] = [left[node], right[node]];
      if (isOperator(kind) && epochs[a] !== epoch) pending.push(a);
      else if (isOperator(kind) && b !== NONE && epochs[b] !== epoch) pending.push(b);
      else {
        if (kind === Op.Log) values[node] = logarithm(this.graph, a, values);
        else if (isOperator(kind))
          values[node] = OPERATIONS[kind].value(values[a], b === NONE ? 0 : values[b]);
        else if (kind === Op.Constant) values[node] = constants[a];
        else values[node] = kind === Op.Variable ? point.variable(a) : point.parameter(a);
        epochs[node] = epoch;
        pending.pop();
      }
    }
    return values[root];
  }
}

/** Below this a number has lost digits to underflow. */
const LEAST_NORMAL = 2 ** -1022;

/** The logarithm of an evaluated node. A solve reads log(Σ exp) as logSumExp, so it must not overflow here either. */
function logarithm(graph: Graph, sum: Node, values: Float64Array): number {
  if (values[sum] !== Infinity && !(values[sum] >= 0 && values[sum] < LEAST_NORMAL))
    return Math.log(values[sum]);
  const { op, left } = graph;
  const numberAt = (node: Node): number => (op[node] === Op.Constant ? values[node] : NaN);
  let work = graph.size;
  const total = termsOf(graph, sum, () => work-- < 0, numberAt)
    .map(
      ({ node, weight }) =>
        Math.log(weight) + (op[node] === Op.Exp ? values[left[node]] : Math.log(values[node])),
    )
    .reduce((a, b) => OPERATIONS[Op.LogSumExp].value(a, b));
  return Number.isNaN(total) ? Math.log(values[sum]) : total;
}
