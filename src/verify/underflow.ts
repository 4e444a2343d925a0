import { evaluateNodes } from "../core/evaluate";
import type { Graph } from "../core/graph";
import { Op } from "../core/operations";
import { FAINT, FAINTEST } from "./settings";

/** Whether an operation rises everywhere, with a slope that dies away on one side or both. */
export function hasTail(op: Op): boolean {
  return (
    op === Op.Exp ||
    op === Op.Sigmoid ||
    op === Op.Softplus ||
    op === Op.Tanh ||
    op === Op.Erf ||
    op === Op.LogSumExp
  );
}

/** e⁻ʸ = 0 has no solution, though it holds exactly at y = 800. This gives such a zero back its sign. */
export class Underflow {
  /** The places in `order` of the operations that are above zero everywhere. */
  private readonly places: number[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly order: Int32Array,
    private readonly roots: Int32Array,
  ) {
    for (let k = 0; k < order.length; k++) {
      const op: Op = graph.op[order[k]];
      if (op === Op.Exp || op === Op.Sigmoid || op === Op.Softplus) this.places.push(k);
    }
  }

  /** Replaces each root that is zero in `values` only through an underflow or an overflow by a faint number. */
  undo(x: Float64Array, parameters: Float64Array, values: Float64Array): void {
    const { graph, order, roots, places } = this;
    const isLost = (value: number): boolean => value === 0 || value === Infinity;
    if (!places.some((k) => isLost(values[order[k]]))) return;
    const faint = values.slice();
    let from = 0;
    for (const k of places) {
      evaluateNodes(graph, order.subarray(from, (from = k + 1)), x, parameters, faint);
      if (isLost(faint[order[k]])) faint[order[k]] = faint[order[k]] ? 1 / FAINTEST : FAINTEST;
    }
    evaluateNodes(graph, order.subarray(from), x, parameters, faint);
    for (const root of roots)
      if (values[root] === 0 && Math.abs(faint[root]) < FAINT) values[root] = faint[root];
  }
}
