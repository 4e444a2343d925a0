import { evaluateNodes } from "../core/evaluate";
import { Graph, type Node, NONE } from "../core/graph";
import { isKink, isOperator, Op } from "../core/operations";
import { largest } from "../linalg/largest";
import { byFirst, bySecond } from "../verify/partials";
import { SLACK } from "./settings";
import { magnitude } from "./sizes";

/** The gradient of an expression. A variable may be listed more than once, and its values then add up. */
export interface Slopes {
  readonly variables: Int32Array;
  readonly values: Float64Array;
  /** By node of the Subgraph. */
  readonly adjoints: Float64Array;
}

/**
 * A copy of the nodes under some roots, with first derivatives in forward and reverse mode. Unlike an Evaluator it
 * needs no compilation, differentiates in parameters too, and takes kinks. Its cost is that of those nodes alone.
 */
export class Subgraph {
  readonly graph = new Graph();
  readonly roots: Int32Array;
  /** The nodes that are variables, and those that are parameters. */
  readonly variables: Node[] = [];
  readonly parameters: Node[] = [];
  /** The abs, min and max nodes that stand at their kinks, from the inside out. Each begins with its mean slope. */
  ties: Node[] = [];
  readonly values: Float64Array;
  private readonly order: Int32Array;
  /** The derivative of each node in its first argument, and in its second. */
  private readonly first: Float64Array;
  private readonly second: Float64Array;

  /** `copies` is scratch space with a zero for each node of `source`, and is left so. A dual becomes a variable. */
  constructor(
    source: Graph,
    roots: ArrayLike<Node>,
    copies: Int32Array = new Int32Array(source.size),
    variableOfDual?: (dual: number) => number,
  ) {
    const { graph } = this;
    const { op, left, right } = source;
    const visited: Node[] = [];
    for (const pending = Array.from(roots); pending.length > 0;) {
      const node = pending[pending.length - 1];
      const kind: Op = op[node];
      const a = left[node];
      const b = right[node];
      if (copies[node]) pending.pop();
      else if (isOperator(kind) && !copies[a]) pending.push(a);
      else if (isOperator(kind) && b !== NONE && !copies[b]) pending.push(b);
      else {
        if (isOperator(kind)) graph.apply(kind, copies[a] - 1, b === NONE ? NONE : copies[b] - 1);
        else if (kind === Op.Constant) graph.constant(source.number(node));
        else if (kind === Op.Variable) this.variables.push(graph.variable(a));
        else if (a < 0) this.variables.push(graph.variable(variableOfDual!(~a)));
        else this.parameters.push(graph.parameter(a));
        copies[node] = visited.push(node);
      }
    }
    this.roots = Int32Array.from(roots).map((root) => copies[root] - 1);
    this.order = new Int32Array(graph.size);
    for (let node = 0; node < graph.size; node++) copies[visited[(this.order[node] = node)]] = 0;
    [this.values, this.first, this.second] = [0, 1, 2].map(() => new Float64Array(graph.size));
  }

  /** Evaluates at a point. A kink is a tie if its pieces differ by at most a share `zero` of their terms. */
  moveTo(x: Float64Array, parameters: Float64Array, sizes: Float64Array, zero: number): this {
    const { values, first, second } = this;
    const { op, left, right, size } = this.graph;
    evaluateNodes(this.graph, this.order, x, parameters, values);
    const kinks: Node[] = [];
    for (let node = 0; node < size; node++) {
      const kind: Op = op[node];
      if (!isOperator(kind)) continue;
      const b = right[node] === NONE ? 0 : values[right[node]];
      first[node] = byFirst(kind, values[left[node]], b, values[node]);
      second[node] = bySecond(kind, values[left[node]], b, values[node]);
      if (isKink(kind)) kinks.push(node);
    }
    this.ties = [];
    if (kinks.length === 0) return this;
    const terms = values.map(Math.abs);
    for (const node of this.variables) terms[node] = Math.max(terms[node], sizes[left[node]] ?? 0);
    const termOf = (slope: number, node: Node): number => magnitude(slope * terms[node]);
    for (let node = 0; node < size; node++)
      if (isOperator(op[node]))
        terms[node] = termOf(first[node], left[node]) + termOf(second[node], right[node]);
    this.ties = kinks.filter(
      (node) => Math.abs(this.gapOf(node, values)) <= zero * (terms[left[node]] + (terms[right[node]] ?? 0)),
    );
    for (const tie of this.ties) this.settle(tie, 0);
    return this;
  }

