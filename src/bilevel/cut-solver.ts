import type { Halt, Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import { isSolved, type StagedSolver } from "../local/stages/staged-solver";
import { allowance } from "./allowance";
import { type ResponseCut, cutParameters, isStale, makeCut, rivalOf, withCuts } from "./cuts";
import { halted, notOptimal, withGaps } from "./findings";
import type { PlayerChecks } from "./player-checks";
import { BILEVEL } from "./settings";

/** The cutting-plane loop that leads on from a solution of the players' conditions at which one of them can do better. */
export class CutSolver {
  private readonly solvers = new Map<string, LocalSolver>();

  constructor(
    private readonly model: StagedSolver,
    private readonly checks: PlayerChecks,
  ) {}

  /**
   * Checks the players at a solution of their conditions. While one can do better, its best response becomes a cut
   * and the model is solved again. The search ends early once it costs `cutoff` or more. The new solves begin
   * at `anchor` if one is given.
   */
  *settle(
    outcome: Outcome,
    monitor: Monitor,
    cutoff: number = Infinity,
    anchor?: Float64Array,
  ): Steps<Outcome> {
    const { checks, model } = this;
    const { parameters } = outcome;
    if (checks.each.length === 0) return outcome;
    let cuts: ResponseCut[] = [];
    let accepted: Outcome | undefined;
    let refused: Outcome | undefined;
    let tightened = false;

    for (let round = 0; round <= BILEVEL.maxCutRounds; round++) {
      const { x } = outcome;
      const verdicts = yield* checks.judge(x, parameters, monitor);
      if (!verdicts) return accepted ?? halted(outcome, monitor.interruption() as Halt);
      const isOptimal = verdicts.every((verdict) => verdict.optimal);
      if (!tightened && verdicts.some((verdict) => verdict.imprecise)) {
        tightened = true;
        const how = { tolerance: BILEVEL.flatTolerance, polish: true };
        const closer = yield* this.solveWith(cuts, x, parameters, monitor, how);
        if (isSolved(closer)) {
          if (isOptimal) accepted ??= withGaps(outcome, verdicts);
          outcome = closer;
          continue;
        }
      }

      const responses = verdicts.map((verdict) => verdict.better);
      if (isOptimal) {
        accepted = withGaps(outcome, verdicts);
        const fresh = yield* this.refresh(cuts, outcome, parameters, monitor);
        if (!fresh) break;
        cuts = fresh;
      } else {
        refused = notOptimal(outcome, verdicts);
        const added = responses.flatMap((response, p) =>
          response && Number.isFinite(response.value) ? [makeCut(p, checks.each[p].posed, response)] : [],
        );
        if (added.length === 0) break;
        cuts = [...cuts, ...added];
      }
      if (round === BILEVEL.maxCutRounds) break;

      // The leader may do best by moving until the players' choices become optimal, or by accepting theirs.
      let next: Outcome | undefined;
      // From an accepted point the solve stays near, or it would return to the points that were cut off.
      const starts = isOptimal ? [x] : anchor ? [anchor] : [checks.movedBy(x, responses, parameters), x];
      const polish = isOptimal || !!anchor;
      for (const start of starts) {
        const trial = yield* this.solveWith(cuts, start, parameters, monitor, { polish });
        if (isSolved(trial) && model.costOf(trial) < (next ? model.costOf(next) : cutoff)) next = trial;
        if (next && !model.conditions.problem.objective) break;
      }
      if (!next) break;
      outcome = next;
    }
    const halt = monitor.halt();
    return accepted ?? (refused && halt ? halted(refused, halt) : (refused ?? outcome));
  }

  *solveWith(
    cuts: readonly ResponseCut[],
    start: Float64Array,
    parameters: Float64Array,
    monitor: Monitor,
    how: Pick<Settings, "tolerance" | "polish">,
  ): Steps<Outcome> {
    const cutPlayers = cuts.length > 0 ? cuts.map((cut) => cut.player) : undefined;
    const { method, paper, verbose, tolerance, scaling } = monitor.settings;
    const settings: Settings = {
      method,
      paper,
      verbose,
      tolerance,
      scaling,
      start,
      warmStart: false,
      ...how,
    };
    const solver = this.solverFor(cutPlayers);
    const outcome = yield* solver.solve(
      { ...settings, parameters: cutParameters(parameters, cuts) },
      monitor,
    );
    return { ...outcome, cutPlayers };
  }

  /** The solver of the players' conditions with one cut for each of `cutPlayers`. */
  solverFor(cutPlayers: readonly number[] | undefined): LocalSolver {
    if (!cutPlayers) return this.model.local;
    const key = cutPlayers.join();
    const solver = this.solvers.get(key) ?? new LocalSolver(withCuts(this.model.conditions, cutPlayers));
    if (this.solvers.size < BILEVEL.cachedCutSolvers) this.solvers.set(key, solver);
    return solver;
  }

  /**
   * Linearises again each active cut whose rows have moved. A cut whose response the player now plays is dropped: it
   * compares the player with itself, so only its linearisation error restricts the leader. Undefined if none changes.
   */
  private *refresh(
    cuts: readonly ResponseCut[],
    outcome: Outcome,
    parameters: Float64Array,
    monitor: Monitor,
  ): Steps<ResponseCut[] | undefined> {
    const duals = outcome.rowDuals.subarray(this.model.conditions.problem.rows.length);
    const least = allowance(TOLERANCE, this.model.local.unitsAt(parameters).objective);
    const fresh: ResponseCut[] = [];
    let changed = false;
    for (const [k, cut] of cuts.entries()) {
      const { posed, responder } = this.checks.each[cut.player];
      const isActive = Math.abs(duals[k]) * posed.coreSize >= least;
      const rival = rivalOf(cut, posed);
      const isTaken = posed.distanceTo(rival) <= BILEVEL.sameValley;
      if (!isActive || !(isTaken || isStale(cut, posed))) {
        fresh.push(cut);
        continue;
      }
      changed = true;
      if (isTaken) continue;
      const response = yield* responder.descend(rival, monitor, true);
      if (response && posed.distanceTo(response.y) > BILEVEL.sameValley) {
        fresh.push(makeCut(cut.player, posed, response));
      }
    }
    return changed ? fresh : undefined;
  }
}
