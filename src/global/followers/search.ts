import type { Highs } from "highs";
import type { CheckedSolver } from "../../bilevel/checked-solver";
import { withClause } from "../../bilevel/findings";
import type { HighPoint } from "../../compile/players/high-point";
import { allowedGap } from "../../core/gap";
import { describeHalt, Monitor } from "../../core/monitor";
import type { Judged, Outcome } from "../../core/outcome";
import { senseOf } from "../../core/problem";
import type { Settings } from "../../core/settings";
import { runAsync, type Steps } from "../../core/steps";
import { ROUNDING } from "../../core/tolerances";
import { ModelError } from "../../errors";
import { statedStart, unstarted } from "../../local/unstarted";
import { count, list, provenInfeasible, provenUnbounded, withBest, withoutSolution } from "../endings";
import { Incumbent } from "../incumbent";
import { loadHighs } from "../load-highs";
import { SearchProgress } from "../progress";
import { followersGaps, heldVariables, verifiedAt } from "./check";
import { LeaderProgram } from "./leader-program";
import { LeaderTree } from "./leader-tree";
import { FOLLOWERS } from "./settings";

/** What `solve` does for a model with integer followers: the search of a proof, until it stops improving. */
export function searchFollowers(
  highPoint: HighPoint,
  solver: CheckedSolver,
  settings: Settings,
  monitor: Monitor,
  highs?: Highs,
): Steps<Outcome> {
  return new FollowerSearch(highPoint, new Incumbent(solver, settings, monitor), highs, false).run();
}

export async function proveFollowers(
  highPoint: HighPoint,
  solver: CheckedSolver,
  settings: Settings,
  monitor: Monitor,
): Promise<Outcome> {
  const incumbent = new Incumbent(solver, settings, monitor);
  return runAsync(new FollowerSearch(highPoint, incumbent, await loadHighs(), true).run());
}

/** Grows the leader's tree, and hands its best points through the check to the incumbent. */
class FollowerSearch {
  private readonly tree: LeaderTree;
  private readonly progress: SearchProgress;
  private readonly model: LeaderProgram;
  /** The tree's last point that was checked. */
  private checked: Float64Array | undefined;

  constructor(
    private readonly highPoint: HighPoint,
    private readonly incumbent: Incumbent,
    private readonly highs: Highs | undefined,
    private readonly isProof: boolean,
  ) {
    const { monitor } = incumbent;
    const model = (this.model = new LeaderProgram(highPoint, incumbent));
    incumbent.unit = model.costUnit;
    if (!highs && model.variables.length > FOLLOWERS.mostDenseColumns)
      throw new ModelError(
        `With integer followers and more than ${FOLLOWERS.mostDenseColumns} variables, a model needs HiGHS: use solveAsync() or solveGlobal().`,
      );
    // Half the gap is kept back, since the verifier may move the point a little.
    const gap = (cost: number, terms: number): number =>
      Math.max(allowedGap(cost, model.costUnit) / 2, ROUNDING * terms);
    this.tree = new LeaderTree(model, { monitor, highs }, gap);
    this.progress = new SearchProgress(incumbent, () => this.bound);
  }

  *run(): Steps<Outcome> {
    try {
      yield* this.grow();
      if (this.tree.ray) this.checked = undefined;
      yield* this.takePoint();
    } finally {
      this.tree.relaxation.dispose();
    }
    if (this.isProof) this.progress.report(true);
    const outcome = this.ending();
    const least = outcome.status === "unbounded" ? -Infinity : this.bound;
    const bound = outcome.bound ?? (senseOf(this.highPoint.problem) * least || 0);
    const claims = this.isProof ? { bound } : { bound: undefined, proven: undefined };
    const solutions = outcome.solutions.map((solution) => this.withoutMultipliers(solution));
    return { ...this.withoutMultipliers(outcome), ...claims, solutions };
  }

  /** No feasible point costs less. */
  private get bound(): number {
    const { tree, incumbent } = this;
    return incumbent.best && !incumbent.smooth.problem.objective ? 0 : tree.ray ? -Infinity : tree.bound;
  }

  private *grow(): Steps<void> {
    const { tree, incumbent, progress, isProof } = this;
    const { monitor, settings } = incumbent;
    yield* tree.tighten();
    const start = statedStart(incumbent.solver.conditions.problem, settings);
    if (!tree.done) yield* tree.probe(this.model.columnsAt(start));
    let last = { point: tree.point, nodes: 0 };
    for (let nextCheck = 0, checkedAt = 0; !tree.done && !monitor.halt();) {
      const patience = tree.point ? FOLLOWERS.idleNodes : FOLLOWERS.fruitlessNodes;
      if (!isProof && tree.nodes >= last.nodes + patience) break;
      if (settings.timeLimit === undefined && tree.spatialNodes >= FOLLOWERS.spatialNodes) break;
      yield* tree.step();
      monitor.iterations++;
      progress.nodes++;
      if (tree.point !== last.point) last = { point: tree.point, nodes: tree.nodes };
      // A check costs as much as hundreds of nodes, and most points are soon beaten.
      const isLate = monitor.seconds > checkedAt + FOLLOWERS.checkShare * (settings.timeLimit ?? Infinity);
      if (tree.point !== this.checked && (tree.nodes >= nextCheck || isLate || progress.isDue)) {
        [nextCheck, checkedAt] = [FOLLOWERS.checkGrowth * tree.nodes, monitor.seconds];
        yield* this.takePoint();
      }
      if (isProof) progress.report();
      yield;
    }
  }

