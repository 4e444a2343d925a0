import { Budget } from "../core/budget";
import { variablesUnder } from "../core/evaluate";
import { type Ceiling, Monitor } from "../core/monitor";
import type { Judged, Outcome } from "../core/outcome";
import { parameterValues, type Problem } from "../core/problem";
import { type Steps, until } from "../core/steps";
import { statedStart, unstarted } from "../local/unstarted";
import type { Verdict } from "../verify/verifier";
import { allowance, leastGain } from "./allowance";
import { Corners } from "./corners";
import { CutSolver, type Found } from "./cut-solver";
import { doubtfullyUnbounded, merelyFeasible, unfinished, withoutOptimum } from "./findings";
import { LowerLevel } from "./lower-level";
import type { PlayerCheck } from "./player-check";
import {
  GRACE,
  MAX_CORNERS,
  ORDINARY_SIZE,
  PATH_ITERATIONS,
  PATH_WORK,
  SAME_VALLEY,
  SHARE_FOR_STARTS,
  SHORT_PATH,
} from "./tuning";

export type { Found };

/** A local solver that says "solved" only where no player can do better. */
export class CheckedSolver extends CutSolver {
  private readonly corners = new Corners(this.conditions, this.checks);
  private readonly lowerLevel = new LowerLevel(this.conditions, this.checks, this.local);

  *solve(budget: Budget): Steps<Found> {
    const { settings } = budget;
    const { problem } = this.conditions;
    const parameters = Float64Array.from(settings.parameters ?? parameterValues(problem));
    if (settings.method === "paper") return yield* this.solveFrom(undefined, budget);
    const { warmStart, previous, polish, startDuals } = settings;
    const isCold = !(warmStart || previous || polish || startDuals?.length);
    if (problem.objective) return yield* this.solveForLeader(isCold, parameters, budget);
    return yield* isCold ? this.solveEquilibrium(parameters, budget) : this.solveFrom(undefined, budget);
  }

  isSamePoint(a: Judged, b: Judged, parameters: Float64Array): boolean {
    const units = this.local.unitsAt(parameters).variables;
    return a.x.every(
      (value, j) =>
        Math.abs(value - b.x[j]) <= allowance(SAME_VALLEY, units[j]) + SAME_VALLEY * Math.abs(value),
    );
  }

  /** A model without an objective may amount to a plain problem, whose optimum then needs only the check. */
  private *solveEquilibrium(parameters: Float64Array, budget: Budget): Steps<Found> {
    const { settings, monitor } = budget;
    const { local, conditions } = this;
    const x = yield* this.lowerLevel.solvePlain(
      statedStart(conditions.problem, settings),
      parameters,
      budget,
    );
    if (!x) return yield* this.solveFrom(undefined, budget);
    const outcome = budget.halt() ? undefined : local.outcomeAt(x, parameters, monitor);
    if (outcome?.status === "solved" && (settings.starts ?? 1) === 1)
      return yield* this.check(outcome, budget);
    const halt = monitor.halt();
    if (!halt) return yield* this.solveFrom(x, budget);
    return {
      outcome: unfinished(unstarted(conditions.problem, parameters, { start: x }, monitor), halt),
      solver: local,
    };
  }

  /**
   * The lower level's answer to the leader's start is a feasible point, unless the leader's own rows forbid it. The
   * relaxed path finds better branches, so it goes first if it can be afforded. Where it fails, or ends worse, the
   * solve goes on from that answer.
   */
  private *solveForLeader(isCold: boolean, parameters: Float64Array, budget: Budget): Steps<Found> {
    const { problem, players, leaderVariables } = this.conditions;
    const { settings, monitor } = budget;
    const { isLarge } = this.lowerLevel;
    // Where the lower level is only guessed from the pairs, a short path is cheaper than looking for it.
    const steps = this.localSteps(undefined, budget);
    const began = monitor.iterations;
    const isLong = (): boolean =>
      monitor.iterations >= began + SHORT_PATH.iterations ||
      monitor.seconds >= SHORT_PATH.share * (settings.timeLimit ?? Infinity);
    const short = isLarge && players.length === 0 ? yield* until(steps, isLong) : undefined;
    // A small model can find the answer later, and needs it only if the path fails or has a start to beat.
    const isWanted = isLarge
      ? short?.status !== "solved"
      : leaderVariables.some((j) => problem.variables[j].start !== undefined);
    const isFirst = isCold && isWanted;
    let answer = isFirst ? yield* this.answerToStart(parameters, budget) : undefined;
    const ceiling = isLarge && answer && !answer.breach ? ceilingOfPath(problem, budget) : undefined;
    if (answer && ceiling && players.length > 0 && (ceiling.iterations === 0 || monitor.halt()))
      return yield* this.goOnFrom(answer, [], budget);

    const path = yield* this.check(short ?? (yield* ceiling ? monitor.below(ceiling, steps) : steps), budget);
    if (isFinal(path)) return path;
    if (!isSolved(path) && !isFirst && !isLarge) {
      const grace = { timeLimit: GRACE, signal: undefined };
      const left = monitor.halt() ? new Budget({ ...settings, ...grace }, new Monitor(grace)) : budget;
      answer = yield* this.answerToStart(parameters, left);
    }
    if (!answer || (isSolved(path) && (answer.breach || !this.beats(answer, path.outcome, parameters))))
      return path;
    const near = yield* this.goOnFrom(answer, [path], new Budget({ ...settings, starts: 1 }, monitor));
    if (!isSolved(path)) return near;
    if (!isSolved(near) || !this.beats(near.outcome, path.outcome, parameters)) return path;
    const lesser = (settings.starts ?? 1) > 1 ? path.outcome.solutions : [];
    return { ...near, outcome: { ...near.outcome, solutions: [...near.outcome.solutions, ...lesser] } };
  }

