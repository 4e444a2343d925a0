import type { Conditions } from "../compile/players/conditions";
import { Budget } from "../core/budget";
import { type Halt, Monitor } from "../core/monitor";
import type { Judged, Outcome } from "../core/outcome";
import { parameterValues } from "../core/problem";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import { Corners } from "./corners";
import { type Cut, cutParameters, isStale, makeCut, withCuts } from "./cuts";
import { cutShort, doubtfullyUnbounded, halted, notOptimal, withGaps, withoutOptimum } from "./findings";
import { LowerLevel } from "./lower-level";
import { PlayerChecks } from "./player-checks";
import {
  CACHED_CUT_SOLVERS,
  FLAT_TOLERANCE,
  GAP_TOLERANCE,
  GRACE,
  MAX_CORNERS,
  MAX_CUT_ROUNDS,
  ORDINARY_SIZE,
  SAME_VALLEY,
  SHARE_FOR_STARTS,
} from "./tuning";

/** An outcome, with the solver whose problem it is over: the players' conditions, and perhaps cuts. */
export interface Found {
  readonly outcome: Outcome;
  readonly solver: LocalSolver;
}

/** A local solver that says "solved" only where no player can do better. */
export class CheckedSolver {
  readonly local: LocalSolver;
  readonly checks: PlayerChecks;
  private readonly corners: Corners;
  private readonly lowerLevel: LowerLevel;
  private readonly cutSolvers = new Map<string, LocalSolver>();
  private readonly cutPlayers = new WeakMap<LocalSolver, readonly number[]>();

  constructor(readonly conditions: Conditions) {
    this.local = new LocalSolver(conditions.problem);
    this.checks = new PlayerChecks(conditions);
    this.corners = new Corners(conditions, this.checks);
    this.lowerLevel = new LowerLevel(conditions, this.checks, this.local);
  }

  *solve(budget: Budget): Steps<Found> {
    const { settings, monitor } = budget;
    const { local, conditions, lowerLevel } = this;
    const parameters = Float64Array.from(settings.parameters ?? parameterValues(conditions.problem));
    const first = yield* this.firstPoint(parameters, budget);
    const hasLeader = conditions.problem.objective !== undefined;
    if (first?.status === "solved" && !hasLeader && (settings.starts ?? 1) === 1)
      return yield* this.check(first, budget);

    const forStarts =
      conditions.players.length > 0 ? SHARE_FOR_STARTS * (settings.timeLimit ?? Infinity) : Infinity;
    const lastStart = Math.min(settings.lastStart ?? Infinity, forStarts);
    const from = first && (lowerLevel.isLarge || !hasLeader) ? { start: first.x, polish: true } : {};
    const found = yield* this.check(yield* local.solve({ ...settings, ...from, lastStart }, monitor), budget);
    return hasLeader && settings.method !== "paper"
      ? yield* this.noWorseThanStart(found, first, parameters, budget)
      : found;
  }

  /**
   * The lower level's answer to the start, for a solve that has no earlier solution to go by. It is worth its
   * time in a large model, where the leader has said where it stands, and where it is all that the model asks for.
   */
  private *firstPoint(parameters: Float64Array, budget: Budget): Steps<Outcome | undefined> {
    const { problem, leaderVariables } = this.conditions;
    const { method, warmStart, previous, polish, startDuals } = budget.settings;
    if (method === "paper" || warmStart || previous || polish || startDuals?.length) return undefined;
    if (!problem.objective) {
      const x = yield* this.lowerLevel.solvePlain(this.startOf(budget.settings), parameters, budget);
      return x && this.local.outcomeAt(x, parameters, budget.monitor);
    }
    const hasStart = leaderVariables.some((j) => problem.variables[j].start !== undefined);
    return this.lowerLevel.isLarge || hasStart ? yield* this.answerToStart(parameters, budget) : undefined;
  }

