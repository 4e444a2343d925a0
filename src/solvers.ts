import type { Highs } from "highs";
import { CheckedSolver } from "./bilevel/checked-solver";
import { Leaders } from "./bilevel/leaders";
import type { ReducedModel } from "./compile/chain";
import type { HighPoint } from "./compile/players/high-point";
import { Monitor } from "./core/monitor";
import type { Judged, Outcome } from "./core/outcome";
import type { Problem } from "./core/problem";
import type { Settings } from "./core/settings";
import { runSync, type Steps } from "./core/steps";
import { ModelError } from "./errors";
import { allSolutions } from "./global/all";
import { proveFollowers, searchFollowers } from "./global/followers/search";
import { localSearch } from "./global/integer-search";
import { loadHighs } from "./global/load-highs";
import { globalSearch } from "./global/search";
import { StagedSolver } from "./local/stages/staged-solver";
import { LeadersSensitivity } from "./sensitivity/leaders";
import { Sensitivity } from "./sensitivity/sensitivity";
import { Structure } from "./sensitivity/structure";

export function solverFor(model: ReducedModel): ModelSolver {
  if (model.highPoint) return new IntegerFollowersSolver(model, model.highPoint);
  return model.kind === "leaders" ? new LeadersSolver(model) : new ModelSolver(model);
}

/** Solves a reduced model that is plain, or has players or integers. */
export class ModelSolver {
  private readonly staged: StagedSolver;
  private madeChecked: CheckedSolver | undefined;
  private readonly structures = new WeakMap<Problem, Structure>();

  constructor(protected readonly model: ReducedModel) {
    this.staged = new StagedSolver(model.conditions);
  }

  /** What a local solve can use, but only an asynchronous caller can wait for. */
  load?(): Promise<Highs | undefined>;

  solve(settings: Settings, monitor: Monitor, highs?: Highs): Steps<Outcome>;
  solve(settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { kind } = this.model;
    if (kind === "integers") return localSearch(this.checked, settings, monitor);
    return (kind === "plain" ? this.staged : this.checked).solve(settings, monitor);
  }

  solveGlobal(settings: Settings, monitor: Monitor): Promise<Outcome> {
    return globalSearch(this.checked, settings, monitor);
  }

  solveAll(settings: Settings, monitor: Monitor): Promise<Outcome> {
    return allSolutions(this.checked, settings, monitor);
  }

  sensitivity({ expanded: point, cutPlayers, parameters }: Outcome): Sensitivity | LeadersSensitivity {
    if (!point) throw new ModelError("This result has no sensitivities: solve again from it first.");
    const expanded = (cutPlayers ? this.checked.cuts.solverFor(cutPlayers) : this.staged.local).expandedFor(
      point,
    );
    const structure = this.structures.get(expanded) ?? new Structure(expanded);
    this.structures.set(expanded, structure);
    return new Sensitivity(structure, point, parameters);
  }

  /** The bounds of a player's variables carry its own multipliers, which the players' check works out. */
  withPlayersDuals(point: Judged, parameters: Float64Array): Judged {
    return this.model.kind === "plain" ? point : this.checked.checks.withPlayersDuals(point, parameters);
  }

  /** Made on first use: the local solve of a plain model needs none. */
  protected get checked(): CheckedSolver {
    return (this.madeChecked ??= new CheckedSolver(this.model.conditions, this.staged.local));
  }
}

class LeadersSolver extends ModelSolver {
  private readonly leaders = new Leaders(this.model.bounds.problem, this.checked, localSearch);

  override solve(settings: Settings, monitor: Monitor): Steps<Outcome> {
    return this.leaders.solve(settings, monitor);
  }

  override solveGlobal(settings: Settings, monitor: Monitor): Promise<Outcome> {
    return this.leaders.solveGlobal(settings, monitor, globalSearch);
  }

  override solveAll(settings: Settings, monitor: Monitor): Promise<Outcome> {
    return this.leaders.solveAll(settings, monitor);
  }

  override sensitivity(source: Outcome): LeadersSensitivity {
    const responses = runSync(this.leaders.responsesAt(source, new Monitor({})));
    return new LeadersSensitivity(this.model.bounds.problem, source, source.parameters, responses);
  }
}

class IntegerFollowersSolver extends ModelSolver {
  constructor(
    model: ReducedModel,
    private readonly highPoint: HighPoint,
  ) {
    super(model);
  }

  override load(): Promise<Highs | undefined> {
    return loadHighs();
  }

  override solve(settings: Settings, monitor: Monitor, highs?: Highs): Steps<Outcome> {
    return searchFollowers(this.highPoint, this.checked, settings, monitor, highs);
  }

  override solveGlobal(settings: Settings, monitor: Monitor): Promise<Outcome> {
    return proveFollowers(this.highPoint, this.checked, settings, monitor);
  }

  override solveAll(): never {
    throw new ModelError(
      `The solutions cannot be listed, since "${this.highPoint.followers[0].name}" has integer choices and no optimality conditions to branch on: use solveGlobal.`,
    );
  }

  override sensitivity(): never {
    throw new ModelError(
      `There are no sensitivities: "${this.highPoint.followers[0].name}" has integer choices, so its optimum moves in jumps. Solve again with another value of the parameter.`,
    );
  }
}
