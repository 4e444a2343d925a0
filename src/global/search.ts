import type { CheckedSolver, Found } from "../bilevel/checked-solver";
import { withClause } from "../bilevel/findings";
import type { Budget } from "../core/budget";
import { senseOf } from "../core/problem";
import { runAsync, type Steps } from "../core/steps";
import {
  describe,
  figure,
  writeLine,
  provenInfeasible,
  provenUnbounded,
  withBest,
  withoutSolution,
  type Work,
} from "./endings";
import { Exploration, solveNear } from "./exploration";
import { Incumbent } from "./incumbent";
import { firstSolve } from "./local-search";
import { Proof } from "./proof/proof";
import { prepareProof } from "./proof/setting";
import {
  HEAD_START_STEPS,
  HEAD_START_SHARE,
  EFFORT_ON_PRODUCTS,
  PROGRESS_SECONDS,
  ROUNDING_GROWTH,
} from "./tuning";

/** Branch and bound with a proof where the model is of degree two at most, and a search without one elsewhere. */
export async function globalSearch(solver: CheckedSolver, budget: Budget): Promise<Found> {
  const incumbent = new Incumbent(solver, budget);
  const setting = await prepareProof(incumbent, budget);
  const proof = typeof setting === "object" ? new Proof(setting, budget) : undefined;
  try {
    const search = new Search(incumbent, proof, budget);
    const found = await runAsync(search.run());
    const { status, proven, bound } = found.outcome;
    const least =
      status === "infeasible" && proven ? Infinity : status === "unbounded" ? -Infinity : search.bound;
    const outcome = { ...found.outcome, bound: bound ?? (senseOf(incumbent.smooth.problem) * least || 0) };
    return { ...found, outcome: typeof setting === "string" ? withClause(outcome, setting) : outcome };
  } finally {
    proof?.dispose();
  }
}

class Search implements Work {
  starts = 0;
  private localNodes = 0;
  private first: Found | undefined;
  private reported = { seconds: -Infinity, improvements: 0 };

  constructor(
    private readonly incumbent: Incumbent,
    private readonly proof: Proof | undefined,
    private readonly budget: Budget,
  ) {}

  get nodes(): number {
    return this.localNodes + (this.proof?.nodes ?? 0);
  }

  get bound(): number {
    const { proof, incumbent } = this;
    if (proof && this.isSatisfied) return 0;
    const bound = proof?.bound ?? -Infinity;
    // A point that holds within the tolerances outweighs a proof that none holds exactly.
    return bound === Infinity && incumbent.best ? -Infinity : bound;
  }

  *run(): Steps<Found> {
    const { incumbent, proof, budget } = this;
    const { timeLimit = Infinity } = budget.settings;
    // Most proofs need no local solve. Any solution will do without an objective, and there the engine is quicker.
    if (!incumbent.smooth.problem.objective) yield* this.solveLocally();
    const isLate = (): boolean => budget.monitor.seconds > HEAD_START_SHARE * timeLimit;
    if (proof) yield* this.prove(proof, () => proof.stepsOfBlock >= HEAD_START_STEPS || isLate());
    if (!this.isOver() && !proof?.endless) yield* this.solveLocally();
    const conflict = this.first?.outcome.conflict;
    // A player's optimum need not satisfy its conditions, so their conflict proves nothing by itself.
    if (!proof && conflict?.proven && incumbent.solver.conditions.players.length === 0)
      return provenInfeasible(this.first as Found, conflict.names);

    // Cutting the ranges of products may never end, so the search without a proof comes first there.
    const isSearchedFirst = proof?.hasProducts && !proof.done;
    if (isSearchedFirst) yield* this.explore();
    if (proof) {
      // Nor is it worth all the time there is for a bound alone, which is all that a player that is not convex allows.
      const isDoubtful = incumbent.best?.outcome.gaps?.some((gap) => !gap.proven);
      const most = isSearchedFirst && (timeLimit === Infinity || isDoubtful) ? EFFORT_ON_PRODUCTS : Infinity;
      yield* this.prove(proof, () => proof.effort >= most);
      const { endless } = proof;
      const far =
        endless &&
        incumbent.smooth.isFeasible(endless) &&
        incumbent.smooth.outcomeAt(incumbent.smooth.withoutDuals(endless));
      // With a player that is not convex, the points on the way down may be no optima of it.
      if (far && incumbent.solver.checks.areConvex(far.x, incumbent.parameters))
        return provenUnbounded(incumbent, far);
      if (this.bound === Infinity)
        return provenInfeasible(yield* this.solveLocally(), yield* proof.conflict());
    }
    if (!isSearchedFirst) yield* this.explore();
    if (!budget.monitor.halt()) yield* incumbent.polish();
    this.report(true);

    const { best, endless } = incumbent;
    if (endless && this.bound === -Infinity)
      return { ...endless, outcome: { ...endless.outcome, proven: false } };
    if (best) return withBest(incumbent, best, this, budget.monitor.halt());
    return withoutSolution(yield* this.solveLocally(), this, budget.monitor.halt());
  }

