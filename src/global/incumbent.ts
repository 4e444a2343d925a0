import { type CheckedSolver, type Found, isSamePoint } from "../bilevel/checked-solver";
import { expandKinks } from "../compile/kinks";
import type { Budget } from "../core/budget";
import { evaluateNodes, reachable } from "../core/evaluate";
import { Op } from "../core/operations";
import type { Judged, Outcome, Solution } from "../core/outcome";
import { type Problem, rootsOf } from "../core/problem";
import type { Steps } from "../core/steps";
import { verdictOn } from "../verify/verdict";
import { Verifier } from "../verify/verifier";
import { MAX_SOLUTIONS, OPTIMALITY_GAP } from "./tuning";

/** The best point of a global search. Only one that the verifier and the players' check have passed gets in. */
export class Incumbent {
  /** The problem that is searched: without players or kinks, and without rows that only report a dual. */
  readonly smooth: Problem;
  /** The size of an objective that counts as ordinary, against which small gaps are measured. */
  unit = 1;
  improvements = 0;
  /** A local solve that found the objective to improve without limit, which beats any solution. */
  endless: Found | undefined;
  /** Best first. */
  private readonly found: Found[] = [];
  /** Solutions of the players' conditions that were already sent to the check. */
  private readonly seen: Judged[] = [];
  private readonly verifier: Verifier;
  private readonly idleDuals: [row: number, variable: number][];

  constructor(
    readonly solver: CheckedSolver,
    readonly parameters: Float64Array,
    private readonly budget: Budget,
  ) {
    const { problem, dualRows } = solver.conditions;
    const others = { ...problem, rows: problem.rows.filter((_, i) => !dualRows.has(i)) };
    const used = new Set<number>();
    for (const node of dualRows.size > 0 ? reachable(problem.graph, rootsOf(others)) : []) {
      if (problem.graph.op[node] === Op.Variable) used.add(problem.graph.left[node]);
    }
    this.idleDuals = [...dualRows].filter(([, variable]) => !used.has(variable));
    const graph = this.idleDuals.length > 0 ? problem.graph.clone() : problem.graph;
    const rows = [...problem.rows];
    for (const [i] of this.idleDuals) rows[i] = { ...rows[i], node: graph.constant(0) };
    this.smooth = expandKinks({ ...problem, graph, rows });
    this.verifier = new Verifier(this.smooth);
  }

  get best(): Found | undefined {
    return this.found[0];
  }

  get solutions(): Judged[] {
    return this.found.map(({ outcome }) => outcome);
  }

  get cost(): number {
    return this.best ? this.solver.costOf(this.best.outcome) : Infinity;
  }

  /** What a point must cost less than to be an improvement. */
  get cutoff(): number {
    const { cost } = this;
    return cost === Infinity ? cost : cost - OPTIMALITY_GAP * Math.max(this.unit, Math.abs(cost));
  }

  nodeValuesAt(x: Float64Array): Float64Array {
    this.verifier.measure(x, this.parameters);
    return this.verifier.values;
  }

  /** Takes note of a point whose players were already checked. */
  admit(found: Found): void {
    const { status, x } = found.outcome;
    if (status === "unbounded" && this.solver.checks.areConvex(x, this.parameters)) this.endless = found;
    if (status !== "solved") return;
    const cost = this.solver.costOf(found.outcome);
    const improves = cost < this.cutoff;
    const twin = this.found.findIndex(({ outcome }) => isSamePoint(outcome, found.outcome));
    if (twin >= 0 && !improves) return;
    if (twin >= 0) this.found.splice(twin, 1);
    if (improves) this.improvements++;
    const place = improves
      ? 0
      : this.found.findIndex(({ outcome }, k) => k > 0 && this.solver.costOf(outcome) > cost);
    this.found.splice(place < 0 ? this.found.length : place, 0, found);
    this.found.splice(MAX_SOLUTIONS);
  }

  /** Solves the model locally from `start`. With `polish`, it stays on the branches that `start` is on. */
  *offerStart(start: Float64Array, polish: boolean = false): Steps<void> {
    yield* this.offer(yield* this.solveFrom(start, polish), start);
  }

  /** Offers the optimum of a relaxation that satisfies every pair. */
  *offerSolution(solution: Solution): Steps<void> {
    const outcome = this.outcomeAt(solution);
    if (outcome.stationarity === "none") return yield* this.offerStart(outcome.x, true);
    yield* this.offer(outcome);
  }

  /** Solves from the best point if that came from a relaxation, for its class and its sensitivities. */
  *polish(): Steps<void> {
    const { best, solver, budget } = this;
    if (!best || best.outcome.expanded) return;
    const outcome = yield* this.solveFrom(best.outcome.x, true);
    const limit = 2 * this.cost - this.cutoff;
    if (outcome.status !== "solved" || solver.costOf(outcome) > limit) return;
    const found = yield* solver.settle(outcome, budget, limit);
    if (found.outcome.status !== "solved" || solver.costOf(found.outcome) > limit) return;
    if (solver.costOf(found.outcome) < this.cutoff) this.admit(found);
    else this.found[0] = found;
  }

  /** What the verifier makes of a point of `smooth`, as an outcome over the players' conditions. */
  outcomeAt(solution: Solution): Outcome {
    const { parameters } = this;
    const { graph, variables, rows, pairs } = this.solver.conditions.problem;
    const judged = this.verifier.judge(solution, parameters);
    const x = judged.x.slice(0, variables.length);
    for (const [, variable] of this.idleDuals) x[variable] = 0;
    const reports = this.idleDuals.map(([i]) => rows[i].node);
    const values = reports.length > 0 ? evaluateNodes(graph, reachable(graph, reports), x, parameters) : [];
    this.idleDuals.forEach(([, variable], k) => (x[variable] = 0 - values[reports[k]]));
    const point = {
      ...judged,
      x,
      boundDuals: judged.boundDuals.slice(0, variables.length),
      rowDuals: judged.rowDuals.slice(0, rows.length),
      bodyDuals: judged.bodyDuals.slice(0, pairs.length),
      partnerDuals: judged.partnerDuals.slice(0, pairs.length),
    };
    const status = verdictOn(judged, "stalled");
    return {
      ...point,
      status,
      message: "",
      parameters,
      iterations: 0,
      seconds: 0,
      history: [],
      solutions: [],
    };
  }

  private *solveFrom(start: Float64Array, polish: boolean): Steps<Outcome> {
    const { method, paper, tolerance } = this.budget.settings;
    const settings = { method, paper, tolerance, parameters: this.parameters, start, polish };
    return yield* this.solver.local.solve({ ...settings, warmStart: false }, this.budget.monitor);
  }

  private *offer(outcome: Outcome, anchor?: Float64Array): Steps<void> {
    const { solver, budget } = this;
    if (outcome.status !== "solved" || solver.conditions.players.length === 0) {
      return this.admit({ outcome, solver: solver.local });
    }
    const cost = solver.costOf(outcome);
    if (cost >= this.cutoff) return;
    const isRepeat = (other: Judged): boolean =>
      isSamePoint(other, outcome) && solver.costOf(other) <= cost + OPTIMALITY_GAP * this.unit;
    if (!this.seen.some(isRepeat)) {
      this.seen.push(outcome);
      this.admit(yield* solver.settle(outcome, budget, this.cutoff));
    }
    // Many starts end at one point that the players refuse. With cuts, each leads to a point of its own.
    if (anchor && cost < this.cutoff) this.admit(yield* solver.settle(outcome, budget, this.cutoff, anchor));
  }
}
