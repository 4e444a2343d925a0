import type { Highs } from "highs";
import { type ReducedModel, reduceModel } from "./compile/chain";
import { checkRoomToSolve } from "./core/heap";
import { Monitor } from "./core/monitor";
import type { Judged, Outcome } from "./core/outcome";
import { parameterValues, type Problem } from "./core/problem";
import type { Settings } from "./core/settings";
import { runAsync, type Steps } from "./core/steps";
import { explainedMessage } from "./diagnose/check";
import { AsWritten } from "./local/as-written";
import { Memory } from "./local/memory";
import type { LeadersSensitivity } from "./sensitivity/leaders";
import type { Sensitivity } from "./sensitivity/sensitivity";
import { type ModelSolver, solverFor } from "./solvers";

/** Where it was found with cuts, it says enough about them for sensitivities on another thread or machine. */
interface Published extends Outcome {
  readonly withCuts?: Pick<Outcome, "expanded" | "parameters">;
}

/** The way to solve a Problem. It compiles once, and serves any number of solves, one at a time. */
export class Session {
  private readonly reduced: ReducedModel;
  private readonly solver: ModelSolver;
  /** For a model with ifElse or special ordered sets. */
  private readonly asWritten: AsWritten | undefined;
  private readonly memory = new Memory();
  /** Behind each outcome handed out, the one over the players' conditions and cuts. */
  private readonly sources = new WeakMap<Outcome, Outcome>();
  private readonly sensitivities = new WeakMap<Outcome, Sensitivity | LeadersSensitivity>();

  constructor(private readonly problem: Problem) {
    checkRoomToSolve(problem);
    this.reduced = reduceModel(problem);
    this.solver = solverFor(this.reduced);
    if (this.reduced.functions.hasChanged) this.asWritten = new AsWritten(problem, this.reduced.functions);
  }

  /** Integer followers use `highs` if it is given, which only an asynchronous caller can load. */
  *solve(options: Settings, highs?: Highs): Steps<Outcome> {
    const { asWritten, solver } = this;
    const given = asWritten?.settingsFor(options) ?? options;
    const previous = this.memory.recall(given, given.parameters ?? parameterValues(this.problem));
    const monitor = this.monitorFor({ ...given, previous });
    const outcome = yield* solver.solve(monitor.settings, monitor, highs);
    this.memory.keep({ ...given, previous }, outcome.cutPlayers ? undefined : outcome);
    const again = asWritten?.secondSolve(outcome, monitor.settings);
    const open = again && (yield* solver.solve(again, monitor, highs));
    return this.publish(asWritten?.restore(outcome, open) ?? outcome, monitor);
  }

  async solveAsync(given: Settings): Promise<Outcome> {
    return runAsync(this.solve(given, this.solver.load && (await this.solver.load())));
  }

  solveGlobal(given: Settings): Promise<Outcome> {
    return this.search("solveGlobal", given);
  }

  solveAll(given: Settings): Promise<Outcome> {
    return this.search("solveAll", given);
  }

  /** The derivatives of a solution in the parameters. */
  sensitivity(outcome: Published): Sensitivity | LeadersSensitivity {
    let sensitivity = this.sensitivities.get(outcome);
    if (!sensitivity) {
      const source = this.sources.get(outcome) ?? { ...outcome, ...outcome.withCuts };
      const parameters = this.asWritten?.parametersFor(source.parameters) ?? source.parameters;
      this.sensitivities.set(outcome, (sensitivity = this.solver.sensitivity({ ...source, parameters })));
    }
    return sensitivity;
  }

  private async search(method: "solveGlobal" | "solveAll", given: Settings): Promise<Outcome> {
    const { asWritten, solver } = this;
    const monitor = this.monitorFor(asWritten?.settingsFor(given) ?? given);
    const outcome = await solver[method](monitor.settings, monitor);
    const again = asWritten?.secondSolve(outcome, monitor.settings);
    const open = again && (await solver[method](again, monitor));
    return this.publish(asWritten?.restore(outcome, open) ?? outcome, monitor);
  }

  private monitorFor(given: Settings): Monitor {
    const start = this.reduced.bounds.startWithin(
      given.start,
      given.parameters ?? parameterValues(this.problem),
    );
    const earlier = given.warmStart && this.sources.get(given.warmStart);
    if (!earlier) return new Monitor({ ...given, start });
    // The multipliers of a point that was found with cuts belong to rows that the new solve does not have.
    if (earlier.cutPlayers) return new Monitor({ ...given, start: earlier.x, warmStart: false });
    return new Monitor({ ...given, start, warmStart: earlier });
  }

  private publish(source: Outcome, monitor: Monitor): Outcome {
    const { expanded, parameters, cutPlayers } = source;
    const shown = (point: Judged): Judged => {
      const restored = this.reduced.restore(this.solver.withPlayersDuals(point, parameters), parameters);
      const { x, boundDuals, rowDuals, bodyDuals, partnerDuals, objective, residuals, stationarity } =
        restored;
      return { x, boundDuals, rowDuals, bodyDuals, partnerDuals, objective, residuals, stationarity };
    };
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
}
