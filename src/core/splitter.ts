import { evaluateNodes, reachable } from "./evaluate";
import { type Graph, type Node, NONE } from "./graph";
import { countUses } from "./operands";
import { isOperator, Op } from "./operations";
import { termsOf, type WeightedNode } from "./sums";

export enum Degree {
  Constant,
  Affine,
  Nonlinear,
}

/** A function as a constant, linear coefficients and the rest. */
export interface Form {
  readonly constant: number;
  /** By variable. One that occurs only in the terms is listed too, with 0, since this is also the sparsity pattern. */
  readonly linear: Map<number, number>;
  readonly terms: readonly WeightedNode[];
}

/** Splits the functions of a graph into Forms, with the parameters taken as constants. */
export class Splitter {
  /** The nodes in use, arguments first. */
  readonly order: Int32Array;
  readonly degree: Uint8Array;
  /** Meaningful for the nodes of constant degree. */
  readonly values: Float64Array;
  private readonly uses: Int32Array;
  private readonly weights: Float64Array;
  private readonly visited: Int32Array;
  private visit = 0;

  constructor(
    readonly graph: Graph,
    roots: ArrayLike<Node>,
    x: Float64Array,
    parameters: Float64Array,
  ) {
    this.order = reachable(graph, roots);
    this.values = evaluateNodes(graph, this.order, x, parameters);
    this.degree = new Uint8Array(graph.size);
    this.uses = countUses(graph, roots);
    this.weights = new Float64Array(graph.size);
    this.visited = new Int32Array(graph.size);
    for (const node of this.order) this.classify(node);
  }

  split(root: Node): Form {
    const { graph, degree, values, uses, weights } = this;
    const linear = new Map<number, number>();
    const terms: WeightedNode[] = [];
    let constant = 0;
    const book = ({ node, weight }: WeightedNode): void => {
      if (degree[node] === Degree.Constant) constant += weight === 0 ? 0 : weight * values[node];
      else if (this.opens(node)) weights[node] += weight;
      else if (graph.op[node] !== Op.Variable) terms.push({ weight, node });
      else linear.set(graph.left[node], (linear.get(graph.left[node]) ?? 0) + weight);
    };
    const isWhole = (node: Node): boolean => uses[node] > 1 || !this.opens(node);
    const heads = this.below([root], (node) => this.opens(node)).filter(
      (node) => (node === root || uses[node] > 1) && this.opens(node),
    );
    book({ node: root, weight: 1 });
    // Users before their arguments, so that a shared sum is opened once, with its whole weight.
    for (const head of heads.sort().reverse()) {
      for (const { node, weight } of termsOf(graph, head, isWhole, this.numberAt))
        book({ node, weight: weight * weights[head] });
      weights[head] = 0;
    }
    const inner = this.below(
      terms.map((term) => term.node),
      (node) => isOperator(graph.op[node]),
    );
    for (const node of inner) {
      if (graph.op[node] === Op.Variable && !linear.has(graph.left[node])) linear.set(graph.left[node], 0);
    }
    return { constant, linear, terms };
  }

  private classify(node: Node): void {
    const { graph, degree } = this;
    if (graph.op[node] === Op.Variable) degree[node] = Degree.Affine;
    if (!isOperator(graph.op[node])) return;
    const [a, b] = [graph.left[node], graph.right[node]];
    const highest = Math.max(degree[a], b === NONE ? Degree.Constant : degree[b]);
    degree[node] = highest === Degree.Constant || this.isLinear(node) ? highest : Degree.Nonlinear;
  }

  /** Whether `node` is a weighted sum of its arguments. */
  private isLinear(node: Node): boolean {
    const { graph } = this;
    const op = graph.op[node];
    if (op === Op.Add || op === Op.Sub || op === Op.Neg) return true;
    if (op === Op.Mul && !Number.isNaN(this.numberAt(graph.left[node]))) return true;
    return (op === Op.Mul || op === Op.Div) && !Number.isNaN(this.numberAt(graph.right[node]));
  }

  private readonly numberAt = (node: Node): number =>
    this.degree[node] === Degree.Constant ? this.values[node] : NaN;

  /** A shared nonlinear sum stays whole, so that it is written once. */
  private opens(node: Node): boolean {
    const degree = this.degree[node];
    return (
      degree !== Degree.Constant && this.isLinear(node) && (degree === Degree.Affine || this.uses[node] === 1)
    );
  }

  /** The nodes that can be reached from `roots` through those that `passes`, each once. */
  private below(roots: readonly Node[], passes: (node: Node) => boolean): Int32Array {
    const { graph, visited } = this;
    const visit = ++this.visit;
    const found: Node[] = [];
    const add = (node: Node): void => {
      if (node === NONE || visited[node] === visit) return;
      visited[node] = visit;
      found.push(node);
    };
    roots.forEach(add);
    for (let k = 0; k < found.length; k++) {
      if (!passes(found[k])) continue;
      add(graph.left[found[k]]);
      add(graph.right[found[k]]);
    }
    return Int32Array.from(found);
  }
}
