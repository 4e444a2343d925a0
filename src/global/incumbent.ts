import { CheckedSolver, type Found } from "../bilevel/checked-solver";
import { expandKinks } from "../compile/kinks";
import type { Budget } from "../core/budget";
import { evaluateNodes, reachable } from "../core/evaluate";
import { Op } from "../core/operations";
import type { Judged, Outcome, Solution } from "../core/outcome";
import { parameterValues, type Problem, rootsOf } from "../core/problem";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import type { Units } from "../core/units";
import { verdictOn } from "../verify/verdict";
import { Verifier } from "../verify/verifier";
import { fixedAt } from "./integers";
import { Recombination } from "./recombination";
import { MAX_SOLUTIONS, OPTIMALITY_GAP, SAME_SOLUTION, SOLVER_ERROR } from "./tuning";

/** The best point of a search. Only one that the verifier and the players' check have passed gets in. */
export class Incumbent {
  /** The problem that is searched: without players or kinks, and without rows that only report a dual. */
  readonly smooth: Problem;
  readonly parameters: Float64Array;
  /** The variables of the model, without the multipliers. */
  readonly decisions: readonly number[];
  /** What gaps are measured against where the objective itself is smaller, if a proof knows better than `units`. */
  unit: number | undefined;
  improvements = 0;
  /** A local solve that found the objective to improve without limit, which beats any solution. */
  endless: Found | undefined;
  /** Best first. */
  private readonly found: Found[] = [];
  /** Solutions of the players' conditions that were already sent to the check. */
  private readonly seen: Judged[] = [];
  private readonly verifier: Verifier;
  private readonly recombination: Recombination | undefined;
  private foundUnits: Units | undefined;
  private isFull = false;
  private recombined = Infinity;
  private readonly idleDuals: [row: number, variable: number][];

  /** With `room`, every distinct solution is wanted, up to that many. */
  constructor(
    readonly solver: CheckedSolver,
    private readonly budget: Budget,
    private readonly room?: number,
  ) {
    const { problem, dualRows } = solver.conditions;
    this.parameters = Float64Array.from(budget.settings.parameters ?? parameterValues(problem));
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
    const { players, leaderVariables } = solver.conditions;
    const chosen =
      players.length > 0
        ? [...leaderVariables, ...players.flatMap(({ variables }) => variables)]
        : [...problem.variables.keys()];
    this.decisions = chosen.filter((j) => problem.variables[j].definition === undefined);
    const { objective } = problem;
    const recombination = objective && new Recombination({ ...problem, objective }, this.parameters);
    this.recombination = recombination && recombination.blocks > 1 ? recombination : undefined;
  }

  /** Of `smooth`. */
  get units(): Units {
    return (this.foundUnits ??= this.verifier.units.at(this.parameters));
  }

  get hasBlocks(): boolean {
    return !!this.recombination;
  }