  /** Solves from the lower level's answer. Short of a solution it returns the best feasible point, or the first failure. */
  private *goOnFrom(
    answer: Outcome & Verdict,
    earlier: readonly Found[],
    { settings, monitor }: Budget,
  ): Steps<Found> {
    const { parameters } = answer;
    const fresh = new Budget({ ...settings, warmStart: false, previous: undefined }, monitor);
    const near = monitor.halt() ? undefined : yield* this.solveFrom(answer.x, fresh);
    if (near && (isSolved(near) || isFinal(near))) return near;
    const ends = near ? [...earlier, near] : earlier;
    const halt = monitor.halt();
    const refused = halt ? undefined : ends.find(({ outcome }) => outcome.status === "follower-not-optimal");
    if (answer.breach || refused) return refused ?? (halt && near) ?? ends[0];
    const better = ends.find(
      ({ outcome }) =>
        this.beats(outcome, answer, parameters) &&
        !this.local.outcomeAt(outcome.x, parameters, monitor).breach &&
        this.checks.areConvex(outcome.x, parameters),
    );
    return { solver: better?.solver ?? this.local, outcome: merelyFeasible(better?.outcome ?? answer, halt) };
  }

  /** A checked local solve, which stays near `start` if there is one. */
  private *solveFrom(start: Float64Array | undefined, budget: Budget): Steps<Found> {
    return yield* this.check(yield* this.localSteps(start, budget), budget);
  }

  private localSteps(start: Float64Array | undefined, { settings, monitor }: Budget): Steps<Outcome> {
    const forStarts =
      this.conditions.players.length > 0 ? SHARE_FOR_STARTS * (settings.timeLimit ?? Infinity) : Infinity;
    const lastStart = Math.min(settings.lastStart ?? Infinity, forStarts);
    return this.local.solve({ ...settings, ...(start && { start, polish: true }), lastStart }, monitor);
  }

  private *answerToStart(parameters: Float64Array, budget: Budget): Steps<(Outcome & Verdict) | undefined> {
    const x = yield* this.lowerLevel.answer(
      statedStart(this.conditions.problem, budget.settings),
      parameters,
      budget,
    );
    return x && !budget.halt() ? this.local.outcomeAt(x, parameters, budget.monitor) : undefined;
  }

  /** What a point must cost less than for the leader to prefer it to this one. */
  private cutoffOf(point: Judged, parameters: Float64Array): number {
    return this.costOf(point) - leastGain(point.objective, this.local.unitsAt(parameters).objective);
  }

  private beats(a: Judged, b: Judged, parameters: Float64Array): boolean {
    return this.costOf(a) < this.cutoffOf(b, parameters);
  }

  /** The best of an outcome's solutions that passes the check, after repair if need be, with all that do. */
  private *check(outcome: Outcome, budget: Budget): Steps<Found> {
    if (this.conditions.players.length === 0) return { outcome, solver: this.local };
    if (outcome.status !== "solved") return yield* this.review({ ...outcome, solutions: [] }, budget);

    const passed: Found[] = [];
    let first = yield* this.settle(outcome, budget);
    if (first.outcome.status === "follower-not-optimal")
      first = (yield* this.fromAnswerTo(first.outcome.x, outcome.parameters, budget)) ?? first;
    first = yield* this.pastCorners(first, outcome.parameters, budget);
    if (isSolved(first)) passed.push(first);
    for (const solution of outcome.solutions.slice(1)) {
      const other = yield* this.settleOther(outcome, solution, budget);
      if (
        isSolved(other) &&
        !passed.some((p) => this.isSamePoint(p.outcome, other.outcome, outcome.parameters))
      ) {
        passed.push(other);
      }
    }
    passed.sort((a, b) => this.costOf(a.outcome) - this.costOf(b.outcome));
    const best = passed[0] ?? first;
    return { ...best, outcome: { ...best.outcome, solutions: passed.map((found) => found.outcome) } };
  }

