import type { Interval } from "../core/functions/definition";
import type { Graph, Node } from "../core/graph";
import { definitionOf, domainOf, Op, OPERATIONS, type Operator } from "../core/operations";

export interface IntervalBox {
  readonly lower: ArrayLike<number>;
  readonly upper: ArrayLike<number>;
}

/** Interval arithmetic: bounds on each node's values over a box of the variables, where it is defined. */
export class Ranges {
  low: Float64Array;
  high: Float64Array;
  /** False if some node may be undefined, or may jump, inside the box. */
  total = true;
  /** The nodes that `of` has passed. */
  private count = 0;

  /** A parameter whose entry in `givens` is NaN may have any value. */
  constructor(
    private readonly graph: Graph,
    order: Iterable<Node>,
    private readonly box: IntervalBox,
    private readonly givens: ArrayLike<number>,
  ) {
    this.low = new Float64Array(graph.size);
    this.high = new Float64Array(graph.size);
    for (const node of order) this.bound(node);
  }

  /** The range of any node, also of one that was appended later. */
  of(node: Node): Interval {
    if (node >= this.low.length) {
      const { low, high } = this;
      (this.low = new Float64Array(2 * node + 1)).set(low);
      (this.high = new Float64Array(2 * node + 1)).set(high);
    }
    while (this.count <= node) this.bound(this.count++);
    return [this.low[node], this.high[node]];
  }

  private bound(node: Node): void {
    const { graph, box, givens } = this;
    const op: Op = graph.op[node];
    const a = graph.left[node];
    if (op === Op.Constant) this.set(node, graph.number(node), graph.number(node));
    else if (op === Op.Parameter) this.set(node, givens[a], givens[a]);
    else if (op === Op.Variable) this.set(node, box.lower[a], box.upper[a]);
    else this.apply(node, op, a, graph.right[node]);
  }

  private apply(node: Node, op: Operator, a: Node, b: Node): void {
    const { low, high } = this;
    const l = low[a];
    const h = high[a];
    switch (op) {
      case Op.Add:
        return this.set(node, l + low[b], h + high[b]);
      case Op.Sub:
        return this.set(node, l - high[b], h - low[b]);
      case Op.Mul:
        return a === b ? this.even(node, Op.Square, l, h) : this.product(node, l, h, low[b], high[b]);
      case Op.Div:
        if (low[b] >= 0 && high[b] > 0) return this.product(node, l, h, 1 / high[b], 1 / Math.abs(low[b]));
        if (high[b] <= 0 && low[b] < 0) return this.product(node, l, h, -1 / Math.abs(high[b]), 1 / low[b]);
        return this.set(node, NaN, NaN);
      case Op.Pow:
        return this.power(node, l, h, low[b], high[b]);
      case Op.Min:
        return this.set(node, Math.min(l, low[b]), Math.min(h, high[b]));
      case Op.Max:
        return this.set(node, Math.max(l, low[b]), Math.max(h, high[b]));
      case Op.Square:
      case Op.Abs:
      case Op.Cosh:
        return this.even(node, op, l, h);
      case Op.Sin:
        return this.wave(node, op, l, h, Math.PI / 2);
      case Op.Cos:
        return this.wave(node, op, l, h, 0);
      case Op.Tan:
        if (meets(l, h, Math.PI / 2, Math.PI)) return this.set(node, NaN, NaN);
        return this.set(node, Math.tan(l), Math.tan(h));
      case Op.Atan2:
        return this.set(node, NaN, NaN);
      default: {
        const [from, to] = domainOf(op) ?? [-Infinity, Infinity];
        const [least, most] = [Math.max(l, from), Math.min(h, to)];
        this.total &&= l >= from && h <= to && op !== Op.When && op !== Op.Unless;
        const definition = definitionOf(op);
        if (definition) return this.set(node, ...definition.range([least, most], [low[b], high[b]]));
        // The remaining operations of the table have one argument, and are monotone.
        return this.between(node, OPERATIONS[op].value(least, 0), OPERATIONS[op].value(most, 0));
      }
    }
  }

  private set(node: Node, low: number, high: number): void {
    const known = low <= high;
    this.total &&= known;
    this.low[node] = known ? low : -Infinity;
    this.high[node] = known ? high : Infinity;
  }

  private between(node: Node, ...values: number[]): void {
    this.set(node, Math.min(...values), Math.max(...values));
  }

  private product(node: Node, l: number, h: number, m: number, k: number): void {
    this.between(node, times(l, m), times(l, k), times(h, m), times(h, k));
  }

  /** A function that rises with the distance from zero. */
  private even(node: Node, op: Operator, l: number, h: number): void {
    const { value } = OPERATIONS[op];
    this.set(node, value(Math.max(l, -h, 0), 0), value(Math.max(-l, h), 0));
  }

  private wave(node: Node, op: Operator, l: number, h: number, peak: number): void {
    const ends = [OPERATIONS[op].value(l, 0), OPERATIONS[op].value(h, 0)];
    const low = meets(l, h, peak + Math.PI, 2 * Math.PI) ? -1 : Math.min(...ends);
    this.set(node, low, meets(l, h, peak, 2 * Math.PI) ? 1 : Math.max(...ends));
  }

  private power(node: Node, l: number, h: number, p: number, q: number): void {
    if (l < 0 && p === q && Number.isInteger(p)) {
      if (p < 0 && h >= 0) return this.set(node, NaN, NaN);
      return this.between(node, l ** p, h ** p, Math.min(h, 0) ** p);
    }
    if (l < 0 && p !== q) return this.set(node, NaN, NaN);
    this.total &&= l >= 0;
    const least = Math.max(l, 0);
    this.between(node, least ** p, least ** q, h ** p, h ** q);
  }
}

/** An infinite bound is never reached, so zero times it is zero. */
export function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

/** Whether [l, h] holds one of the points phase + k · period. */
function meets(l: number, h: number, phase: number, period: number): boolean {
  return Math.ceil((l - phase) / period) <= Math.floor((h - phase) / period);
}