  private *takePoint(): Steps<void> {
    const { tree, incumbent, highs } = this;
    const { point } = tree;
    if (!point || point === this.checked) return;
    const isLate = !!incumbent.monitor.interruption();
    const { timeLimit, signal } = isLate
      ? { timeLimit: FOLLOWERS.graceSeconds, signal: undefined }
      : {
          timeLimit: incumbent.monitor.secondsLeft + FOLLOWERS.graceSeconds,
          signal: incumbent.settings.signal,
        };
    const monitor = new Monitor({ timeLimit, signal });
    const x = this.model.variablesAt(point);
    const gaps = yield* followersGaps(this.highPoint, incumbent, x, this.model.sizes, { monitor, highs });
    const outcome = gaps && (yield* verifiedAt(this.highPoint, incumbent, x, !!tree.ray, monitor));
    if (outcome || monitor.halt() !== "stopped") this.checked = point;
    if (outcome)
      incumbent.admit({ ...outcome, gaps: [...gaps, ...(outcome.gaps ?? [])], expanded: undefined });
  }

  private ending(): Outcome {
    const { tree, incumbent, progress, highPoint } = this;
    const { best, monitor, solver, parameters, settings } = incumbent;
    const halt = monitor.halt();
    if (best && tree.ray)
      return { ...provenUnbounded(incumbent, { ...best, x: this.model.variablesAt(tree.ray) }), x: best.x };
    if (best) return this.withBest(best);
    const start = unstarted(solver.conditions.problem, parameters, settings, monitor);
    const followers = list(highPoint.followers.map(({ name }) => name));
    const reason = tree.unboundedFollower
      ? `; the objective of "${tree.unboundedFollower}" can improve without limit`
      : "";
    if (this.bound === Infinity) {
      const { rows, pairs, playerRows } = highPoint.problem;
      const bounded = [...rows, ...playerRows].filter(
        ({ lower, upper }) => lower > -Infinity || upper < Infinity,
      );
      const outcome = provenInfeasible(
        start,
        [...bounded, ...pairs].map(({ name }) => name),
      );
      return {
        ...outcome,
        message: `Proven infeasible: no point satisfies the constraints with an optimal reply of ${followers}${reason}.`,
      };
    }
    const message = `No point with an optimal reply of ${followers} was found in ${count(tree.nodes, "node")}${reason}.`;
    return halt
      ? withoutSolution(start, progress, halt)
      : { ...start, status: "stalled", message, proven: false };
  }

  private withBest(best: Outcome): Outcome {
    const { tree, incumbent, progress, highPoint } = this;
    const halt = incumbent.monitor.halt();
    const { variables, objective } = highPoint.problem;
    const outcome = withBest(incumbent, best, progress);
    const far = this.model.variables.filter(
      (j) => Math.abs(best.x[j] / this.model.sizes[j]) >= FOLLOWERS.reaches[0] / 2,
    );
    if (this.bound === -Infinity && far.length > 0) {
      const names = list(far.flatMap((j) => variables[j]?.name ?? []));
      const message = `The objective still improves far out, and may be unbounded: give bounds to ${names}.`;
      return { ...outcome, status: halt ?? "stalled", message };
    }
    if (!this.isProof && objective) {
      const message = `${halt ? describeHalt(halt) : "Solved"}: this is the best solution from ${count(tree.nodes, "node")}, and a better one may exist.`;
      return { ...outcome, message };
    }
    if (outcome.proven || tree.threshold >= incumbent.cutoff) return outcome;
    const moving = highPoint.followers.flatMap(({ inRows }) => inRows.filter((j) => !variables[j].integer));
    const names = list([...new Set(moving)].map((j) => variables[j].name));
    return withClause(
      outcome,
      `; the optimum may not be attained, since the least change of ${names} can make a follower's choice jump`,
    );
  }

  /**
   * The followers have no multipliers. Those of the leader are the usual ones with the integers fixed, unless the
   * check has held a continuous variable too.
   */
  private withoutMultipliers<T extends Judged>(point: T): T {
    const { problem, multipliers, followers } = this.highPoint;
    const areKnown = heldVariables(this.highPoint).every((j) => problem.variables[j].integer);
    const known = (duals: Float64Array): Float64Array => duals.map((dual) => (areKnown ? dual : NaN));
    const [x, boundDuals] = [point.x.slice(), known(point.boundDuals)];
    for (const j of multipliers) x[j] = NaN;
    for (const j of followers.flatMap(({ variables }) => variables)) boundDuals[j] = NaN;
    const [rowDuals, bodyDuals, partnerDuals] = [point.rowDuals, point.bodyDuals, point.partnerDuals].map(
      known,
    );
    return { ...point, x, boundDuals, rowDuals, bodyDuals, partnerDuals };
  }
}
