import { variablesUnder } from "../core/evaluate";
import type { Monitor } from "../core/monitor";
import type { Judged, Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { isSolved, StagedSolver } from "../local/stages/staged-solver";
import { allowance } from "./allowance";
import { Corners } from "./corners";
import { CutSolver } from "./cut-solver";
import { withClause, withoutOptimum } from "./findings";
import { LowerLevel } from "./lower-level";
import type { PlayerCheck } from "./player-check";
import { PlayerChecks } from "./player-checks";
import { BILEVEL } from "./settings";

/** The solver of a model with players. It says "solved" only where no player can do better. */
export class CheckedSolver extends StagedSolver {
  readonly checks = new PlayerChecks(this.conditions, this.local);
  readonly cuts = new CutSolver(this, this.checks);
  private readonly corners = new Corners(this.conditions, this.checks);
  private readonly lowerLevel = new LowerLevel(this.conditions, this.checks);

  isSamePoint(a: Judged, b: Judged, parameters: Float64Array): boolean {
    const units = this.local.unitsAt(parameters).variables;
    const share = BILEVEL.sameValley;
    return a.x.every(
      (value, j) => Math.abs(value - b.x[j]) <= allowance(share, units[j]) + share * Math.abs(value),
    );
  }

  protected override areConvex(x: Float64Array, parameters: Float64Array): boolean {
    return this.checks.areConvex(x, parameters);
  }

  /** A convex player on its own is a plain model. */
  protected override *optimum(
    x: Float64Array,
    parameters: Float64Array,
    settings: Settings,
    monitor: Monitor,
  ): Steps<Float64Array | undefined> {
    const { checks, conditions, lowerLevel } = this;
    const isAlone = checks.each.length === 1 && conditions.leaderVariables.length === 0;
    if (!isAlone || !lowerLevel.areIndependent || !checks.areConvex(x, parameters))
      return yield* super.optimum(x, parameters, settings, monitor);
    const [{ responder, posed }] = checks.each;
    const { tolerance, verbose, scaling, start } = settings;
    const outcome = yield* responder.solve({ tolerance, verbose, scaling, start: start && posed.y }, monitor);
    return checks.movedBy(x, [{ y: outcome.x, multipliers: outcome.rowDuals }], parameters);
  }

  /** The followers' answer, by the cheapest way that applies. */
  protected override *answer(
    x: Float64Array,
    parameters: Float64Array,
    monitor: Monitor,
  ): Steps<Float64Array | undefined> {
    const { checks, lowerLevel } = this;
    if (checks.each.length > 0 && lowerLevel.areIndependent)
      return yield* lowerLevel.atOnce(x, parameters, monitor);
    const placed = yield* super.answer(x, parameters, monitor);
    if (placed || checks.each.length === 0) return placed;
    return this.conditions.problem.objective && (this.isLarge || checks.areConvex(x, parameters))
      ? yield* lowerLevel.byConditions(x, parameters, monitor)
      : yield* lowerLevel.byTurns(x, parameters, monitor);
  }

  /** The best of an outcome's solutions that passes the check, after repair if need be, with all that do. */
  protected override *check(outcome: Outcome, monitor: Monitor): Steps<Outcome> {
    if (this.conditions.players.length === 0) return outcome;
    if (!isSolved(outcome)) return yield* this.review({ ...outcome, solutions: [] }, monitor);

    const { parameters } = outcome;
    let first = yield* this.cuts.settle(outcome, monitor);
    if (first.status === "follower-not-optimal")
      first = (yield* this.fromAnswerTo(first.x, parameters, monitor)) ?? first;
    first = yield* this.pastCorners(first, parameters, monitor);
    const passed = isSolved(first) ? [first] : [];
    for (const solution of outcome.solutions.slice(1)) {
      const other = yield* this.settleOther(outcome, solution, monitor);
      if (isSolved(other) && !passed.some((known) => this.isSamePoint(known, other, parameters)))
        passed.push(other);
    }
    passed.sort((a, b) => this.costOf(a) - this.costOf(b));
    return { ...(passed[0] ?? first), solutions: passed };
  }

  /** Goes on from a solution for as long as other multipliers of the followers open a better way. */
  private *pastCorners(outcome: Outcome, parameters: Float64Array, monitor: Monitor): Steps<Outcome> {
    for (let corner = 0; corner < BILEVEL.maxCorners && isSolved(outcome); corner++) {
      const cutoff = this.cutoffOf(outcome, parameters);
      const next = yield* this.corners.stepPast(outcome, this.local.unitsAt(parameters), monitor, (start) =>
        this.solveNear(start, parameters, monitor, cutoff),
      );
      if (!next) break;
      outcome = next;
    }
    return outcome;
  }

  /** Checks one of a multistart's lesser solutions. Solving from it first gives it an outcome of its own. */
  private *settleOther(best: Outcome, solution: Judged, monitor: Monitor): Steps<Outcome> {
    const own = yield* this.cuts.solveWith([], solution.x, best.parameters, monitor, { polish: true });
    const stayed = isSolved(own) && this.isSamePoint(own, solution, best.parameters);
    return yield* this.cuts.settle(stayed ? own : { ...best, ...solution, expanded: undefined }, monitor);
  }

  /** Turns a failure of the conditions into a solution with the help of the players' own problems, or explains it. */
  private *review(outcome: Outcome, monitor: Monitor): Steps<Outcome> {
    const { checks } = this;
    const { status, x, parameters } = outcome;
    if (status === "unbounded" && !checks.areConvex(x, parameters)) {
      // The way down may consist of saddles, which cuts remove. No solve can begin that far out.
      const found = yield* this.cuts.settle(outcome, monitor, Infinity, new Float64Array(x.length).fill(NaN));
      const doubt = ", along points that are stationary for the players but not proven optimal";
      return isSolved(found) ? { ...found, solutions: [found] } : withClause(outcome, doubt);
    }
    if (status !== "infeasible" && status !== "stalled" && status !== "unbounded") return outcome;

    const responses = yield* checks.respond(x, parameters, monitor);
    const units = this.local.unitsAt(parameters).variables;
    const isOrdinary = ({ posed }: PlayerCheck): boolean =>
      variablesUnder(this.conditions.problem.graph, posed.player.givens).every(
        (j) => Math.abs(x[j]) < BILEVEL.ordinarySize * units[j],
      );
    const lost = checks.each.find((check, p) => responses[p]?.unbounded && isOrdinary(check));
    if (lost) return withoutOptimum(outcome, lost.posed.player.name);
    if (status === "unbounded" || outcome.conflict?.proven) return outcome;
    const found = yield* this.fromAnswerTo(x, parameters, monitor);
    return found ? { ...found, solutions: [found] } : outcome;
  }

  /** What `solveNear` gives from the players' answer to the leader's choice in x. */
  private *fromAnswerTo(
    x: Float64Array,
    parameters: Float64Array,
    monitor: Monitor,
  ): Steps<Outcome | undefined> {
    const start = yield* this.answer(x, parameters, monitor);
    return start && (yield* this.solveNear(start, parameters, monitor, Infinity));
  }

  /** A solution that passes the check and costs less than `cutoff`, if there is one near `start`. */
  private *solveNear(
    start: Float64Array,
    parameters: Float64Array,
    monitor: Monitor,
    cutoff: number,
  ): Steps<Outcome | undefined> {
    const isGood = (outcome: Outcome): boolean => isSolved(outcome) && this.costOf(outcome) < cutoff;
    const near = yield* this.cuts.solveWith([], start, parameters, monitor, { polish: true });
    const found = isGood(near) ? yield* this.cuts.settle(near, monitor, cutoff) : near;
    return isGood(found) ? found : undefined;
  }
}