  /** Without an objective, any solution is the best. */
  private get isSatisfied(): boolean {
    return !!this.incumbent.best && !this.incumbent.smooth.problem.objective;
  }

  private isOver(): boolean {
    const { incumbent, budget } = this;
    return (
      !!budget.monitor.halt() || incumbent.isFinal || (!!incumbent.best && this.bound >= incumbent.cutoff)
    );
  }

  /** The local solve from the model's own start, which is made once. */
  private *solveLocally(): Steps<Found> {
    const { incumbent, budget } = this;
    if (this.first) return this.first;
    this.first = yield* firstSolve(incumbent.solver, budget, !!this.proof);
    this.starts++;
    incumbent.admit(this.first);
    this.report();
    return this.first;
  }

  /** Raises the bound until the proof ends, a limit is reached, or it is time to pause. */
  private *prove(proof: Proof, shouldPause: () => boolean): Steps<void> {
    const { incumbent, budget } = this;
    const { monitor, settings } = budget;
    const isWatched = !!settings.onProgress || !!settings.verbose;
    let nextRounding = Math.max(HEAD_START_STEPS, proof.nodes) * ROUNDING_GROWTH;
    let shared = 0;
    while (!proof.done && !monitor.halt() && !this.isSatisfied && !shouldPause()) {
      if (incumbent.best && incumbent.improvements > shared) proof.offer(incumbent.best.outcome.x);
      shared = incumbent.improvements;
      const before = proof.nodes;
      proof.advance();
      monitor.iterations += proof.nodes - before;
      if (isWatched && this.isReportDue()) yield* this.takePoint(proof);
      const near = proof.nodes >= nextRounding && proof.lastPoint;
      if (near && !monitor.halt()) {
        nextRounding = proof.nodes * ROUNDING_GROWTH;
        this.starts++;
        yield* this.takePoint(proof);
        yield* solveNear(incumbent, near, true, budget);
      }
      this.report();
      yield;
    }
    yield* this.takePoint(proof);
  }

  private *takePoint(proof: Proof): Steps<void> {
    const { incumbent } = this;
    incumbent.unit = proof.unit;
    const point = proof.takePoint();
    if (point && proof.cost < incumbent.cutoff)
      yield* incumbent.offerSolutions(point, yield* proof.multipliersAt(point));
  }

  private *explore(): Steps<void> {
    if (this.isOver()) return;
    const exploration = new Exploration(this.incumbent, (yield* this.solveLocally()).outcome.x, this.budget);
    const before = this.starts;
    while (!exploration.done && !this.isOver()) {
      yield* exploration.step();
      [this.localNodes, this.starts] = [exploration.nodes, before + exploration.starts];
      this.report();
      yield;
    }
  }

  private isReportDue(): boolean {
    return this.budget.monitor.seconds >= this.reported.seconds + PROGRESS_SECONDS;
  }

  private report(isLast: boolean = false): void {
    const { incumbent, nodes, starts } = this;
    const { settings, monitor } = this.budget;
    if (!settings.verbose && !settings.onProgress) return;
    const { seconds } = monitor;
    const improved = incumbent.improvements > this.reported.improvements;
    if (!improved && !isLast && !this.isReportDue()) return;
    this.reported = { seconds, improvements: incumbent.improvements };
    const objective = incumbent.best?.outcome.objective;
    const least = Math.min(this.bound, incumbent.cost);
    const bound = Number.isFinite(least) ? senseOf(incumbent.smooth.problem) * least : undefined;
    settings.onProgress?.({ task: "global", done: nodes + starts, objective, bound, seconds });
    if (improved || isLast)
      writeLine(this.budget, `best ${figure(objective)}  bound ${figure(bound)}  ${describe(this)}`);
  }
}
