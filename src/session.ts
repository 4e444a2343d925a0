import type { Highs } from "highs";
import { CheckedSolver } from "./bilevel/checked-solver";
import { Leaders } from "./bilevel/leaders";
import { prepareFunctions } from "./compile/functions";
import { ParameterBounds } from "./compile/parameter-bounds";
import { checkPlayers, playerConditions } from "./compile/players/conditions";
import { hasLeaders, withoutLeaders } from "./compile/players/leaders";
import { checkRoomToSolve } from "./core/heap";
import { Monitor } from "./core/monitor";
import type { Judged, Outcome } from "./core/outcome";
import { isIntegerFollower, parameterValues, type Problem } from "./core/problem";
import type { Settings } from "./core/settings";
import { runAsync, runSync, type Steps } from "./core/steps";
import { explainedMessage } from "./diagnose/check";
import { ModelError } from "./errors";
import { allSolutions } from "./global/all";
import { type HighPoint, highPointOf } from "./global/followers/high-point";
import { proveFollowers, searchFollowers } from "./global/followers/search";
import { localSearch } from "./global/integer-search";
import { loadHighs } from "./global/load-highs";
import { globalSearch } from "./global/search";
import { AsWritten } from "./local/as-written";
import { Memory } from "./local/memory";
import { StagedSolver } from "./local/stages/staged-solver";
import { LeadersSensitivity } from "./sensitivity/leaders";
import { Sensitivity } from "./sensitivity/sensitivity";
import { Structure } from "./sensitivity/structure";

/** Where it was found with cuts, it says enough about them for sensitivities on another thread or machine. */
interface Published extends Outcome {
  readonly withCuts?: Pick<Outcome, "expanded" | "parameters">;
}

/** What a model has, which decides its solver. */
type ModelKind = "plain" | "players" | "integers" | "leaders" | "integer followers";

function kindOf(problem: Problem): ModelKind {
  if (problem.players.some((player) => isIntegerFollower(problem.variables, player)))
    return "integer followers";
  if (hasLeaders(problem)) return "leaders";
  if (problem.variables.some(({ integer }) => integer)) return "integers";
  return problem.players.length > 0 ? "players" : "plain";
}

/** The way to solve a Problem. It compiles once, and serves any number of solves, one at a time. */
export class Session {
  private readonly kind: ModelKind;
  /** For a model with ifElse or special ordered sets. */
  private readonly asWritten: AsWritten | undefined;
  private readonly bounds: ParameterBounds;
  /** For a plain model. The other solvers share its compiled form. */
  private readonly staged: StagedSolver;
  private readonly leaders: Leaders | undefined;
  private readonly highPoint: HighPoint | undefined;
  private madeChecked: CheckedSolver | undefined;
  private readonly memory = new Memory();
  /** Behind each outcome handed out, the one over the players' conditions and cuts. */
  private readonly sources = new WeakMap<Outcome, Outcome>();
  private readonly sensitivities = new WeakMap<Outcome, Sensitivity | LeadersSensitivity>();
  private readonly structures = new WeakMap<Problem, Structure>();

  constructor(private readonly problem: Problem) {
    checkPlayers(problem);
    checkRoomToSolve(problem);
    const prepared = prepareFunctions(problem);
    if (prepared.hasChanged) this.asWritten = new AsWritten(problem, prepared);
    this.kind = kindOf(prepared.problem);
    this.bounds = new ParameterBounds(prepared.problem);
    if (this.kind === "integer followers") this.highPoint = highPointOf(this.bounds.problem);
    this.staged = new StagedSolver(
      playerConditions(this.highPoint?.problem ?? withoutLeaders(this.bounds.problem)),
    );
    if (this.kind === "leaders") this.leaders = new Leaders(this.bounds.problem, this.checked, localSearch);
  }

  /** The smooth problem without players that the engine is given. */
  get expanded(): Problem {
    return this.staged.local.expanded;
  }

  /** Integer followers use `highs` if it is given, which only an asynchronous caller can load. */
  *solve(options: Settings, highs?: Highs): Steps<Outcome> {
    const { asWritten } = this;
    const given = asWritten?.settingsFor(options) ?? options;
    const previous = this.memory.recall(given, given.parameters ?? parameterValues(this.problem));
    const monitor = this.monitorFor({ ...given, previous });
    const outcome = yield* this.search(monitor.settings, monitor, highs);
    this.memory.keep({ ...given, previous }, outcome.cutPlayers ? undefined : outcome);
    const again = asWritten?.secondSolve(outcome, monitor.settings);
    const open = again && (yield* this.search(again, monitor, highs));
    return this.publish(asWritten?.restore(outcome, open) ?? outcome, monitor);
  }

  async solveAsync(given: Settings): Promise<Outcome> {
    return runAsync(this.solve(given, this.highPoint && (await loadHighs())));
  }

  solveGlobal(given: Settings): Promise<Outcome> {
    const { highPoint } = this;
    if (highPoint)
      return this.searchAsync(given, (settings, monitor) =>
        proveFollowers(highPoint, this.checked, settings, monitor),
      );
    return this.searchAsync(
      given,
      (settings, monitor) =>
        this.leaders?.solveGlobal(settings, monitor, globalSearch) ??
        globalSearch(this.checked, settings, monitor),
    );
  }

