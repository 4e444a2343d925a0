import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { isSum, type WeightedNode } from "../core/sums";
import { MAX_TREE_DEPTH } from "./portable/classify";
import { NodeBuilder } from "./node-builder";
import { SumIndex } from "./sum-index";
import { DATUM, INPUT, shapeOf, templateOf } from "./template";

/**
 * Appends derivatives to a graph, as nodes that can be differentiated again. Sums and products follow
 * the chain rule directly, and every other term uses the template that tfjs traced for its shape.
 */
export class Differentiator {
  private readonly nodes: NodeBuilder;
  private readonly sums: SumIndex;

  constructor(private readonly graph: Graph) {
    this.nodes = new NodeBuilder(graph);
    this.sums = new SumIndex(graph);
  }

  /**
   * The derivative of `root` in each variable; one that vanishes everywhere is the constant 0. The work
   * is in proportion to the nodes under the root, less the terms of long sums that earlier calls have read.
   * Throws a ModelError if one of the variables lies under a kink.
   */
  gradient(root: Node, variables: readonly number[]): Node[] {
    this.sums.catchUp();
    return new Sweep(this.graph, this.nodes, this.sums, variables).run(root);
  }
}

/** One reverse sweep. */
class Sweep {
  /** By variable. */
  private readonly totals = new Map<number, Node>();
  /** The nodes that depend on the variables, with the derivative of the root in each, or NONE so far. */
  private readonly adjoints = new Map<Node, Node>();
  private readonly terms = new Map<Node, readonly WeightedNode[]>();

  constructor(
    private readonly graph: Graph,
    private readonly nodes: NodeBuilder,
    private readonly sums: SumIndex,
    private readonly variables: readonly number[],
  ) {
    const zero = nodes.constant(0);
    for (const j of variables) this.totals.set(j, zero);
  }

  run(root: Node): Node[] {
    const order = this.findActive(root);
    if (this.isActive(root)) this.add(root, this.nodes.constant(1));
    for (const node of order.reverse()) {
      const adjoint = this.adjoints.get(node)!;
      if (adjoint !== NONE && this.nodes.numberAt(adjoint) !== 0) this.propagate(node, adjoint);
    }
    return this.variables.map((j) => this.totals.get(j)!);
  }

  /** The operations under `root` that depend on the variables, with arguments first. */
  private findActive(root: Node): Node[] {
    const { op, left, right } = this.graph;
    const seen = new Set<Node>();
    const stack = [root];
    while (stack.length > 0) {
      const node = stack.pop()!;
      if (node === NONE || !isOperator(op[node]) || seen.has(node)) continue;
      seen.add(node);
      if (isSum(this.graph, node)) {
        const terms = this.sums.termsFor(node, this.variables);
        this.terms.set(node, terms);
        for (const term of terms) stack.push(term.node);
      } else stack.push(left[node], right[node]);
    }
    const order: Node[] = [];
    for (const node of Int32Array.from(seen).sort()) {
      const active =
        this.terms.get(node)?.some((term) => this.isActive(term.node)) ??
        (this.isActive(left[node]) || this.isActive(right[node]));
      if (!active) continue;
      this.adjoints.set(node, NONE);
      order.push(node);
    }
    return order;
  }

  private isActive(node: Node): boolean {
    if (node === NONE) return false;
    const { op, left } = this.graph;
    return op[node] === Op.Variable ? this.totals.has(left[node]) : this.adjoints.has(node);
  }

  /** Adds to the adjoint of an active node, or with Op.Sub takes from it. */
  private add(node: Node, amount: Node, op: Op.Add | Op.Sub = Op.Add): void {
    const isVariable = this.graph.op[node] === Op.Variable;
    const table = isVariable ? this.totals : this.adjoints;
    const key = isVariable ? this.graph.left[node] : node;
    const before = table.get(key)!;
    table.set(key, this.nodes.apply(op, before === NONE ? this.nodes.constant(0) : before, amount));
  }

  private propagate(node: Node, adjoint: Node): void {
    const { graph, nodes } = this;
    const op: Op = graph.op[node];
    const a = graph.left[node];
    const b = graph.right[node];
    if (isSum(graph, node)) {
      for (const term of this.terms.get(node)!)
        if (this.isActive(term.node)) this.add(term.node, adjoint, term.weight < 0 ? Op.Sub : Op.Add);
    } else if (this.needsTrace(node)) this.propagateTree(node, adjoint);
    else if (op === Op.Neg) this.add(a, adjoint, Op.Sub);
    else if (op === Op.Div) this.add(a, nodes.apply(Op.Div, adjoint, b));
    else if (op === Op.Mul) {
      if (this.isActive(a)) this.add(a, nodes.apply(Op.Mul, adjoint, b));
      if (this.isActive(b)) this.add(b, nodes.apply(Op.Mul, adjoint, a));
    } else this.add(a, nodes.apply(Op.Mul, nodes.apply(Op.Mul, nodes.constant(2), adjoint), a));
  }

  /** Whether an active node is more than a sum, a product or a square. */
  private needsTrace(node: Node): boolean {
    const op: Op = this.graph.op[node];
    if (op === Op.Div) return this.isActive(this.graph.right[node]);
    if (op === Op.Pow) return this.nodes.numberAt(this.graph.right[node]) !== 2;
    return isOperator(op) && op !== Op.Mul && op !== Op.Neg && op !== Op.Square && !isSum(this.graph, node);
  }

  private propagateTree(root: Node, adjoint: Node): void {
    const { graph, nodes } = this;
    const inputs: Node[] = [];
    const data: Node[] = [];
    let shape = "";
    const stack = [{ node: root, depth: 0 }];
    while (stack.length > 0) {
      const { node, depth } = stack.pop()!;
      if (!this.isActive(node)) {
        shape += DATUM;
        data.push(node);
      } else if (
        depth > 0 &&
        (depth === MAX_TREE_DEPTH || this.sums.isShared(node) || !this.needsTrace(node))
      ) {
        shape += INPUT;
        inputs.push(node);
      } else {
        shape += shapeOf(graph.op[node]);
        nodes.remember(node);
        if (graph.right[node] !== NONE) stack.push({ node: graph.right[node], depth: depth + 1 });
        stack.push({ node: graph.left[node], depth: depth + 1 });
      }
    }
    const slopes = nodes.instantiate(templateOf(shape), [...inputs, ...data]);
    inputs.forEach((input, k) => this.add(input, nodes.apply(Op.Mul, adjoint, slopes[k])));
  }
}