  private *answerToStart(parameters: Float64Array, budget: Budget): Steps<Outcome | undefined> {
    const x = yield* this.lowerLevel.answer(this.startOf(budget.settings), parameters, budget);
    return x && this.local.outcomeAt(x, parameters, budget.monitor);
  }

  private startOf({ start, warmStart }: Settings): Float64Array {
    const given = (warmStart ? warmStart.x : start) ?? [];
    return Float64Array.from(this.conditions.problem.variables, ({ lower, upper, start = 0 }, j) =>
      Math.min(upper, Math.max(lower, Number.isFinite(given[j]) ? given[j] : start)),
    );
  }

  /** A solve that fails, or ends worse than the followers' answer to the start, goes on from that answer or returns it. */
  private *noWorseThanStart(
    found: Found,
    first: Outcome | undefined,
    parameters: Float64Array,
    budget: Budget,
  ): Steps<Found> {
    const { outcome } = found;
    const { settings, monitor } = budget;
    const halt = monitor.halt();
    const isSolved = outcome.status === "solved";
    if (outcome.status === "unbounded" || outcome.conflict?.proven) return found;
    if (!first && !isSolved && !(halt && this.lowerLevel.isLarge)) {
      const grace = { timeLimit: GRACE };
      const left = halt
        ? new Budget({ ...settings, ...grace, signal: undefined }, new Monitor(grace))
        : budget;
      first = yield* this.answerToStart(parameters, left);
    }
    if (!first || (isSolved && !(isFeasible(first) && this.beats(first, outcome)))) return found;
    if (halt) {
      const stands =
        isFeasible(outcome) && !this.beats(first, outcome) && this.checks.areConvex(outcome.x, parameters);
      if (isSolved || stands || !isFeasible(first)) return found;
      return { outcome: cutShort(first, halt), solver: this.local };
    }
    if (this.lowerLevel.isLarge && settings.polish === undefined && !settings.warmStart && !settings.previous)
      return found;
    const near = yield* this.solveWith([], first.x, parameters, budget, { polish: true });
    if (near.outcome.status !== "solved") return found;
    const other = yield* this.check(near.outcome, budget);
    if (other.outcome.status !== "solved" || (isSolved && !this.beats(other.outcome, outcome))) return found;
    return {
      ...other,
      outcome: { ...other.outcome, solutions: [...other.outcome.solutions, ...outcome.solutions] },
    };
  }

  /** Whether the leader prefers a to b by more than the tolerance. */
  private beats(a: Judged, b: Judged): boolean {
    return this.costOf(a) < this.costOf(b) - GAP_TOLERANCE * Math.max(1, Math.abs(b.objective));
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
    if (first.outcome.status === "solved") passed.push(first);
    for (const solution of outcome.solutions.slice(1)) {
      const other = yield* this.settleOther(outcome, solution, budget);
      if (other.outcome.status === "solved" && !passed.some((p) => isSamePoint(p.outcome, other.outcome))) {
        passed.push(other);
      }
    }
    passed.sort((a, b) => this.costOf(a.outcome) - this.costOf(b.outcome));
    const best = passed[0] ?? first;
    return { ...best, outcome: { ...best.outcome, solutions: passed.map((found) => found.outcome) } };
  }

  /** The objective as something to minimise. */
  costOf({ objective }: Judged): number {
    return this.conditions.problem.objective?.sense === "maximize" ? -objective : objective;
  }

