import type { Conditions } from "../compile/players/conditions";
import type { Budget } from "../core/budget";
import type { Halt } from "../core/monitor";
import type { Judged, Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import { Corners } from "./corners";
import { type Cut, cutParameters, isStale, makeCut, withCuts } from "./cuts";
import { doubtfullyUnbounded, halted, notOptimal, withGaps, withoutOptimum } from "./findings";
import { PlayerChecks } from "./player-checks";
import {
  CACHED_CUT_SOLVERS,
  FLAT_TOLERANCE,
  GAP_TOLERANCE,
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
  private readonly cutSolvers = new Map<string, LocalSolver>();
  private readonly cutPlayers = new WeakMap<LocalSolver, readonly number[]>();

  constructor(readonly conditions: Conditions) {
    this.local = new LocalSolver(conditions.problem);
    this.checks = new PlayerChecks(conditions);
    this.corners = new Corners(conditions, this.checks);
  }

  *solve(budget: Budget): Steps<Found> {
    const { settings, monitor } = budget;
    const { local } = this;
    if (this.conditions.players.length === 0)
      return { outcome: yield* local.solve(settings, monitor), solver: local };

    const lastStart = SHARE_FOR_STARTS * (settings.timeLimit ?? Infinity);
    return yield* this.check(yield* local.solve({ ...settings, lastStart }, monitor), budget);
  }

  /** The best of an outcome's solutions that passes the check, after repair if need be, with all that do. */
  private *check(outcome: Outcome, budget: Budget): Steps<Found> {
    if (outcome.status !== "solved") return yield* this.review({ ...outcome, solutions: [] }, budget);

    const passed: Found[] = [];
    const first = yield* this.pastCorners(yield* this.settle(outcome, budget), budget);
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
      const starts = isOptimal ? [x] : anchor ? [anchor] : [checks.movedBy(x, responses), x];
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
  private *pastCorners(found: Found, budget: Budget): Steps<Found> {
    for (let corner = 0; corner < MAX_CORNERS && found.outcome.status === "solved"; corner++) {
      const start =
        found.solver === this.local ? yield* this.corners.stepPast(found.outcome, budget) : undefined;
      if (!start) break;
      const cost = this.costOf(found.outcome);
      const cutoff = cost - GAP_TOLERANCE * Math.max(1, Math.abs(cost));
      const isBetter = ({ outcome }: Found): boolean =>
        outcome.status === "solved" && this.costOf(outcome) < cutoff;
      let next = yield* this.solveWith([], start, found.outcome.parameters, budget, { polish: true });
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
    if (status === "unbounded" || outcome.conflict?.proven || !responses.some(Boolean))
      return { outcome, solver };
    // A lone follower's best response, with its multipliers, satisfies its conditions exactly.
    const retried = yield* this.solveWith([], checks.movedBy(x, responses), parameters, budget, {
      polish: true,
    });
    return retried.outcome.status === "solved"
      ? alone(yield* this.settle(retried.outcome, budget))
      : { outcome, solver };
  }
}

function alone({ outcome, solver }: Found): Found {
  return { solver, outcome: { ...outcome, solutions: outcome.status === "solved" ? [outcome] : [] } };
}

export function isSamePoint(a: Judged, b: Judged): boolean {
  return a.x.every((value, j) => Math.abs(value - b.x[j]) <= SAME_VALLEY * (1 + Math.abs(value)));
}
