import { type Graph, type Node, NONE } from "../../src/core/graph";
import { isOperator, Op, OPERATIONS } from "../../src/core/operations";

/** The values of a graph's variables and parameters. */
export interface Point {
  variable(index: number): number;
  parameter(index: number): number;
}

/**
 * Evaluates single nodes of a growing graph. It visits only what a node depends on, and remembers it for
 * as long as the point stays the same, so many small questions about a large model are cheap.
 */
export class PointEvaluator {
  private values = new Float64Array(0);
  /** For each node, the epoch in which its value was computed. */
  private epochs = new Uint32Array(0);
  private epoch = 0;
  private point: Point | undefined;

  constructor(private readonly graph: Graph) {}

  value(root: Node, point: Point): number {
    const { op, left, right, number, size } = this.graph;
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
        if (isOperator(kind)) values[node] = OPERATIONS[kind].value(values[a], b === NONE ? 0 : values[b]);
        else if (kind === Op.Constant) values[node] = number[node];
        else values[node] = kind === Op.Variable ? point.variable(a) : point.parameter(a);
        epochs[node] = epoch;
        pending.pop();
      }
    }
    return values[root];
  }
}