  /**
   * Checks the players at a solution of their conditions. While one can do better, its response becomes a cut
   * and the model is solved again. The search ends early once it costs `cutoff` or more. The new solves begin
   * at `anchor` if one is given.
   */
  *settle(outcome: Outcome, budget: Budget, cutoff: number = Infinity, anchor?: Float64Array): Steps<Found> {
    const { checks } = this;
    const { parameters } = outcome;
    let found: Found = { outcome, solver: this.local };
    if (this.conditions.players.length === 0) return found;
    let cuts: Cut[] = [];
    let accepted: Found | undefined;
    let refused: Found | undefined;
    let tightened = false;

    for (let round = 0; round <= MAX_CUT_ROUNDS; round++) {
      const { x } = found.outcome;
      const verdicts = yield* checks.judge(x, parameters, budget);
      if (!verdicts) return accepted ?? { ...found, outcome: halted(found.outcome, budget.halt() as Halt) };
      if (!tightened && verdicts.some((verdict) => verdict.imprecise)) {
        tightened = true;
        const closer = yield* this.solveWith(cuts, x, parameters, budget, {
          tolerance: FLAT_TOLERANCE,
          polish: true,
        });
        if (closer.outcome.status === "solved") {
          if (verdicts.every((verdict) => verdict.optimal))
            accepted ??= { ...found, outcome: withGaps(found.outcome, verdicts) };
          found = closer;
          continue;
        }
      }

      const responses = verdicts.map((verdict) => verdict.better);
      const isOptimal = verdicts.every((verdict) => verdict.optimal);
      if (isOptimal) {
        accepted = { ...found, outcome: withGaps(found.outcome, verdicts) };
        const fresh = yield* this.refresh(cuts, found.outcome, budget);
        if (!fresh) break;
        cuts = fresh;
      } else {
        refused = { ...found, outcome: notOptimal(found.outcome, verdicts) };
        const added = responses.flatMap((response, p) =>
          response && Number.isFinite(response.value) ? [makeCut(p, checks.each[p].posed, response)] : [],
        );
        if (added.length === 0) break;
        cuts = [...cuts, ...added];
      }
      if (round === MAX_CUT_ROUNDS) break;

      // The leader may do best by moving until the players' choices become optimal, or by accepting theirs.
      let next: Found | undefined;
      // From an accepted point the solve stays near, or it would return to the points that were cut off.
      const starts = isOptimal ? [x] : anchor ? [anchor] : [checks.movedBy(x, responses, parameters), x];
      const polish = isOptimal || !!anchor;
      for (const start of starts) {
        const trial = yield* this.solveWith(cuts, start, parameters, budget, { polish });
        const limit = next ? this.costOf(next.outcome) : cutoff;
        if (trial.outcome.status === "solved" && this.costOf(trial.outcome) < limit) next = trial;
        if (next && !this.conditions.problem.objective) break;
      }
      if (!next) break;
      found = next;
    }
    const halt = budget.monitor.halt();
    if (accepted || !refused || !halt) return accepted ?? refused ?? found;
    return { ...refused, outcome: halted(refused.outcome, halt) };
  }

  /** Goes on from a solution for as long as other multipliers of the followers open a better way. */
  private *pastCorners(found: Found, parameters: Float64Array, budget: Budget): Steps<Found> {
    for (let corner = 0; corner < MAX_CORNERS && found.outcome.status === "solved"; corner++) {
      const start = yield* this.corners.stepPast(found.outcome, found.solver !== this.local, budget);
      if (!start) break;
      const cost = this.costOf(found.outcome);
      const cutoff = cost - GAP_TOLERANCE * Math.max(1, Math.abs(cost));
      const isBetter = ({ outcome }: Found): boolean =>
        outcome.status === "solved" && this.costOf(outcome) < cutoff;
      let next = yield* this.solveWith([], start, parameters, budget, { polish: true });
      if (isBetter(next)) next = yield* this.settle(next.outcome, budget, cutoff);
      if (!isBetter(next)) break;
      found = next;
    }
    return found;
  }

  /** Settles one of a multistart's lesser solutions. Solving from it first gives it an outcome of its own. */
  private *settleOther(best: Outcome, solution: Judged, budget: Budget): Steps<Found> {
    const own = yield* this.solveWith([], solution.x, best.parameters, budget, { polish: true });
    const stayed = own.outcome.status === "solved" && isSamePoint(own.outcome, solution);
    return yield* this.settle(stayed ? own.outcome : { ...best, ...solution, expanded: undefined }, budget);
  }

