import type { Conditions } from "../compile/players/conditions";
import type { Budget } from "../core/budget";
import type { Halt } from "../core/monitor";
import type { Judged, Outcome } from "../core/outcome";
import { senseOf } from "../core/problem";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import { allowance } from "./allowance";
import { type Cut, cutParameters, isStale, makeCut, rivalOf, withCuts } from "./cuts";
import { halted, notOptimal, withGaps } from "./findings";
import { PlayerChecks } from "./player-checks";
import { CACHED_CUT_SOLVERS, FLAT_TOLERANCE, MAX_CUT_ROUNDS, SAME_VALLEY } from "./tuning";

/** An outcome, with the solver whose problem it is over: the players' conditions, and perhaps cuts. */
export interface Found {
  readonly outcome: Outcome;
  readonly solver: LocalSolver;
}

/** The players' conditions with their check, and the cuts that lead on from a point that fails it. */
export class CutSolver {
  readonly local: LocalSolver;
  readonly checks: PlayerChecks;
  private readonly cutSolvers = new Map<string, LocalSolver>();
  private readonly cutPlayers = new WeakMap<LocalSolver, readonly number[]>();

  constructor(readonly conditions: Conditions) {
    this.local = new LocalSolver(conditions.problem);
    this.checks = new PlayerChecks(conditions, this.local);
  }

  /** The objective as something to minimise. */
  costOf({ objective }: Judged): number {
    return senseOf(this.conditions.problem) * objective;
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
        const fresh = yield* this.refresh(cuts, found.outcome, parameters, budget);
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

  protected *solveWith(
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
  private *refresh(
    cuts: readonly Cut[],
    outcome: Outcome,
    parameters: Float64Array,
    budget: Budget,
  ): Steps<Cut[] | undefined> {
    const duals = outcome.rowDuals.subarray(this.conditions.problem.rows.length);
    const fresh: Cut[] = [];
    let changed = false;
    for (const [k, cut] of cuts.entries()) {
      const { posed, responder } = this.checks.each[cut.player];
      const isActive =
        Math.abs(duals[k]) * posed.coreSize >= allowance(TOLERANCE, this.local.unitsAt(parameters).objective);
      const rival = rivalOf(cut, posed);
      const isTaken = posed.distanceTo(rival) <= SAME_VALLEY;
      if (!isActive || !(isTaken || isStale(cut, posed))) {
        fresh.push(cut);
        continue;
      }
      changed = true;
      if (isTaken) continue;
      const response = yield* responder.descend(rival, budget, true);
      if (response && posed.distanceTo(response.y) > SAME_VALLEY) {
        fresh.push(makeCut(cut.player, posed, response));
      }
    }
    return changed ? fresh : undefined;
  }
}
