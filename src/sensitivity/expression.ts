import { createEvaluator } from "../autodiff/evaluator";
import { evaluateNodes } from "../core/evaluate";
import { Graph, type Node, NONE } from "../core/graph";
import { isKink, isOperator, Op } from "../core/operations";
import { probe } from "../verify/probe";
import type { Linearisation } from "./linearisation";

/** The share of their sizes by which the variables move, to measure the terms of a kink: a first-order step. */
const NARROW = 1e-6;

/**
 * A copy of an expression, over its own variables and then one parameter. Its cost is that of the
 * expression alone, however large the model is.
 */
export class LocalExpression {
  /** The model's index of each variable. */
  readonly variables: number[] = [];
  readonly root: Node;
  /** The abs, min and max nodes that stand at their kinks, from the inside out. */
  readonly ties: Node[];
  private readonly graph = new Graph(0);
  private readonly point: Float64Array;

  constructor(
    source: Graph,
    root: Node,
    x: Float64Array,
    parameters: Float64Array,
    parameter: number,
    at: Linearisation,
  ) {
    const { graph, variables } = this;
    const { op, left, right } = source;
    const nodes = new Set([root]);
    const places = new Map<number, number>();
    for (const node of nodes) {
      if (op[node] === Op.Variable && !places.has(left[node]))
        places.set(left[node], variables.push(left[node]) - 1);
      if (!isOperator(op[node])) continue;
      nodes.add(left[node]);
      if (right[node] !== NONE) nodes.add(right[node]);
    }
    const copies = new Map([[NONE, NONE]]);
    const copy = (node: Node): Node => {
      const kind: Op = op[node];
      if (isOperator(kind)) return graph.apply(kind, copies.get(left[node])!, copies.get(right[node]));
      if (kind === Op.Variable) return graph.variable(places.get(left[node])!);
      if (kind === Op.Constant) return graph.constant(source.number(node));
      return left[node] === parameter
        ? graph.variable(variables.length)
        : graph.constant(parameters[left[node]]);
    };
    for (const node of Int32Array.from(nodes).sort()) copies.set(node, copy(node));
    this.root = copies.get(root)!;
    this.point = Float64Array.from([...variables.map((j) => x[j]), parameters[parameter]]);

    const sizes = Float64Array.from([...variables.map((j) => at.sizes[j]), Math.abs(parameters[parameter])]);
    this.ties = this.findTies(sizes, at.zero);
  }

  /** The kinks whose two choices differ by at most a share `zero` of their terms. */
  private findTies(sizes: Float64Array, zero: number): Node[] {
    const { graph, point } = this;
    const order = new Int32Array(graph.size).map((_, node) => node);
    const kinks = [...order].filter((node) => isKink(graph.op[node]));
    if (kinks.length === 0) return [];
    const gapsAt = (x: Float64Array): Float64Array => {
      const values = evaluateNodes(graph, order, x, new Float64Array(0));
      return Float64Array.from(kinks, (node) => values[graph.left[node]] - (values[graph.right[node]] ?? 0));
    };
    const free = Array.from(point, () => ({ name: "", lower: -Infinity, upper: Infinity }));
    const [gaps, terms] = [gapsAt(point), probe(free, point, sizes, NARROW, gapsAt)];
    return kinks.filter((_, k) => Math.abs(gaps[k]) <= zero * (terms[k] || 0));
  }

  /** The derivatives of a node in the variables and then in the parameter, if all are finite. */
  gradient(node: Node): Float64Array | undefined {
    const gradient = new Float64Array(this.point.length);
    const none = new Float64Array(0);
    const evaluator = createEvaluator(this.graph, gradient.length, node, []);
    const value = evaluator.values(this.point, none);
    evaluator.derivatives(gradient, none);
    return Number.isFinite(value) && gradient.every(Number.isFinite) ? gradient : undefined;
  }

  /** A node whose sign decides which piece of a kink holds. */
  gapOf(kink: Node): Node {
    const { left, right } = this.graph;
    return right[kink] === NONE ? left[kink] : this.graph.apply(Op.Sub, left[kink], right[kink]);
  }

  /** Replaces a kink by the piece that holds when its gap rises, or falls. */
  settle(kink: Node, rises: boolean): void {
    const { op, left, right } = this.graph;
    if (op[kink] === Op.Abs && !rises) {
      op[kink] = Op.Neg;
      return;
    }
    // max(u, u) is u.
    left[kink] = right[kink] = rises === (op[kink] !== Op.Min) ? left[kink] : right[kink];
    op[kink] = Op.Max;
  }
}
