import type { Highs } from "highs";
import { type ReducedModel, reduceModel } from "./compile/chain";
import { checkRoomToSolve } from "./core/heap";
import { merged } from "./core/merged";
import { Monitor } from "./core/monitor";
import type { Judged, Outcome } from "./core/outcome";
import { type Problem } from "./core/problem";
import { parametersOf, type Settings } from "./core/settings";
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
  /** Behind each outcome handed out, the one over the players' conditions and cuts, if that is another. */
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
    const previous = this.memory.recall(given, parametersOf(given, this.problem));
    const settings = merged(given, { previous });
    const monitor = this.monitorFor(settings);
    const outcome = yield* solver.solve(monitor.settings, monitor, highs);
    this.memory.keep(settings, outcome.cutPlayers ? undefined : outcome);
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
    const start = this.reduced.bounds.startWithin(given.start, parametersOf(given, this.problem));
    const earlier = given.warmStart && this.sources.get(given.warmStart);
    if (!earlier) return new Monitor(start === given.start ? given : merged(given, { start }));
    // The multipliers of a point that was found with cuts belong to rows that the new solve does not have.
    if (earlier.cutPlayers) return new Monitor({ ...given, start: earlier.x, warmStart: false });
    return new Monitor(merged(given, { start, warmStart: earlier }));
  }

  private publish(source: Outcome, monitor: Monitor): Outcome {
    const { expanded, parameters, cutPlayers } = source;
    const shown = (point: Judged): Judged =>
      this.reduced.restore(this.solver.withPlayersDuals(point, parameters), parameters);
    const best = shown(source);
    const { length } = this.problem.parameters;
    // Field by field: it leaves out what only the solvers need, and copying so many at once is slow.
    const outcome: Published & Record<keyof Published, unknown> = {
      x: best.x,
      boundDuals: best.boundDuals,
      rowDuals: best.rowDuals,
      bodyDuals: best.bodyDuals,
      partnerDuals: best.partnerDuals,
      objective: best.objective,
      residuals: best.residuals,
      stationarity: best.stationarity,
      foundAt: source.foundAt,
      status: source.status,
      message: explainedMessage(this.problem, source),
      solutions: source.solutions.map((point) => bare(point.x === source.x ? best : shown(point))),
      conflict: source.conflict,
      gaps: source.gaps,
      bound: source.bound,
      proven: source.proven,
      continuum: source.continuum,
      parameters: parameters.length > length ? parameters.slice(0, length) : parameters,
      expanded: cutPlayers ? undefined : expanded,
      cutPlayers,
      withCuts: cutPlayers && { expanded, parameters },
      iterations: monitor.iterations,
      history: monitor.history,
      paths: monitor.paths,
      seconds: monitor.seconds,
    };
    if (best !== source || cutPlayers || parameters.length > length) this.sources.set(outcome, source);
    return outcome;
  }
}

function bare(point: Judged): Judged {
  const { x, boundDuals, rowDuals, bodyDuals, partnerDuals, objective, residuals, stationarity } = point;
  return { x, boundDuals, rowDuals, bodyDuals, partnerDuals, objective, residuals, stationarity };
}
