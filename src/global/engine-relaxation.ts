import type { Budget } from "../core/budget";
import type { Node } from "../core/graph";
import type { Problem, Row } from "../core/problem";
import type { Steps } from "../core/steps";
import { LocalSolver } from "../local/local-solver";
import { type Interval, limitsOn, type Relaxation, type Relaxed } from "./relaxation";
import { NODE_ITERATIONS } from "./tuning";

/** Relaxations solved by our own engine. Its optima are local, so they guide a search but prove nothing. */
export class EngineRelaxation implements Relaxation {
  readonly exact = false;

  constructor(
    private readonly problem: Problem,
    private readonly parameters: Float64Array,
    private readonly budget: Budget,
  ) {}

  *solve(branches: Uint8Array, near: Float64Array | undefined): Steps<Relaxed> {
    const { problem, parameters, budget } = this;
    const rows: Row[] = [...problem.rows];
    const hold = (name: string, node: Node, [lower, upper]: Interval): number =>
      lower === -Infinity && upper === Infinity ? -1 : rows.push({ name, node, lower, upper }) - 1;
    const places = problem.pairs.map((pair, p) => {
      const { body, partner } = limitsOn(pair, branches[p]);
      return [hold(pair.name, pair.body, body), hold(pair.name, pair.partner, partner)];
    });
    const solver = new LocalSolver({ ...problem, rows, pairs: [] });
    const settings = { parameters, start: near, warmStart: false } as const;
    const { status, x, rowDuals, boundDuals, objective } = yield* solver.solve(
      settings,
      budget.aside(NODE_ITERATIONS),
    );
    if (status === "infeasible") return { kind: "infeasible" };
    if (status === "unbounded") return { kind: "unbounded", x };
    if (status !== "solved") return { kind: "unknown", x };
    const dualsOf = (side: number): Float64Array =>
      Float64Array.from(places, (place) => rowDuals[place[side]] ?? 0);
    return {
      kind: "optimal",
      cost: problem.objective?.sense === "maximize" ? -objective : objective,
      solution: {
        x,
        boundDuals,
        rowDuals: rowDuals.slice(0, problem.rows.length),
        bodyDuals: dualsOf(0),
        partnerDuals: dualsOf(1),
      },
    };
  }
}