  /** Goes on from a solution for as long as other multipliers of the followers open a better way. */
  private *pastCorners(found: Found, parameters: Float64Array, budget: Budget): Steps<Found> {
    for (let corner = 0; corner < MAX_CORNERS && isSolved(found); corner++) {
      const cutoff = this.cutoffOf(found.outcome, parameters);
      const units = this.local.unitsAt(parameters);
      const next = yield* this.corners.stepPast(
        found.outcome,
        found.solver !== this.local,
        units,
        budget,
        (start) => this.solveNear(start, parameters, budget, cutoff),
      );
      if (!next) break;
      found = next;
    }
    return found;
  }

  /** Settles one of a multistart's lesser solutions. Solving from it first gives it an outcome of its own. */
  private *settleOther(best: Outcome, solution: Judged, budget: Budget): Steps<Found> {
    const own = yield* this.solveWith([], solution.x, best.parameters, budget, { polish: true });
    const stayed =
      own.outcome.status === "solved" && this.isSamePoint(own.outcome, solution, best.parameters);
    return yield* this.settle(stayed ? own.outcome : { ...best, ...solution, expanded: undefined }, budget);
  }

  /** Turns a failure of the conditions into a solution with the help of the players' own problems, or explains it. */
  private *review(outcome: Outcome, budget: Budget): Steps<Found> {
    const { checks, local: solver } = this;
    const { status, x, parameters } = outcome;
    if (status === "unbounded" && !checks.areConvex(x, parameters)) {
      // The way down may consist of saddles, which cuts remove. No solve can begin that far out.
      const found = yield* this.settle(outcome, budget, Infinity, new Float64Array(x.length).fill(NaN));
      return found.outcome.status === "solved"
        ? alone(found)
        : { outcome: doubtfullyUnbounded(outcome), solver };
    }
    if (status !== "infeasible" && status !== "stalled" && status !== "unbounded") return { outcome, solver };

    const responses = yield* checks.respond(x, parameters, budget);
    const units = solver.unitsAt(parameters).variables;
    const isOrdinary = ({ posed }: PlayerCheck): boolean =>
      variablesUnder(this.conditions.problem.graph, posed.player.givens).every(
        (j) => Math.abs(x[j]) < ORDINARY_SIZE * units[j],
      );
    const lost = checks.each.find((check, p) => responses[p]?.endless && isOrdinary(check));
    if (lost) return { outcome: withoutOptimum(outcome, lost.posed.player.name), solver };
    if (status === "unbounded" || outcome.conflict?.proven) return { outcome, solver };
    const found = yield* this.fromAnswerTo(x, parameters, budget);
    return found ? alone(found) : { outcome, solver };
  }

  /** What `solveNear` gives from the players' answer to the leader's choice in x. */
  private *fromAnswerTo(x: Float64Array, parameters: Float64Array, budget: Budget): Steps<Found | undefined> {
    const start = yield* this.lowerLevel.answer(x, parameters, budget);
    return start && (yield* this.solveNear(start, parameters, budget, Infinity));
  }

  /** A solution that passes the check and costs less than `cutoff`, if there is one near `start`. */
  private *solveNear(
    start: Float64Array,
    parameters: Float64Array,
    budget: Budget,
    cutoff: number,
  ): Steps<Found | undefined> {
    const isGood = (found: Found): boolean => isSolved(found) && this.costOf(found.outcome) < cutoff;
    const near = yield* this.solveWith([], start, parameters, budget, { polish: true });
    const found = isGood(near) ? yield* this.settle(near.outcome, budget, cutoff) : near;
    return isGood(found) ? found : undefined;
  }
}

/** How far the path of a large model may go while a feasible point is in hand. It has no iterations if it would not end. */
function ceilingOfPath({ variables }: Problem, { settings, monitor, secondsLeft }: Budget): Ceiling {
  const affordable = Math.min(PATH_ITERATIONS.most, PATH_WORK / variables.length);
  const iterations = monitor.iterations + affordable * (settings.starts ?? 1);
  return {
    iterations: affordable < PATH_ITERATIONS.least ? 0 : iterations,
    seconds: monitor.seconds + SHARE_FOR_STARTS * secondsLeft,
  };
}

function isSolved({ outcome }: Found): boolean {
  return outcome.status === "solved";
}

function isFinal({ outcome }: Found): boolean {
  return outcome.status === "unbounded" || outcome.conflict?.proven === true;
}

function alone({ outcome, solver }: Found): Found {
  return { solver, outcome: { ...outcome, solutions: outcome.status === "solved" ? [outcome] : [] } };
}