  solveAll(given: Settings): Promise<Outcome> {
    if (this.highPoint)
      throw new ModelError(
        `The solutions cannot be listed, since "${this.highPoint.followers[0].name}" has integer choices and no optimality conditions to branch on: use solveGlobal.`,
      );
    return this.searchAsync(
      given,
      (settings, monitor) =>
        this.leaders?.solveAll(settings, monitor) ?? allSolutions(this.checked, settings, monitor),
    );
  }

  private async searchAsync(
    given: Settings,
    search: (settings: Settings, monitor: Monitor) => Promise<Outcome>,
  ): Promise<Outcome> {
    const { asWritten } = this;
    const monitor = this.monitorFor(asWritten?.settingsFor(given) ?? given);
    const outcome = await search(monitor.settings, monitor);
    const again = asWritten?.secondSolve(outcome, monitor.settings);
    const open = again && (await search(again, monitor));
    return this.publish(asWritten?.restore(outcome, open) ?? outcome, monitor);
  }

  /** The derivatives of a solution in the parameters. */
  sensitivity(outcome: Published): Sensitivity | LeadersSensitivity {
    if (this.highPoint)
      throw new ModelError(
        `There are no sensitivities: "${this.highPoint.followers[0].name}" has integer choices, so its optimum moves in jumps. Solve again with another value of the parameter.`,
      );
    let sensitivity = this.sensitivities.get(outcome);
    if (!sensitivity && this.leaders)
      this.sensitivities.set(outcome, (sensitivity = this.ofLeaders(this.leaders, outcome)));
    if (!sensitivity) {
      const source = this.sources.get(outcome) ?? { ...outcome, ...outcome.withCuts };
      if (!source.expanded)
        throw new ModelError("This result has no sensitivities: solve again from it first.");
      const solver = source.cutPlayers ? this.checked.cuts.solverFor(source.cutPlayers) : this.staged.local;
      const expanded = solver.expandedFor(source.expanded);
      const structure = this.structures.get(expanded) ?? new Structure(expanded);
      this.structures.set(expanded, structure);
      const parameters = this.asWritten?.parametersFor(source.parameters) ?? source.parameters;
      sensitivity = new Sensitivity(structure, source.expanded, parameters);
      this.sensitivities.set(outcome, sensitivity);
    }
    return sensitivity;
  }

  /** Made on first use: the local solve of a plain model needs none. */
  private get checked(): CheckedSolver {
    return (this.madeChecked ??= new CheckedSolver(this.staged.conditions, this.staged.local));
  }

  private search(settings: Settings, monitor: Monitor, highs?: Highs): Steps<Outcome> {
    if (this.highPoint) return searchFollowers(this.highPoint, this.checked, settings, monitor, highs);
    if (this.leaders) return this.leaders.solve(settings, monitor);
    if (this.kind === "integers") return localSearch(this.checked, settings, monitor);
    return (this.kind === "players" ? this.checked : this.staged).solve(settings, monitor);
  }

  private ofLeaders(leaders: Leaders, outcome: Outcome): LeadersSensitivity {
    const source = this.sources.get(outcome) ?? outcome;
    const parameters = this.asWritten?.parametersFor(source.parameters) ?? source.parameters;
    const responses = runSync(leaders.responsesAt({ ...source, parameters }, new Monitor({})));
    return new LeadersSensitivity(this.bounds.problem, source, parameters, responses);
  }

  private monitorFor(given: Settings): Monitor {
    const start = this.bounds.startWithin(given.start, given.parameters ?? parameterValues(this.problem));
    const earlier = given.warmStart && this.sources.get(given.warmStart);
    if (!earlier) return new Monitor({ ...given, start });
    // The multipliers of a point that was found with cuts belong to rows that the new solve does not have.
    if (earlier.cutPlayers) return new Monitor({ ...given, start: earlier.x, warmStart: false });
    return new Monitor({ ...given, start, warmStart: earlier });
  }

  private publish(source: Outcome, monitor: Monitor): Outcome {
    const { expanded, parameters, cutPlayers } = source;
    const checks = this.kind === "plain" ? undefined : this.checked.checks;
    const shown = (point: Judged): Judged =>
      this.restricted(this.bounds.restore(checks?.withPlayersDuals(point, parameters) ?? point, parameters));
    const outcome: Published = {
      ...source,
      ...shown(source),
      message: explainedMessage(this.problem, source),
      solutions: source.solutions.map(shown),
      parameters: parameters.slice(0, this.problem.parameters.length),
      expanded: cutPlayers ? undefined : expanded,
      withCuts: cutPlayers && { expanded, parameters },
      iterations: monitor.iterations,
      history: monitor.history,
      paths: monitor.paths,
      seconds: monitor.seconds,
    };
    this.sources.set(outcome, source);
    return outcome;
  }

  /** Leaves out the variables, rows and pairs that the rewrites added. */
  private restricted(point: Judged): Judged {
    const { variables, rows, pairs } = this.problem;
    const first = (values: Float64Array, { length }: readonly unknown[]): Float64Array =>
      values.length === length ? values : values.slice(0, length);
    return {
      x: first(point.x, variables),
      boundDuals: first(point.boundDuals, variables),
      rowDuals: first(point.rowDuals, rows),
      bodyDuals: first(point.bodyDuals, pairs),
      partnerDuals: first(point.partnerDuals, pairs),
      objective: point.objective,
      residuals: point.residuals,
      stationarity: point.stationarity,
    };
  }
}
