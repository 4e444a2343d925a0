import type { CheckedSolver, Found } from "../bilevel/checked-solver";
import { withClause } from "../bilevel/findings";
import { type Budget, describeHalt } from "../core/budget";
import { runAsync, type Steps } from "../core/steps";
import { count, describe, provenInfeasible, withoutSolution, writeLine } from "./endings";
import { Exploration } from "./exploration";
import { Incumbent } from "./incumbent";
import { firstSolve } from "./local-search";
import { conflictOf } from "./proof/conflict";
import { Enumeration, type Piece } from "./proof/enumeration";
import { hasAffineConstraints } from "./proof/program";
import { prepareProof, type Setting } from "./proof/setting";
import { ALL_SOLUTIONS, PROGRESS_SECONDS, SOLVER_ERROR } from "./tuning";

/** Every solution of a model with affine rows and pairs and no objective, and elsewhere those that a search finds. */
export async function allSolutions(solver: CheckedSolver, budget: Budget): Promise<Found> {
  const incumbent = new Incumbent(solver, budget, budget.settings.maxSolutions ?? ALL_SOLUTIONS);
  const setting = incumbent.smooth.problem.objective ? undefined : await prepareProof(incumbent, budget);
  const linear = typeof setting === "object" && hasAffineConstraints(setting.program) ? setting : undefined;
  const { outcome, solver: finder } = await runAsync(new Listing(incumbent, budget).run(linear));
  const listed = { continuum: false, ...outcome };
  return { solver: finder, outcome: typeof setting === "string" ? withClause(listed, setting) : listed };
}

class Listing {
  private work = { nodes: 0, starts: 1 };
  /** True while every verdict on a point is beyond doubt, and every piece is a single point. */
  private isSound = true;
  private wasRefused = false;
  private continuum = false;
  private reported = -Infinity;

  constructor(
    private readonly incumbent: Incumbent,
    private readonly budget: Budget,
  ) {}

  *run(setting: Setting | undefined): Steps<Found> {
    const { incumbent, budget } = this;
    const first = yield* firstSolve(incumbent.solver, budget, !!setting);
    const isComplete = !!setting && (yield* this.enumerate(setting, first));
    if (!incumbent.best) {
      this.isSound &&= first.outcome.status !== "solved";
      incumbent.admit(first);
    }
    if (!setting) yield* this.explore(first);
    yield* incumbent.polish();
    this.report(true);

    const { best, solutions } = incumbent;
    const halt = budget.monitor.halt();
    const proven = isComplete && this.isSound && !this.continuum;
    if (best) {
      const status = halt === "stopped" && !isComplete ? halt : best.outcome.status;
      const message = this.messageFor(isComplete);
      return {
        ...best,
        outcome: { ...best.outcome, status, message, solutions, proven, continuum: this.continuum },
      };
    }
    if (!setting || !proven) return withoutSolution(first, this.work, halt);
    if (!this.wasRefused)
      return provenInfeasible(first, yield* conflictOf(setting.highs, setting.program, budget));
    const message =
      "Proven to have no solution: wherever the players' conditions hold, one of them can do better.";
    return { ...first, outcome: { ...first.outcome, status: "follower-not-optimal", message, proven } };
  }

  /** True if it got through all branches. */
  private *enumerate(setting: Setting, first: Found): Steps<boolean> {
    const { incumbent, budget } = this;
    const enumeration = new Enumeration(setting, incumbent.smooth.decisions, budget);
    try {
      if (first.outcome.status === "solved") yield* enumeration.beginAt(first.outcome.x);
      while (!enumeration.done && !budget.monitor.halt() && !incumbent.isFinal) {
        const piece = yield* enumeration.step();
        budget.monitor.iterations += enumeration.nodes - this.work.nodes;
        this.work.nodes = enumeration.nodes;
        if (piece) yield* this.list(piece);
        this.report();
        yield;
      }
      return enumeration.isComplete && !incumbent.isFinal;
    } finally {
      enumeration.dispose();
    }
  }

  private *list({ points, isPoint }: Piece): Steps<void> {
    const { incumbent } = this;
    const passed: Float64Array[] = [];
    for (const x of points) {
      const found = yield* incumbent.check(incumbent.smooth.withoutDuals(x));
      const { status, gaps } = found.outcome;
      if (status === "follower-not-optimal") this.wasRefused = true;
      else this.isSound &&= status === "solved" && (gaps ?? []).every((gap) => gap.proven);
      if (status === "solved") passed.push(x);
      incumbent.admit(found, SOLVER_ERROR);
    }
    this.isSound &&= isPoint;
    this.continuum ||= passed.some((x) => !incumbent.smooth.isSame(x, passed[0], SOLVER_ERROR));
  }

  private *explore(first: Found): Steps<void> {
    const exploration = new Exploration(this.incumbent, first.outcome.x, this.budget);
    while (!exploration.done) {
      yield* exploration.step();
      this.work = { nodes: exploration.nodes, starts: 1 + exploration.starts };
      this.report();
      yield;
    }
  }

  private messageFor(isComplete: boolean): string {
    const { incumbent, continuum } = this;
    const { length } = incumbent.solutions;
    const found = count(length, incumbent.smooth.problem.objective ? "local solution" : "solution");
    const halt = this.budget.monitor.halt();
    if (!isComplete) {
      const rest = continuum ? "some lie in a continuum, and others may exist" : "others may exist";
      if (incumbent.isFinal) return `Found ${found}, which is the limit "maxSolutions"; ${rest}.`;
      return `${halt ? `${describeHalt(halt)} with` : "Found"} ${found} from ${describe(this.work)}; ${rest}.`;
    }
    if (continuum)
      return `The solutions form a continuum, so the ${length} that are listed are only points of each piece of it.`;
    if (!this.isSound)
      return `Found ${found} on all branches, but some point or player could not be checked beyond doubt.`;
    return `Found ${found}, and proven that there is no other.`;
  }

  private report(isLast: boolean = false): void {
    const { work, incumbent } = this;
    const { settings, monitor } = this.budget;
    const { seconds } = monitor;
    if (!isLast && seconds < this.reported + PROGRESS_SECONDS) return;
    this.reported = seconds;
    settings.onProgress?.({ task: "global", done: work.nodes + work.starts, seconds });
    writeLine(this.budget, `${count(incumbent.solutions.length, "solution")}  ${describe(work)}`);
  }
}
