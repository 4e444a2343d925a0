import type { Conditions } from "../../compile/players";
import type { Halt, Steps } from "../../engine/monitor";
import { LocalSolver } from "../local-solver";
import type { Settings } from "../options";
import type { Judged, Outcome } from "../outcome";
import { type Budget, describeHalt } from "./budget";
import { type Cut, cutParameters, isStale, makeCut, withCuts } from "./cuts";
import type { Verdict } from "./player-check";
import { Referee } from "./referee";
import { CACHED_CUT_SOLVERS, FLAT_TOLERANCE, MAX_CUT_ROUNDS, SAME_VALLEY } from "./tuning";

/** An outcome, with the solver whose problem it is over: the players' conditions, and perhaps cuts. */
export interface Found {
  readonly outcome: Outcome;
  readonly solver: LocalSolver;
}

/** A local solver that says "solved" only where no player can do better. */
export class CheckedSolver {
  readonly local: LocalSolver;
  readonly referee: Referee;
  private readonly cutSolvers = new Map<string, LocalSolver>();

  constructor(readonly conditions: Conditions) {
    this.local = new LocalSolver(conditions.problem);
    this.referee = new Referee(conditions);
  }

  *solve(budget: Budget): Steps<Found> {
    const outcome = yield* this.local.solve(budget.settings, budget.monitor);
    if (this.conditions.players.length === 0) return { outcome, solver: this.local };
    if (outcome.status !== "solved")
      return { outcome: yield* this.explain(outcome, budget), solver: this.local };

    const passed: Found[] = [];
    const first = yield* this.settle(outcome, budget);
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
   * at `anchor` if one is given, a point at which the players are optimal.
   */
  *settle(outcome: Outcome, budget: Budget, cutoff: number = Infinity, anchor?: Float64Array): Steps<Found> {
    const { referee } = this;
    const { parameters } = outcome;
    let found: Found = { outcome, solver: this.local };
    if (this.conditions.players.length === 0) return found;
    let cuts: Cut[] = [];
    let accepted: Found | undefined;
    let refused: Found | undefined;
    let tightened = false;

    for (let round = 0; round <= MAX_CUT_ROUNDS; round++) {
      const { x } = found.outcome;
      const verdicts = yield* referee.judge(x, parameters, budget);
      if (!verdicts) return accepted ?? unchecked(found, budget.halt() as Halt);
      if (!tightened && verdicts.some((verdict) => verdict.imprecise)) {
        tightened = true;
        const closer = yield* this.solveWith(cuts, x, parameters, budget, {
          tolerance: FLAT_TOLERANCE,
          polish: true,
        });
        if (closer.outcome.status === "solved") {
          if (verdicts.every((verdict) => verdict.optimal)) accepted ??= withGaps(found, verdicts);
          found = closer;
          continue;
        }
      }

      const responses = verdicts.map((verdict) => verdict.better);
      if (verdicts.every((verdict) => verdict.optimal)) {
        accepted = withGaps(found, verdicts);
        const fresh = yield* this.refresh(cuts, found.outcome, budget);
        if (!fresh) break;
        cuts = fresh;
      } else {
        refused = notOptimal(found, verdicts);
        const added = responses.flatMap((response, p) =>
          response && Number.isFinite(response.value)
            ? [makeCut(p, referee.checks[p].situation, response)]
            : [],
        );
        if (added.length === 0) break;
        cuts = [...cuts, ...added];
      }
      if (round === MAX_CUT_ROUNDS) break;

      // The leader may do best by moving until the players' choices become optimal, or by accepting theirs.
      let next: Found | undefined;
      for (const start of anchor ? [anchor] : [referee.movedBy(x, responses), x]) {
        const trial = yield* this.solveWith(cuts, start, parameters, budget, { polish: start === anchor });
        const limit = next ? this.costOf(next.outcome) : cutoff;
        if (trial.outcome.status === "solved" && this.costOf(trial.outcome) < limit) next = trial;
        if (next && !this.conditions.problem.objective) break;
      }
      if (!next) break;
      found = next;
    }
    const halt = budget.monitor.halt();
    if (accepted || !refused || !halt) return accepted ?? refused ?? found;
    const message = `${describeHalt(halt)} at a point where a player can do better.`;
    return { ...refused, outcome: { ...refused.outcome, status: halt, message } };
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

  private solverFor(cutPlayers: readonly number[]): LocalSolver {
    if (cutPlayers.length === 0) return this.local;
    const key = cutPlayers.join();
    const solver = this.cutSolvers.get(key) ?? new LocalSolver(withCuts(this.conditions, cutPlayers));
    if (this.cutSolvers.size < CACHED_CUT_SOLVERS) this.cutSolvers.set(key, solver);
    return solver;
  }

  /** The cuts, with those that are stale and hold the leader back made afresh. Undefined if there are none. */
  private *refresh(cuts: readonly Cut[], outcome: Outcome, budget: Budget): Steps<Cut[] | undefined> {
    const duals = outcome.rowDuals.subarray(this.conditions.problem.rows.length);
    const fresh: Cut[] = [];
    let changed = false;
    for (const [k, cut] of cuts.entries()) {
      const { situation, responder } = this.referee.checks[cut.player];
      if (Math.abs(duals[k]) < IDLE_DUAL || !isStale(cut, situation)) {
        fresh.push(cut);
        continue;
      }
      changed = true;
      const response = yield* responder.descend(cut.response.y, budget);
      if (response && situation.distanceTo(response.y) > SAME_VALLEY) {
        fresh.push(makeCut(cut.player, situation, response));
      }
    }
    return changed ? fresh : undefined;
  }

  /** Where the conditions have no solution because a player's problem has none, says so. */
  private *explain(outcome: Outcome, budget: Budget): Steps<Outcome> {
    if (!["infeasible", "stalled", "unbounded"].includes(outcome.status)) return outcome;
    const responses = yield* this.referee.respond(outcome.x, outcome.parameters, budget);
    const player = this.conditions.players[responses.findIndex((response) => response?.endless)];
    if (!player) return outcome;
    return {
      ...outcome,
      status: outcome.status === "infeasible" ? "infeasible" : "follower-not-optimal",
      message: `Player "${player.name}" has no best choice at the last point: ${ENDLESS}.`,
    };
  }
}

export function isSamePoint(a: Judged, b: Judged): boolean {
  return a.x.every((value, j) => Math.abs(value - b.x[j]) <= SAME_VALLEY * (1 + Math.abs(value)));
}

/** The verifier's tolerance: a cut with a smaller multiplier does not hold the point where it is. */
const IDLE_DUAL = 1e-6;
const ENDLESS =
  "its objective keeps improving as its variables run away, so it needs a bound or a constraint";

function withGaps({ outcome, solver }: Found, verdicts: readonly Verdict[]): Found {
  return {
    solver,
    outcome: { ...outcome, gaps: verdicts.map(({ name, gap, proven }) => ({ name, gap, proven })) },
  };
}

function notOptimal(found: Found, verdicts: readonly Verdict[]): Found {
  const losers = verdicts.filter((verdict) => !verdict.optimal);
  const { name, gap, better } = losers.reduce((worst, verdict) =>
    verdict.gap > worst.gap ? verdict : worst,
  );
  const others = losers.length > 1 ? ` (and ${losers.length - 1} more)` : "";
  const why = !better
    ? "its objective is undefined there"
    : better.endless
      ? ENDLESS
      : `it can gain ${Number(gap.toPrecision(3))} by another choice, and no point was found where it cannot`;
  const message = `Player "${name}"${others} is stationary but not optimal: ${why}.`;
  const { outcome, solver } = withGaps(found, verdicts);
  return { solver, outcome: { ...outcome, status: "follower-not-optimal", message, solutions: [] } };
}

function unchecked({ outcome, solver }: Found, halt: Halt): Found {
  const message = `${describeHalt(halt)} before the players' choices were checked for being optimal.`;
  return { solver, outcome: { ...outcome, status: halt, message, solutions: [] } };
}