  /** True once no more searching is wanted. */
  get isFinal(): boolean {
    return this.room ? this.isFull : !!this.endless || (!!this.best && !this.smooth.objective);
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

  /** What a point must cost less than to be wanted. */
  get cutoff(): number {
    return this.room ? Infinity : this.cost - this.gap;
  }

  /** Costs that differ by less than this count as equal. */
  private get gap(): number {
    return this.best
      ? OPTIMALITY_GAP * Math.max(this.unit ?? Math.min(1, this.units.objective), Math.abs(this.cost))
      : 0;
  }

  /** Whether the verifier takes a point of `smooth` for feasible. */
  isFeasible(x: Float64Array): boolean {
    return !this.verifier.judge(withoutDuals(this.smooth, x), this.parameters).breach;
  }

  nodeValuesAt(x: Float64Array): Float64Array {
    this.verifier.measure(x, this.parameters);
    return this.verifier.values;
  }

  /** Whether two points make the same decisions, up to `share` of each one's size. */
  isSame(a: Float64Array, b: Float64Array, share: number): boolean {
    const { variables } = this.smooth;
    const sizes = this.units.variables;
    return this.decisions.every(
      (j) => Math.abs(a[j] - b[j]) <= (variables[j].integer ? 0 : share * (sizes[j] + Math.abs(a[j]))),
    );
  }

  /** Takes note of a point whose players were already checked. It is new if it differs by `share` from the others. */
  admit(found: Found, share: number = SAME_SOLUTION): void {
    const { status, x } = found.outcome;
    if (status === "unbounded" && this.solver.checks.areConvex(x, this.parameters)) this.endless = found;
    if (status !== "solved") return;
    for (const solution of [found.outcome, ...found.outcome.solutions]) this.recombination?.note(solution.x);
    const cost = this.solver.costOf(found.outcome);
    const improves = cost < this.cost - this.gap;
    const twin = this.found.findIndex(({ outcome }) => this.isSame(outcome.x, x, share));
    if (twin >= 0 && !improves) return;
    if (twin >= 0) this.found.splice(twin, 1);
    if (improves || this.room) this.improvements++;
    const place = improves
      ? 0
      : this.found.findIndex(({ outcome }, k) => k > 0 && this.solver.costOf(outcome) > cost);
    this.found.splice(place < 0 ? this.found.length : place, 0, found);
    this.isFull ||= this.found.splice(this.room ?? MAX_SOLUTIONS).length > 0 && !!this.room;
  }

  /** What the verifier and the players' check make of a point of `smooth`, which is not moved. */
  *check(solution: Solution): Steps<Found> {
    const outcome = this.outcomeAt(solution);
    if (outcome.status !== "solved") return { outcome, solver: this.solver.local };
    const solver = this.solverAt(outcome.x);
    return this.adopted(solver, yield* solver.settle(outcome, this.budget, -Infinity));
  }

  /** Solves the model locally from `start`. With `polish`, it stays on the branches that `start` is on. */
  *offerStart(start: Float64Array, polish: boolean = false): Steps<void> {
    const solver = this.solverAt(start);
    yield* this.offer(
      solver,
      yield* solver.local.solve(this.settingsFrom(start, polish), this.budget.monitor),
      start,
    );
  }

  /** Offers the point that is made of the best of each block, if that is new and better. */
  *recombine(): Steps<void> {
    const { recombination, budget } = this;
    if (
      !recombination ||
      recombination.cost >= Math.min(this.cost - this.gap, this.recombined) ||
      budget.monitor.halt()
    )
      return;
    this.recombined = recombination.cost;
    yield* this.offerStart(recombination.x, true);
  }

  /** Offers a point of `smooth` that satisfies every pair, with each set of multipliers that it may have. */
  *offerSolutions(x: Float64Array, solutions: readonly Solution[]): Steps<void> {
    const outcome = solutions
      .map((solution) => this.outcomeAt(solution))
      .find(({ status }) => status === "solved");
    if (outcome) yield* this.offer(this.solverAt(x), outcome);
    else yield* this.offerStart(x.slice(0, this.solver.conditions.problem.variables.length), true);
  }

  /** Solves from the best point if that came from a relaxation, for its class and its sensitivities. */
  *polish(): Steps<void> {
    const { best, budget } = this;
    if (!best || best.outcome.expanded) return;
    const solver = this.solverAt(best.outcome.x);
    const outcome = yield* solver.local.solve(this.settingsFrom(best.outcome.x, true), budget.monitor);
    const limit = this.cost + this.gap;
    if (outcome.status !== "solved" || solver.costOf(outcome) > limit) return;
    const found = this.adopted(solver, yield* solver.settle(outcome, budget, limit));
    if (found.outcome.status !== "solved" || solver.costOf(found.outcome) > limit) return;
    if (solver.costOf(found.outcome) < this.cost - this.gap) this.admit(found);
    else if (!this.room || this.isSame(found.outcome.x, best.outcome.x, SOLVER_ERROR)) this.found[0] = found;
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
    // Where the engine has the same problem, a strongly stationary point needs no polish.
    const isComplete =
      judged.stationarity === "strong" &&
      this.idleDuals.length === 0 &&
      this.solver.local.expanded.variables.length === judged.x.length;
    return {
      ...point,
      expanded: isComplete ? judged : undefined,
      status,
      message: "",
      parameters,
      iterations: 0,
      seconds: 0,
      history: [],
      solutions: [],
    };
  }

  /** For a local solve on the way. */
  settingsFrom(start: Float64Array | undefined, polish: boolean = false): Settings {
    const { method, paper, tolerance } = this.budget.settings;
    return { method, paper, tolerance, parameters: this.parameters, start, polish, warmStart: false };
  }

  /** A solver for which the integers are fixed at their entries of `x`, rounded. */
  private solverAt(x: Float64Array): CheckedSolver {
    const { conditions } = this.solver;
    const problem = fixedAt(conditions.problem, x);
    return problem === conditions.problem ? this.solver : new CheckedSolver({ ...conditions, problem });
  }

  /** What a solver with fixed integers found, as a finding of the model's own solver. */
  private adopted(finder: CheckedSolver, found: Found): Found {
    return finder === this.solver
      ? found
      : { ...found, solver: this.solver.solverFor(finder.cutPlayersOf(found.solver) ?? []) };
  }

  private *offer(solver: CheckedSolver, outcome: Outcome, anchor?: Float64Array): Steps<void> {
    const { budget } = this;
    const admit = (found: Found): void => this.admit(this.adopted(solver, found));
    if (outcome.status !== "solved" || solver.conditions.players.length === 0)
      return admit({ outcome, solver: solver.local });
    const cost = solver.costOf(outcome);
    if (this.recombination && solver.checks.areConvex(outcome.x, this.parameters))
      this.recombination.note(outcome.x);
    if (cost >= this.cutoff) return;
    const isRepeat = (other: Judged): boolean =>
      solver.isSamePoint(other, outcome, this.parameters) && solver.costOf(other) <= cost + this.gap;
    if (!this.seen.some(isRepeat)) {
      this.seen.push(outcome);
      admit(yield* solver.settle(outcome, budget, this.cutoff));
    }
    // Many starts end at one point that the players refuse. With cuts, each leads to a point of its own.
    if (anchor && cost < this.cutoff) admit(yield* solver.settle(outcome, budget, this.cutoff, anchor));
  }
}

/** The point `x` of `problem`, with every multiplier at zero. */
export function withoutDuals({ variables, rows, pairs }: Problem, x: Float64Array): Solution {
  const [boundDuals, rowDuals, bodyDuals, partnerDuals] = [variables, rows, pairs, pairs].map(
    ({ length }) => new Float64Array(length),
  );
  return { x, boundDuals, rowDuals, bodyDuals, partnerDuals };
}
