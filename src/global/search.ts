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
import { Incumbent, withoutDuals } from "./incumbent";
import { firstSolve } from "./local-search";
import { Proof } from "./proof/proof";
import { prepareProof } from "./proof/setting";
import {
  HEAD_START_NODES,
  HEAD_START_SHARE,
  NODES_WITH_PRODUCTS,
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
    const outcome = { ...found.outcome, bound: bound ?? (senseOf(incumbent.smooth) * least || 0) };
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
    const bound = this.proof?.bound ?? -Infinity;
    // A point that holds within the tolerances outweighs a proof that none holds exactly.
    return bound === Infinity && this.incumbent.best ? -Infinity : bound;
  }

  *run(): Steps<Found> {
    const { incumbent, proof, budget } = this;
    const { timeLimit = Infinity } = budget.settings;
    // Most proofs need no local solve. Any solution will do without an objective, and there the engine is quicker.
    if (proof && incumbent.smooth.objective) {
      yield* this.prove(
        proof,
        () => proof.nodesOfBlock >= HEAD_START_NODES || budget.monitor.seconds > HEAD_START_SHARE * timeLimit,
      );
    }
    if (!this.isOver() && !proof?.endless) yield* this.solveLocally();
    const conflict = this.first?.outcome.conflict;
    // A player's optimum need not satisfy its conditions, so their conflict proves nothing by itself.
    if (!proof && conflict?.proven && incumbent.solver.conditions.players.length === 0)
      return provenInfeasible(this.first as Found, conflict.names);

    // Cutting the ranges of products may never end, so the search without a proof comes first there.
    const isSearchedFirst = proof?.hasProducts && !proof.done;
    if (isSearchedFirst) yield* this.explore();
    if (proof) {
      const most = isSearchedFirst && timeLimit === Infinity ? NODES_WITH_PRODUCTS : Infinity;
      yield* this.prove(proof, () => proof.nodes >= most);
      const { endless } = proof;
      const far =
        endless &&
        incumbent.isFeasible(endless) &&
        incumbent.outcomeAt(withoutDuals(incumbent.smooth, endless));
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
    let nextRounding = Math.max(HEAD_START_NODES, proof.nodes) * ROUNDING_GROWTH;
    let shared = 0;
    while (!proof.done && !monitor.halt() && !shouldPause()) {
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
    const bound = Number.isFinite(least) ? senseOf(incumbent.smooth) * least : undefined;
    settings.onProgress?.({ task: "global", done: nodes + starts, objective, bound, seconds });
    if (improved || isLast)
      writeLine(this.budget, `best ${figure(objective)}  bound ${figure(bound)}  ${describe(this)}`);
  }
}
