import type { CheckedSolver } from "../bilevel/checked-solver";
import { withClause } from "../bilevel/findings";
import { describeHalt, type Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";
import { runAsync, type Steps } from "../core/steps";
import { count, provenInfeasible, withoutSolution } from "./endings";
import { explore } from "./exploration";
import { Incumbent } from "./incumbent";
import { firstSolve } from "./integer-search";
import { SearchProgress } from "./progress";
import { conflictOf } from "./proof/conflict";
import { Enumeration, type SolutionSet } from "./proof/enumeration";
import { prepareProof, type ProofModel } from "./proof/model";
import { hasAffineConstraints } from "./proof/program";
import { GLOBAL } from "./settings";

/** Every solution of a model with affine rows and pairs and no objective, and elsewhere those that a search finds. */
export async function allSolutions(
  solver: CheckedSolver,
  settings: Settings,
  monitor: Monitor,
): Promise<Outcome> {
  const incumbent = new Incumbent(solver, settings, monitor, settings.maxSolutions ?? GLOBAL.allSolutions);
  const model = incumbent.smooth.problem.objective ? undefined : await prepareProof(incumbent);
  const linear = typeof model === "object" && hasAffineConstraints(model.program) ? model : undefined;
  const outcome = { continuum: false, ...(await runAsync(new Listing(incumbent).run(linear))) };
  return typeof model === "string" ? withClause(outcome, model) : outcome;
}

class Listing {
  private readonly progress = new SearchProgress(this.incumbent);
  /** True while every verdict on a point is beyond doubt, and every branch holds a single point. */
  private isSound = true;
  private wasRefused = false;
  private continuum = false;

  constructor(private readonly incumbent: Incumbent) {}

  *run(model: ProofModel | undefined): Steps<Outcome> {
    const { incumbent, progress } = this;
    const first = yield* firstSolve(incumbent, !!model);
    progress.starts++;
    const isComplete = !!model && (yield* this.enumerate(model, first));
    if (!incumbent.best) {
      this.isSound &&= first.status !== "solved";
      incumbent.admit(first);
    }
    if (!model) yield* explore(incumbent, first.x, progress);
    yield* incumbent.polish();
    progress.report(true);

    const { best, solutions, monitor } = incumbent;
    const { continuum } = this;
    const halt = monitor.halt();
    const proven = isComplete && this.isSound && !continuum;
    if (best) {
      const status = halt === "stopped" && !isComplete ? halt : best.status;
      return { ...best, status, message: this.messageFor(isComplete), solutions, proven, continuum };
    }
    if (!model || !proven) return withoutSolution(first, progress, halt);
    if (!this.wasRefused) return provenInfeasible(first, yield* conflictOf(model, model.program));
    const message =
      "Proven to have no solution: wherever the players' conditions hold, one of them can do better.";
    return { ...first, status: "follower-not-optimal", message, proven };
  }

  /** True if it got through all branches. */
  private *enumerate(model: ProofModel, first: Outcome): Steps<boolean> {
    const { incumbent, progress } = this;
    const enumeration = new Enumeration(model, incumbent.smooth.decisions);
    try {
      if (first.status === "solved") yield* enumeration.beginAt(first.x);
      while (!enumeration.tree.done && !incumbent.monitor.halt() && !incumbent.isFinal) {
        const set = yield* enumeration.step();
        incumbent.monitor.iterations += enumeration.nodes - progress.nodes;
        progress.nodes = enumeration.nodes;
        if (set) yield* this.list(set);
        progress.report();
        yield;
      }
      return enumeration.tree.bound === Infinity && !incumbent.isFinal;
    } finally {
      enumeration.dispose();
    }
  }

  private *list({ points, isPoint }: SolutionSet): Steps<void> {
    const { incumbent } = this;
    const passed: Float64Array[] = [];
    for (const x of points) {
      const outcome = yield* incumbent.check(incumbent.smooth.withoutDuals(x));
      const { status, gaps = [] } = outcome;
      if (status === "follower-not-optimal") this.wasRefused = true;
      else this.isSound &&= status === "solved" && gaps.every((gap) => gap.proven);
      if (status === "solved") passed.push(x);
      incumbent.admit(outcome, GLOBAL.solverError);
    }
    this.isSound &&= isPoint;
    this.continuum ||= passed.some((x) => !incumbent.smooth.isSame(x, passed[0], GLOBAL.solverError));
  }

  private messageFor(isComplete: boolean): string {
    const { incumbent, continuum } = this;
    const { length } = incumbent.solutions;
    const found = count(length, incumbent.smooth.problem.objective ? "local solution" : "solution");
    const halt = incumbent.monitor.halt();
    if (!isComplete) {
      const rest = continuum ? "some lie in a continuum, and others may exist" : "others may exist";
      if (incumbent.isFinal) return `Found ${found}, which is the limit "maxSolutions"; ${rest}.`;
      return `${halt ? `${describeHalt(halt)} with` : "Found"} ${found} from ${this.progress}; ${rest}.`;
    }
    if (continuum)
      return `The solutions form a continuum, so the ${length} that are listed are only points of each piece of it.`;
    if (!this.isSound)
      return `Found ${found} on all branches, but some point or player could not be checked beyond doubt.`;
    return `Found ${found}, and proven that there is no other.`;
  }
}
