import { CheckedSolver } from "../bilevel/checked-solver";
import { allowedGap } from "../core/gap";
import type { Monitor } from "../core/monitor";
import type { Outcome, Solution } from "../core/outcome";
import { parametersOf, type Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { Recombination } from "../local/stages/recombination";
import { isSolved } from "../local/stages/staged-solver";
import { fixedAt } from "./integers";
import { GLOBAL } from "./settings";
import { SmoothForm } from "./smooth-form";

/** The best point of a search, and the runners-up. Only one that the verifier and the players' check have passed gets in. */
export class Incumbent {
  readonly smooth: SmoothForm;
  readonly parameters: Float64Array;
  /** Best first. */
  readonly solutions: Outcome[] = [];
  /** The size of the objective's terms for `allowedGap`, where a proof knows it better than the model's units do. */
  unit: number | undefined;
  improvements = 0;
  /** A local solve that found the objective to improve without limit, which beats any solution. */
  unbounded: Outcome | undefined;
  /** Solutions of the players' conditions that were already sent to the check. */
  private readonly seen: Outcome[] = [];
  private readonly recombination: Recombination | undefined;
  private isFull = false;
  private recombined = Infinity;

  /** With `room`, every distinct solution is wanted, up to that many. */
  constructor(
    readonly solver: CheckedSolver,
    readonly settings: Settings,
    readonly monitor: Monitor,
    readonly room?: number,
  ) {
    const { problem } = solver.conditions;
    this.parameters = parametersOf(settings, problem);
    this.smooth = new SmoothForm(solver, this.parameters);
    this.recombination = Recombination.of(problem, this.parameters);
  }

  /** True once no more searching is wanted. Without an objective, any solution is the best. */
  get isFinal(): boolean {
    return this.room ? this.isFull : !!this.unbounded || (!!this.best && !this.smooth.problem.objective);
  }

  get best(): Outcome | undefined {
    return this.solutions[0];
  }

  get cost(): number {
    return this.best ? this.solver.costOf(this.best) : Infinity;
  }

  /** What a point must cost less than to be wanted. */
  get cutoff(): number {
    return this.room ? Infinity : this.cost - this.gap;
  }

  /** Costs that differ by less than this count as equal. */
  private get gap(): number {
    return this.best ? allowedGap(this.cost, this.unit ?? this.smooth.units.objective) : 0;
  }

  /** Whether this lower bound on the cost closes the gap. */
  isWithin(bound: number): boolean {
    return !!this.best && bound >= this.cutoff;
  }

  /** Takes note of a point whose players were already checked. It is new if it differs by `share` from the others. */
  admit(outcome: Outcome, share: number = GLOBAL.sameSolution): void {
    const { solutions, solver, room } = this;
    const { status, x } = outcome;
    if (status === "unbounded" && solver.checks.areConvex(x, this.parameters)) this.unbounded = outcome;
    if (status !== "solved") return;
    for (const solution of [outcome, ...outcome.solutions]) this.recombination?.note(solution.x);
    const cost = solver.costOf(outcome);
    const improves = cost < this.cost - this.gap;
    const twin = solutions.findIndex((other) => this.smooth.isSame(other.x, x, share));
    if (twin >= 0 && !improves) return;
    if (twin >= 0) solutions.splice(twin, 1);
    if (improves || room) this.improvements++;
    const place = improves ? 0 : solutions.findIndex((other, k) => k > 0 && solver.costOf(other) > cost);
    solutions.splice(place < 0 ? solutions.length : place, 0, outcome);
    this.isFull ||= solutions.splice(room ?? GLOBAL.maxSolutions).length > 0 && !!room;
  }

  /** What the verifier and the players' check make of a point of `smooth`, which is not moved. */
  *check(solution: Solution): Steps<Outcome> {
    const outcome = this.smooth.outcomeAt(solution);
    return isSolved(outcome)
      ? yield* this.solverAt(outcome.x).cuts.settle(outcome, this.monitor, -Infinity)
      : outcome;
  }

  /** Solves the model locally from `start`. With `polish`, it stays on the branches that `start` is on. */
  *offerStart(start: Float64Array, polish: boolean = false): Steps<void> {
    const solver = this.solverAt(start);
    yield* this.offer(
      solver,
      yield* solver.local.solve(this.settingsFrom(start, polish), this.monitor),
      start,
    );
  }

  /** The same, after the players have made their best responses to `point`. */
  *offerResponses(point: Float64Array, polish: boolean): Steps<void> {
    const { checks, conditions } = this.solver;
    const x = point.slice(0, conditions.problem.variables.length);
    const responses = yield* checks.respond(x, this.parameters, this.monitor);
    yield* this.offerStart(checks.movedBy(x, responses, this.parameters), polish);
  }

  /** Offers the point that is made of the best of each block, if that is new and better. */
  *recombine(): Steps<void> {
    const { recombination } = this;
    if (!recombination || this.monitor.halt()) return;
    if (recombination.cost >= Math.min(this.cost - this.gap, this.recombined)) return;
    this.recombined = recombination.cost;
    yield* this.offerStart(recombination.x, true);
  }

  /** Offers a point of `smooth` that satisfies every pair, with each set of multipliers that it may have. */
  *offerSolutions(x: Float64Array, solutions: readonly Solution[]): Steps<void> {
    const outcome = solutions.map((solution) => this.smooth.outcomeAt(solution)).find(isSolved);
    if (outcome) yield* this.offer(this.solverAt(x), outcome);
    else yield* this.offerStart(x.slice(0, this.solver.conditions.problem.variables.length), true);
  }

  /** Solves from the best point if that came from a relaxation, for its class and its sensitivities. */
  *polish(): Steps<void> {
    const { best, monitor } = this;
    if (!best || best.expanded) return;
    const solver = this.solverAt(best.x);
    const limit = this.cost + this.gap;
    const isAsGood = (outcome: Outcome): boolean => isSolved(outcome) && solver.costOf(outcome) <= limit;
    const near = yield* solver.local.solve(this.settingsFrom(best.x, true), monitor);
    const found = isAsGood(near) ? yield* solver.cuts.settle(near, monitor, limit) : near;
    if (!isAsGood(found)) return;
    if (solver.costOf(found) < this.cost - this.gap) this.admit(found);
    else if (!this.room || this.smooth.isSame(found.x, best.x, GLOBAL.solverError)) this.solutions[0] = found;
  }

  /** For a local solve on the way. */
  settingsFrom(start: Float64Array | undefined, polish: boolean = false): Settings {
    const { method, paper, tolerance, scaling } = this.settings;
    return {
      method,
      paper,
      tolerance,
      scaling,
      parameters: this.parameters,
      start,
      polish,
      warmStart: false,
    };
  }

  /** A solver for which the integers are fixed at their entries of `x`, rounded. */
  private solverAt(x: Float64Array): CheckedSolver {
    const { conditions } = this.solver;
    const problem = fixedAt(conditions.problem, x);
    return problem === conditions.problem ? this.solver : new CheckedSolver({ ...conditions, problem });
  }

  private *offer(solver: CheckedSolver, outcome: Outcome, anchor?: Float64Array): Steps<void> {
    const { monitor, parameters } = this;
    if (!isSolved(outcome) || solver.conditions.players.length === 0) return this.admit(outcome);
    const cost = solver.costOf(outcome);
    if (this.recombination && solver.checks.areConvex(outcome.x, parameters))
      this.recombination.note(outcome.x);
    if (cost >= this.cutoff) return;
    const isRepeat = (other: Outcome): boolean =>
      solver.isSamePoint(other, outcome, parameters) && solver.costOf(other) <= cost + this.gap;
    if (!this.seen.some(isRepeat)) {
      this.seen.push(outcome);
      this.admit(yield* solver.cuts.settle(outcome, monitor, this.cutoff));
    }
    // Many starts end at one point that the players refuse. With cuts, each leads to a point of its own.
    if (anchor && cost < this.cutoff)
      this.admit(yield* solver.cuts.settle(outcome, monitor, this.cutoff, anchor));
  }
}