  /** Gives a tie the slopes of the piece that holds when its gap (u of |u|, a − b of max and min) takes this sign. */
  settle(tie: Node, sign: number): void {
    const kind: Op = this.graph.op[tie];
    this.first[tie] = kind === Op.Abs ? sign : (1 + (kind === Op.Min ? -sign : sign)) / 2;
    this.second[tie] = kind === Op.Abs ? 0 : 1 - this.first[tie];
  }

  /** Seeds for `reverse` that stand for the gap of a tie. */
  seedGap(tie: Node): Float64Array {
    const { left, right, size } = this.graph;
    const seeds = new Float64Array(size);
    seeds[left[tie]] += 1;
    if (right[tie] !== NONE) seeds[right[tie]] -= 1;
    return seeds;
  }

  /** Seeds for `reverse` that stand for a weighted sum of the first roots. */
  seedRoots(weights: ArrayLike<number>): Float64Array {
    const seeds = new Float64Array(this.graph.size);
    for (let k = 0; k < weights.length; k++) seeds[this.roots[k]] += weights[k];
    return seeds;
  }

  /** Turns the weight of each node into its adjoint, in place. A zero weight silences an infinite slope. */
  reverse(adjoints: Float64Array): Float64Array {
    const { first, second } = this;
    const { op, left, right, size } = this.graph;
    for (let node = size - 1; node >= 0; node--) {
      const adjoint = adjoints[node];
      if (adjoint === 0 || !isOperator(op[node])) continue;
      adjoints[left[node]] += adjoint * first[node];
      if (right[node] !== NONE) adjoints[right[node]] += adjoint * second[node];
    }
    return adjoints;
  }

  /** The gradient of what `seeds` stands for. Undefined if a root or a slope in a variable is not finite. */
  slopes(seeds: Float64Array): Slopes | undefined {
    const adjoints = this.reverse(seeds);
    const { length } = this.variables;
    const [variables, values] = [new Int32Array(length), new Float64Array(length)];
    for (let e = 0; e < length; e++) {
      variables[e] = this.graph.left[this.variables[e]];
      values[e] = adjoints[this.variables[e]];
    }
    if (this.isStationary(adjoints)) values.fill(0);
    const isFinite =
      largest(values) < Infinity && this.roots.every((root) => Number.isFinite(this.values[root]));
    return isFinite ? { variables, values, adjoints } : undefined;
  }

  /** Adds the adjoint of each parameter to its entry of `totals`. */
  addByParameter(adjoints: Float64Array, totals: Float64Array): Float64Array {
    const { left } = this.graph;
    for (const node of this.parameters) totals[left[node]] += adjoints[node];
    return totals;
  }

  /** The one-sided derivative of each node as one parameter moves at the rate `side`. */
  forward(parameter: number, side: number): Float64Array {
    const { first, second, ties } = this;
    const { op, left, right, size } = this.graph;
    const rates = new Float64Array(size);
    for (const node of this.parameters) if (left[node] === parameter) rates[node] = side;
    for (let node = 0, next = 0; node < size; node++) {
      if (!isOperator(op[node])) continue;
      if (next < ties.length && node === ties[next])
        this.settle(ties[next++], Math.sign(this.gapOf(node, rates)));
      if (rates[left[node]] !== 0) rates[node] = first[node] * rates[left[node]];
      if (right[node] !== NONE && rates[right[node]] !== 0) rates[node] += second[node] * rates[right[node]];
    }
    for (const tie of ties) this.settle(tie, 0);
    return rates;
  }

  /** Whether the terms of every slope cancel. What is left is then rounding, whose direction means nothing. */
  private isStationary(adjoints: Float64Array): boolean {
    const { op, left, right, size } = this.graph;
    const terms = new Float64Array(size);
    for (let node = 0; node < size; node++) {
      if (!isOperator(op[node])) continue;
      terms[left[node]] += magnitude(adjoints[node] * this.first[node]);
      if (right[node] !== NONE) terms[right[node]] += magnitude(adjoints[node] * this.second[node]);
    }
    return this.variables.every((node) => Math.abs(adjoints[node]) <= SLACK.most * terms[node]);
  }

  private gapOf(kink: Node, values: Float64Array): number {
    const { left, right } = this.graph;
    return values[left[kink]] - (right[kink] === NONE ? 0 : values[right[kink]]);
  }
}
