import { evaluateNodes } from "../core/evaluate";
import { Graph, type Node, NONE } from "../core/graph";
import { isKink, isOperator, Op } from "../core/operations";
import { largest } from "../linalg/largest";
import { byFirst, bySecond } from "../verify/partials";
import { SLACK, ZERO } from "./settings";
import { magnitude, product } from "./sizes";

/** The rate of each parameter that moves. */
export type ParameterRates = ReadonlyMap<number, number>;

/** One node less another, or less nothing. */
type Gap = readonly [plus: Node, minus: Node];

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
  /** The kinks and conditionals that stand where their pieces meet, from the inside out. A kink has its mean slope. */
  ties: Node[] = [];
  readonly values: Float64Array;
  /** The sum of the absolute terms of each node, where there are kinks. */
  private terms = new Float64Array(0);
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
      if (isKink(kind) || kind === Op.Norm || isBranch(kind)) kinks.push(node);
    }
    this.ties = [];
    if (kinks.length === 0) return this;
    const terms = (this.terms = values.map(Math.abs));
    for (const node of this.variables) terms[node] = Math.max(terms[node], sizes[left[node]] ?? 0);
    const termOf = (slope: number, node: Node): number => magnitude(slope * terms[node]);
    for (let node = 0; node < size; node++)
      if (isOperator(op[node]))
        terms[node] = termOf(first[node], left[node]) + termOf(second[node], right[node]);
    const sumOf = (gap: Gap, of: Float64Array, sign: number): number => of[gap[0]] + sign * (of[gap[1]] ?? 0);
    this.ties = kinks.filter((node) =>
      this.gapsOf(node).every((gap) => Math.abs(sumOf(gap, values, -1)) <= zero * sumOf(gap, terms, 1)),
    );
    for (const tie of this.ties) this.settle(tie, [0, 0]);
    return this;
  }

  /** What is zero at a tie, and by its rate chooses the piece: u of |u|, a − b of max and min, a condition, a norm's terms. */
  gapsOf(kink: Node): Gap[] {
    const [kind, a, b] = [this.graph.op[kink], this.graph.left[kink], this.graph.right[kink]];
    if (kind === Op.Norm)
      return [
        [a, NONE],
        [b, NONE],
      ];
    return [[a, isBranch(kind) ? NONE : b]];
  }

  /** Gives a tie the slopes of the piece that holds when its gaps move at these rates. A jump has an infinite slope. */
  settle(tie: Node, rates: readonly number[]): void {
    const { first, second, values } = this;
    const kind: Op = this.graph.op[tie];
    const sign = Math.sign(rates[0]);
    if (kind === Op.Norm) [first[tie], second[tie]] = rates.map((rate) => rate / Math.hypot(...rates) || 0);
    else if (kind === Op.Abs) first[tie] = sign;
    else if (!isBranch(kind)) second[tie] = 1 - (first[tie] = (1 + (kind === Op.Min ? -sign : sign)) / 2);
    else {
      const holds = values[this.graph.left[tie]] >= 0;
      const switches = sign === (holds ? -1 : 1);
      second[tie] = Number((holds !== switches) === (kind === Op.When));
      first[tie] = switches && this.jumpsAt(this.graph.left[tie]) ? Infinity : 0;
    }
  }

  /** Seeds for `reverse` that stand for a gap. */
  seedGap([plus, minus]: Gap): Float64Array {
    const seeds = new Float64Array(this.graph.size);
    seeds[plus] += 1;
    if (minus !== NONE) seeds[minus] -= 1;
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

  /** The one-sided derivative of each node as the parameters move in a direction. */
  forward(direction: ParameterRates): Float64Array {
    const { first, second, ties } = this;
    const { op, left, right, size } = this.graph;
    const rates = new Float64Array(size);
    for (const node of this.parameters) rates[node] = direction.get(left[node]) ?? 0;
    for (let node = 0, next = 0; node < size; node++) {
      if (!isOperator(op[node])) continue;
      if (next < ties.length && node === ties[next]) {
        const gaps = this.gapsOf(ties[next++]);
        this.settle(
          node,
          gaps.map(([plus, minus]) => rates[plus] - (rates[minus] ?? 0)),
        );
      }
      rates[node] = product(first[node], rates[left[node]]);
      if (right[node] !== NONE) rates[node] += product(second[node], rates[right[node]]);
    }
    for (const tie of ties) this.settle(tie, [0, 0]);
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

  /** Whether the branches of an ifElse on this condition differ in value. */
  private jumpsAt(condition: Node): boolean {
    const { op, left, right } = this.graph;
    const ends = this.ties.filter((tie) => isBranch(op[tie]) && left[tie] === condition);
    let [jump, size] = [0, 0];
    for (const tie of ends) {
      jump += (op[tie] === Op.When ? 1 : -1) * this.values[right[tie]];
      size += this.terms[right[tie]];
    }
    return !(Math.abs(jump) <= ZERO * size);
  }
}

/** The two halves of an ifElse: a branch's value where it is taken, and 0 elsewhere. */
function isBranch(kind: Op): boolean {
  return kind === Op.When || kind === Op.Unless;
}
