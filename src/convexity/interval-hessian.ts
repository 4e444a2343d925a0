import { Differentiator } from "../autodiff/symbolic";
import { reachable, variablesUnder } from "../core/evaluate";
import { type Graph, type Node } from "../core/graph";
import { isKink, Op } from "../core/operations";
import { type IntervalBox, Ranges } from "./ranges";
import { SemidefiniteTest } from "./semidefinite";

/** The boxes over which a Hessian is bounded before a proof of convexity is given up. */
const MAX_BOXES = 32;
/** Beyond this many entries a symbolic Hessian costs more than the solves that it would save. */
const MAX_HESSIAN_ENTRIES = 250_000;

/** Proves a smooth function convex over a box by bounding its Hessian there. A constant one is tested exactly. */
export class IntervalHessian {
  private readonly order: Int32Array;
  private readonly test: SemidefiniteTest;
  /** The variables that the Hessian depends on. */
  private readonly varying: number[];

  /** The first `size` entries are the diagonal. */
  private constructor(
    private readonly graph: Graph,
    root: Node,
    private readonly size: number,
    private readonly entries: { nodes: Node[]; row: number[]; column: number[] },
  ) {
    this.order = reachable(graph, [root, ...entries.nodes]);
    this.varying = variablesUnder(graph, entries.nodes);
    const pattern = { row: Int32Array.from(entries.row), column: Int32Array.from(entries.column) };
    this.test = new SemidefiniteTest(size, pattern);
  }

  /** Undefined for a function with a kink, or with too many second derivatives. */
  static of(source: Graph, root: Node, size: number): IntervalHessian | undefined {
    if (reachable(source, [root]).some((node) => isKink(source.op[node]) || source.op[node] === Op.Norm))
      return undefined;
    const graph = source.clone();
    const differentiator = new Differentiator(graph);
    const all = Array.from({ length: size }, (_, j) => j);
    const zero = graph.constant(0);
    const entries = { nodes: all.map(() => zero), row: [...all], column: [...all] };
    for (const [i, derivative] of differentiator.gradient(root, all).entries()) {
      const columns = variablesUnder(graph, [derivative]).filter((j) => j <= i);
      differentiator.gradient(derivative, columns).forEach((node, k) => {
        const place = columns[k] === i ? i : entries.nodes.length;
        entries.nodes[place] = node;
        entries.row[place] = i;
        entries.column[place] = columns[k];
      });
      if (entries.nodes.length > MAX_HESSIAN_ENTRIES) return undefined;
    }
    return new IntervalHessian(graph, root, size, entries);
  }

  /** Whether sign · function is convex over `box`, which holds the point `y`. */
  isConvex(sign: number, box: IntervalBox, y: Float64Array, givens: Float64Array): boolean {
    if (this.holds(sign, box, givens)) return true;
    if (!this.holds(sign, { lower: y, upper: y }, givens)) return false;
    const boxes = halves(box, this.varying);
    for (let tried = 0; tried < boxes.length; tried++) {
      if (this.holds(sign, boxes[tried], givens)) continue;
      if (boxes.push(...halves(boxes[tried], this.varying)) > MAX_BOXES) return false;
    }
    return boxes.length > 0;
  }

  /** Every matrix within the bounds is the tested one plus a diagonally dominant one. */
  private holds(sign: number, box: IntervalBox, givens: Float64Array): boolean {
    const { low, high, total } = new Ranges(this.graph, this.order, box, givens);
    if (!total) return false;
    const { nodes, row, column } = this.entries;
    const values = new Float64Array(nodes.length);
    nodes.forEach((node, k) => {
      if (k < this.size) {
        values[k] = sign > 0 ? low[node] : -high[node];
        return;
      }
      const radius = (high[node] - low[node]) / 2;
      values[k] = sign * (low[node] + radius);
      values[row[k]] -= radius;
      values[column[k]] -= radius;
    });
    return this.test.holds(values);
  }
}

/** The two halves of a box across the longest of `sides`, or none if that is infinite. */
function halves({ lower, upper }: IntervalBox, sides: readonly number[]): IntervalBox[] {
  let [j] = sides;
  for (const k of sides) if (upper[k] - lower[k] > upper[j] - lower[j]) j = k;
  const middle = (lower[j] + upper[j]) / 2;
  if (!Number.isFinite(middle)) return [];
  return [
    { lower, upper: Array.from(upper).with(j, middle) },
    { lower: Array.from(lower).with(j, middle), upper },
  ];
}
