import type { Monitor } from "../../core/monitor";
import { Graph, type Node } from "../../core/graph";
import { Op } from "../../core/operations";
import { PLAIN } from "../../core/problem";
import type { Steps } from "../../core/steps";
import { LocalSolver } from "../../local/local-solver";
import type { Bounds } from "../choices";
import { GLOBAL } from "../settings";
import type { ConvexProgram } from "./certificate";
import type { SparseVector } from "./combination";
import type { Claim } from "./simplex";

/** Our own engine's optimum of a quadratic program on which the active-set method of HiGHS has failed. */
export function* claimOfEngine(
  { rows, cost, curvature }: ConvexProgram,
  { lower, upper }: Bounds,
  start: Float64Array,
  monitor: Monitor,
): Steps<Claim> {
  const graph = new Graph();
  const x = Array.from(cost, (_, j) => graph.variable(j));
  const linear = ({ indices, values }: SparseVector, weight: number): Node =>
    graph.sum(indices.map((j, e) => graph.apply(Op.Mul, graph.constant(weight * values[e]), x[j])));
  const squares = curvature.map((row, j) => graph.apply(Op.Mul, x[j], linear(row, 0.5)));
  const node = graph.sum([linear({ indices: [...cost.keys()], values: [...cost] }, 1), ...squares]);
  const limits = (q: number): { name: string; lower: number; upper: number } => ({
    name: String(q),
    lower: lower[q],
    upper: upper[q],
  });
  const solver = new LocalSolver({
    ...PLAIN,
    graph,
    variables: x.map((_, j) => limits(j)),
    objective: { node, sense: "minimize" },
    rows: rows.map((row, i) => ({ ...limits(x.length + i), node: linear(row, 1) })),
  });
  const outcome = yield* solver.solve({ start, warmStart: false }, monitor.aside(GLOBAL.nodeIterations));
  return outcome.status === "solved"
    ? { kind: "optimal", x: outcome.x, duals: outcome.rowDuals }
    : { kind: "failed" };
}
