import type { CheckedSolver } from "../bilevel/checked-solver";
import { withClause } from "../bilevel/findings";
import type { Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { senseOf } from "../core/problem";
import type { Settings } from "../core/settings";
import { runAsync, type Steps } from "../core/steps";
import { provenInfeasible, provenUnbounded, withBest, withoutSolution } from "./endings";
import { explore } from "./exploration";
import { Incumbent } from "./incumbent";
import { firstSolve } from "./integer-search";
import { SearchProgress } from "./progress";
import { centredAt, prepareProof } from "./proof/model";
import { multipliersAt } from "./proof/multipliers";
import { Proof } from "./proof/proof";
import { GLOBAL } from "./settings";

/** Branch and bound with a proof where the model is of degree two at most, and a search without one elsewhere. */
export async function globalSearch(
  solver: CheckedSolver,
  settings: Settings,
  monitor: Monitor,
): Promise<Outcome> {
  const incumbent = new Incumbent(solver, settings, monitor);
  const model = await prepareProof(incumbent);
  if (typeof model === "object") incumbent.unit = model.costUnit;
  const search = new GlobalSearch(incumbent, typeof model === "object" ? new Proof(model) : undefined);
  try {
    const found = await runAsync(search.run());
    const { status, proven, bound } = found;
    const least =
      status === "infeasible" && proven ? Infinity : status === "unbounded" ? -Infinity : search.bound;
    const outcome = { ...found, bound: bound ?? (senseOf(incumbent.smooth.problem) * least || 0) };
    return typeof model === "string" ? withClause(outcome, model) : outcome;
  } finally {
    search.proof?.dispose();
  }
}

/** Shares the time between the proof, which raises the lower bound, and local solves, which improve the incumbent. */
class GlobalSearch {
  private readonly progress = new SearchProgress(this.incumbent, () => this.bound);
  private first: Outcome | undefined;
  /** Whether that local solve ended at a feasible point, if perhaps not at a solution. */
  private isFeasible = false;

  constructor(
    private readonly incumbent: Incumbent,
    public proof: Proof | undefined,
  ) {}

  /** No feasible point costs less. */
  get bound(): number {
    const { proof, incumbent } = this;
    if (proof && this.isSatisfied) return 0;
    const bound = proof?.bound ?? -Infinity;
    // A point that holds within the tolerances outweighs a proof that none holds exactly.
    return bound === Infinity && (incumbent.best || this.isFeasible) ? -Infinity : bound;
  }

  *run(): Steps<Outcome> {
    const { incumbent, proof, progress } = this;
    const { monitor, smooth, solver } = incumbent;
    const { timeLimit = Infinity } = incumbent.settings;
    // Most proofs need no local solve. Any solution will do without an objective, and there the engine is quicker.
    if (!smooth.problem.objective) yield* this.solveLocally();
    const isLate = (): boolean => monitor.seconds > GLOBAL.headStart.share * timeLimit;
    if (proof) yield* this.prove(proof, () => proof.stepsOfBlock >= GLOBAL.headStart.steps || isLate());
    if (!this.isOver && !proof?.farPoint) yield* this.solveLocally();
    // A player's optimum need not satisfy its conditions, so their conflict proves nothing by itself.
    if (!proof && this.first?.conflict?.proven && solver.conditions.players.length === 0)
      return provenInfeasible(this.first, this.first.conflict.names);

    // Spatial branching on products may never end, so the search without a proof comes first there.
    const isSearchedFirst = proof?.hasProducts && !proof.done;
    if (isSearchedFirst) yield* this.explore();
    if (proof) {
      // Nor does a bound alone deserve all the time there is, and a player that is not convex allows no more.
      const isDoubtful = incumbent.best?.gaps?.some((gap) => !gap.proven);
      const most =
        isSearchedFirst && (timeLimit === Infinity || isDoubtful) ? GLOBAL.effortOnProducts : Infinity;
      yield* this.prove(proof, () => proof.effort >= most);
      const far = proof.farPoint;
      // With a player that is not convex, the points on the way down may be no optima of it.
      if (far && smooth.isFeasible(far)) {
        const outcome = smooth.outcomeAt(smooth.withoutDuals(far));
        if (solver.checks.areConvex(outcome.x, incumbent.parameters))
          return provenUnbounded(incumbent, outcome);
      }
      if (this.bound === Infinity) yield* this.solveLocally();
      if (this.first && this.bound === Infinity) return provenInfeasible(this.first, yield* proof.conflict());
      yield* this.refine(proof, most);
    }
    if (!isSearchedFirst) yield* this.explore();
    if (!monitor.halt()) yield* incumbent.polish();
    progress.report(true);

    const { best, unbounded } = incumbent;
    if (unbounded && this.bound === -Infinity) return { ...unbounded, proven: false };
    if (best) return withBest(incumbent, best, progress);
    return withoutSolution(yield* this.solveLocally(), progress, monitor.halt());
  }

  /** Without an objective, any solution is the best. */
  private get isSatisfied(): boolean {
    return !!this.incumbent.best && !this.incumbent.smooth.problem.objective;
  }

  private get isOver(): boolean {
    const { incumbent } = this;
    return !!incumbent.monitor.halt() || incumbent.isFinal || incumbent.isWithin(this.bound);
  }

  /** The local solve from the model's own start, which is made once. */
  private *solveLocally(): Steps<Outcome> {
    if (this.first) return this.first;
    this.first = yield* firstSolve(this.incumbent, !!this.proof);
    const { solver, parameters, monitor } = this.incumbent;
    this.isFeasible = !solver.local.outcomeAt(this.first.x, parameters, monitor).breach;
    this.incumbent.admit(this.first);
    this.progress.starts++;
    this.progress.report();
    return this.first;
  }

  /** Where the cost is a small difference of large terms, the proof is made again with its origin at the incumbent. */
  private *refine(proof: Proof, mostEffort: number): Steps<void> {
    const { best, cost, cutoff } = this.incumbent;
    if (!best || this.isOver) return;
    proof.offer(best.x);
    if (proof.resolution <= cost - cutoff) return;
    const centred = new Proof(centredAt(proof.model, best.x));
    proof.dispose();
    this.proof = centred;
    yield* this.prove(centred, () => centred.effort >= mostEffort);
  }

  private *explore(): Steps<void> {
    if (!this.isOver) yield* explore(this.incumbent, (yield* this.solveLocally()).x, this.progress);
  }

  /** Raises the bound until the proof ends, a limit is reached, or it is time to pause. */
  private *prove(proof: Proof, shouldPause: () => boolean): Steps<void> {
    const { incumbent, progress } = this;
    const { monitor } = incumbent;
    // Each time that the nodes have doubled, a local solve begins from the last relaxation's point.
    let nextStart = 2 * Math.max(GLOBAL.headStart.steps, proof.nodes);
    let shared = 0;
    while (!proof.done && !monitor.halt() && !this.isSatisfied && !shouldPause()) {
      if (incumbent.best && incumbent.improvements > shared) proof.offer(incumbent.best.x);
      shared = incumbent.improvements;
      const nodes = proof.advance();
      monitor.iterations += nodes;
      progress.nodes += nodes;
      const near = proof.nodes >= nextStart && !monitor.halt() && proof.lastPoint;
      if (near || progress.isDue) yield* this.takePoint(proof);
      if (near) {
        nextStart = 2 * proof.nodes;
        progress.starts++;
        yield* incumbent.offerResponses(near, true);
      }
      progress.report();
      yield;
    }
    yield* this.takePoint(proof);
  }

  private *takePoint(proof: Proof): Steps<void> {
    const { incumbent } = this;

    const point = proof.takePoint();
    if (point && proof.cost < incumbent.cutoff)
      yield* incumbent.offerSolutions(point, yield* multipliersAt(proof.model, point));
  }
}
