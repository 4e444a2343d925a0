import { CheckedSolver, type Found } from "./bilevel/checked-solver";
import { Leaders } from "./bilevel/leaders";
import { ParameterBounds } from "./compile/parameter-bounds";
import { checkPlayers, playerConditions } from "./compile/players/conditions";
import { hasLeaders, withoutLeaders } from "./compile/players/leaders";
import { Budget } from "./core/budget";
import { checkRoomToSolve } from "./core/heap";
import { Monitor } from "./core/monitor";
import type { Judged, Outcome } from "./core/outcome";
import { parameterValues, type Problem } from "./core/problem";
import type { Settings } from "./core/settings";
import type { Steps } from "./core/steps";
import { explainedMessage } from "./diagnose/check";
import { ModelError } from "./errors";
import { allSolutions } from "./global/all";
import { localSearch } from "./global/local-search";
import { globalSearch } from "./global/search";
import { Memory } from "./local/memory";
import { Sensitivity } from "./sensitivity/sensitivity";
import { Structure } from "./sensitivity/structure";

/** Where it was found with cuts, it says enough about them for sensitivities on another thread or machine. */
interface Published extends Outcome {
  readonly withCuts?: Pick<Outcome, "expanded" | "parameters"> & { readonly cutPlayers: readonly number[] };
}

/** The way to solve a Problem. It compiles once, and serves any number of solves, one at a time. */
export class Session {
  private readonly bounds: ParameterBounds;
  private readonly solver: CheckedSolver;
  private readonly leaders: Leaders | undefined;
  private readonly memory = new Memory();
  /** Behind each outcome handed out, the one over the players' conditions and cuts. */
  private readonly sources = new WeakMap<Outcome, Found>();
  private readonly sensitivities = new WeakMap<Outcome, Sensitivity>();
  private readonly structures = new WeakMap<Problem, Structure>();

  constructor(private readonly problem: Problem) {
    checkPlayers(problem);
    checkRoomToSolve(problem);
    this.bounds = new ParameterBounds(problem);
    this.solver = new CheckedSolver(playerConditions(withoutLeaders(this.bounds.problem)));
    if (hasLeaders(problem)) this.leaders = new Leaders(this.bounds.problem, this.solver, localSearch);
  }

  /** The smooth problem without players that the engine is given. */
  get expanded(): Problem {
    return this.solver.local.expanded;
  }

  *solve(settings: Settings): Steps<Outcome> {
    const { memory, solver } = this;
    const previous = memory.recall(settings, settings.parameters ?? parameterValues(this.problem));
    const budget = this.budgetFor({ ...settings, previous });
    const found = yield* this.leaders?.solve(budget) ?? localSearch(solver, budget);
    memory.keep({ ...settings, previous }, found.solver === solver.local ? found.outcome : undefined);
    return this.publish(found, budget);
  }

  async solveGlobal(settings: Settings): Promise<Outcome> {
    const budget = this.budgetFor(settings);
    return this.publish(
      await (this.leaders?.solveGlobal(budget, globalSearch) ?? globalSearch(this.solver, budget)),
      budget,
    );
  }

  async solveAll(settings: Settings): Promise<Outcome> {
    const budget = this.budgetFor(settings);
    return this.publish(await (this.leaders?.solveAll(budget) ?? allSolutions(this.solver, budget)), budget);
  }

  /** The derivatives of a solution in the parameters. */
  sensitivity(outcome: Outcome): Sensitivity {
    if (this.leaders)
      throw new ModelError(
        "A model with leaders has no sensitivities: solve it again with another value of the parameter.",
      );
    let sensitivity = this.sensitivities.get(outcome);
    if (!sensitivity) {
      const { outcome: source, solver } = this.sources.get(outcome) ?? this.sourceOf(outcome);
      if (!source.expanded)
        throw new ModelError("This result has no sensitivities: solve again from it first.");
      const structure = this.structures.get(solver.expanded) ?? new Structure(solver.expanded);
      this.structures.set(solver.expanded, structure);
      sensitivity = new Sensitivity(structure, source.expanded, source.parameters);
      this.sensitivities.set(outcome, sensitivity);
    }
    return sensitivity;
  }

  private sourceOf(outcome: Published): Found {
    const { expanded, parameters, cutPlayers } = outcome.withCuts ?? { ...outcome, cutPlayers: [] };
    return { outcome: { ...outcome, expanded, parameters }, solver: this.solver.solverFor(cutPlayers) };
  }

  private budgetFor(given: Settings): Budget {
    const start = this.bounds.startWithin(given.start, given.parameters ?? parameterValues(this.problem));
    const settings = { ...given, start };
    const earlier = settings.warmStart && this.sources.get(settings.warmStart);
    const monitor = new Monitor(settings);
    if (!earlier) return new Budget(settings, monitor);
    if (earlier.solver === this.solver.local)
      return new Budget({ ...settings, warmStart: earlier.outcome }, monitor);
    // Its multipliers belong to cuts that the new solve does not have.
    return new Budget({ ...settings, start: earlier.outcome.x, warmStart: false }, monitor);
  }

  private publish(found: Found, { monitor }: Budget): Outcome {
    const source = found.outcome;
    const shown = (point: Judged): Judged =>
      this.bounds.restore(this.solver.checks.withPlayersDuals(point, source.parameters), source.parameters);
    const cutPlayers = this.solver.cutPlayersOf(found.solver);
    const outcome: Published = {
      ...source,
      ...this.restricted(shown(source)),
      message: explainedMessage(this.problem, source),
      solutions: source.solutions.map((solution) => this.restricted(shown(solution))),
      parameters: source.parameters.slice(0, this.problem.parameters.length),
      expanded: found.solver === this.solver.local ? source.expanded : undefined,
      withCuts: cutPlayers && { cutPlayers, expanded: source.expanded, parameters: source.parameters },
      iterations: monitor.iterations,
      history: monitor.history,
      paths: monitor.paths,
      seconds: monitor.seconds,
    };
    this.sources.set(outcome, found);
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
