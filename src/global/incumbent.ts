import { CheckedSolver, type Found } from "../bilevel/checked-solver";
import type { Budget } from "../core/budget";
import type { Judged, Outcome, Solution } from "../core/outcome";
import { parameterValues } from "../core/problem";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { fixedAt } from "./integers";
import { Recombination } from "./recombination";
import { SmoothForm } from "./smooth-form";
import { MAX_SOLUTIONS, OPTIMALITY_GAP, SAME_SOLUTION, SOLVER_ERROR } from "./tuning";

/** The best point of a search. Only one that the verifier and the players' check have passed gets in. */
export class Incumbent {
  readonly smooth: SmoothForm;
  readonly parameters: Float64Array;
  /** What gaps are measured against where the objective itself is smaller, if a proof knows better than `units`. */
  unit: number | undefined;
  improvements = 0;
  /** A local solve that found the objective to improve without limit, which beats any solution. */
  endless: Found | undefined;
  /** Best first. */
  private readonly found: Found[] = [];
  /** Solutions of the players' conditions that were already sent to the check. */
  private readonly seen: Judged[] = [];
  private readonly recombination: Recombination | undefined;
  private isFull = false;
  private recombined = Infinity;

  /** With `room`, every distinct solution is wanted, up to that many. */
  constructor(
    readonly solver: CheckedSolver,
    private readonly budget: Budget,
    private readonly room?: number,
  ) {
    const { problem } = solver.conditions;
    this.parameters = Float64Array.from(budget.settings.parameters ?? parameterValues(problem));
    this.smooth = new SmoothForm(solver, this.parameters);
    const { objective } = problem;
    const recombination = objective && new Recombination({ ...problem, objective }, this.parameters);
    this.recombination = recombination && recombination.blocks > 1 ? recombination : undefined;
  }

  get hasBlocks(): boolean {
    return !!this.recombination;
  }

  /** True once no more searching is wanted. */
  get isFinal(): boolean {
    return this.room ? this.isFull : !!this.endless || (!!this.best && !this.smooth.problem.objective);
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
      ? OPTIMALITY_GAP * Math.max(this.unit ?? Math.min(1, this.smooth.units.objective), Math.abs(this.cost))
      : 0;
  }

  /** Takes note of a point whose players were already checked. It is new if it differs by `share` from the others. */
  admit(found: Found, share: number = SAME_SOLUTION): void {
    const { status, x } = found.outcome;
    if (status === "unbounded" && this.solver.checks.areConvex(x, this.parameters)) this.endless = found;
    if (status !== "solved") return;
    for (const solution of [found.outcome, ...found.outcome.solutions]) this.recombination?.note(solution.x);
    const cost = this.solver.costOf(found.outcome);
    const improves = cost < this.cost - this.gap;
    const twin = this.found.findIndex(({ outcome }) => this.smooth.isSame(outcome.x, x, share));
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
    const outcome = this.smooth.outcomeAt(solution);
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
      .map((solution) => this.smooth.outcomeAt(solution))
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
    else if (!this.room || this.smooth.isSame(found.outcome.x, best.outcome.x, SOLVER_ERROR))
      this.found[0] = found;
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