  private *solveWith(
    cuts: readonly Cut[],
    start: Float64Array,
    parameters: Float64Array,
    budget: Budget,
    how: Pick<Settings, "tolerance" | "polish">,
  ): Steps<Found> {
    const solver = this.solverFor(cuts.map((cut) => cut.player));
    const { method, paper, verbose, tolerance } = budget.settings;
    const settings: Settings = { method, paper, verbose, tolerance, start, warmStart: false, ...how };
    const outcome = yield* solver.solve(
      { ...settings, parameters: cutParameters(parameters, cuts) },
      budget.monitor,
    );
    return { outcome, solver };
  }

  /** The player of each cut that `solver` has, or undefined if it has none. */
  cutPlayersOf(solver: LocalSolver): readonly number[] | undefined {
    return this.cutPlayers.get(solver);
  }

  solverFor(cutPlayers: readonly number[]): LocalSolver {
    if (cutPlayers.length === 0) return this.local;
    const key = cutPlayers.join();
    const solver = this.cutSolvers.get(key) ?? new LocalSolver(withCuts(this.conditions, cutPlayers));
    this.cutPlayers.set(solver, cutPlayers);
    if (this.cutSolvers.size < CACHED_CUT_SOLVERS) this.cutSolvers.set(key, solver);
    return solver;
  }

  /**
   * Where cuts hold the leader back, the stale ones are made afresh. One whose response the player has taken is
   * dropped: it compares the player with itself, and its error alone would pin the leader. Undefined if none changes.
   */
  private *refresh(cuts: readonly Cut[], outcome: Outcome, budget: Budget): Steps<Cut[] | undefined> {
    const duals = outcome.rowDuals.subarray(this.conditions.problem.rows.length);
    const fresh: Cut[] = [];
    let changed = false;
    for (const [k, cut] of cuts.entries()) {
      const { posed, responder } = this.checks.each[cut.player];
      const isActive = Math.abs(duals[k]) >= TOLERANCE;
      const isTaken = posed.distanceTo(cut.response.y) <= SAME_VALLEY;
      if (!isActive || !(isTaken || isStale(cut, posed))) {
        fresh.push(cut);
        continue;
      }
      changed = true;
      if (isTaken) continue;
      const response = yield* responder.descend(cut.response.y, budget);
      if (response && posed.distanceTo(response.y) > SAME_VALLEY) {
        fresh.push(makeCut(cut.player, posed, response));
      }
    }
    return changed ? fresh : undefined;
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
    const lost = checks.each.find(
      ({ posed }, p) =>
        responses[p]?.endless && posed.givens.every((given) => Math.abs(given) < ORDINARY_SIZE),
    );
    if (lost) return { outcome: withoutOptimum(outcome, lost.posed.player.name), solver };
    if (status === "unbounded" || outcome.conflict?.proven) return { outcome, solver };
    const found = yield* this.fromAnswerTo(x, parameters, budget);
    return found ? alone(found) : { outcome, solver };
  }

  /** A solution that passes the check, if the players' answer to the leader's choice in x leads to one. */
  private *fromAnswerTo(x: Float64Array, parameters: Float64Array, budget: Budget): Steps<Found | undefined> {
    const start = yield* this.lowerLevel.answer(x, parameters, budget);
    const near = start && (yield* this.solveWith([], start, parameters, budget, { polish: true }));
    const found = near?.outcome.status === "solved" ? yield* this.settle(near.outcome, budget) : undefined;
    return found?.outcome.status === "solved" ? found : undefined;
  }
}

function isFeasible({ residuals }: Judged): boolean {
  return Math.max(residuals.feasibility, residuals.complementarity) <= TOLERANCE;
}

function alone({ outcome, solver }: Found): Found {
  return { solver, outcome: { ...outcome, solutions: outcome.status === "solved" ? [outcome] : [] } };
}

export function isSamePoint(a: Judged, b: Judged): boolean {
  return a.x.every((value, j) => Math.abs(value - b.x[j]) <= SAME_VALLEY * (1 + Math.abs(value)));
}
