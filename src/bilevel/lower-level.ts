import { completePoint } from "../compile/definitions";
import type { Conditions } from "../compile/players/conditions";
import { givenAt, restoreGiven, withGiven } from "../compile/players/given";
import { Potential } from "../compile/players/potential";
import { systemOf } from "../compile/players/system";
import type { Budget } from "../core/budget";
import { variablesUnder } from "../core/evaluate";
import type { Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { LocalSolver } from "../local/local-solver";
import type { PlayerChecks } from "./player-checks";
import { LARGE_MODEL, MAX_TURNS, RESPONSE_ITERATIONS, SAME_POINT, TURN_WORK } from "./tuning";

/**
 * Finds what the players, or the pairs of an equilibrium, answer to a leader's choice, without the leader's objective.
 * Each answer is a point of the players' conditions with its multipliers, and is yet to be verified.
 */
export class LowerLevel {
  private conditionsSolver?: LocalSolver;
  private independent?: boolean;

  constructor(
    private readonly conditions: Conditions,
    private readonly checks: PlayerChecks,
    private readonly local: LocalSolver,
  ) {}

  /** Whether the players' conditions are so many that a second compilation costs little beside solving them. */
  get isLarge(): boolean {
    const { problem, players } = this.conditions;
    return (players.length > 0 ? problem.variables : problem.pairs).length >= LARGE_MODEL;
  }

  /** For a model without an objective: the optimum of the plain problem that it amounts to, if there is one. */
  *solvePlain(x: Float64Array, parameters: Float64Array, budget: Budget): Steps<Float64Array | undefined> {
    const { checks, conditions } = this;
    const { settings, monitor } = budget;
    const { tolerance, verbose } = settings;
    const isAlone =
      checks.each.length === 1 && conditions.leaderVariables.length === 0 && this.areIndependent();
    if (isAlone && checks.areConvex(x, parameters)) {
      const [{ responder, posed }] = checks.each;
      const start = settings.start && posed.y;
      const outcome = yield* responder.solve({ tolerance, verbose, start }, monitor);
      return checks.movedBy(x, [{ y: outcome.x, multipliers: outcome.rowDuals }], parameters);
    }
    return this.isLarge ? yield* this.byPotential(x, parameters, { tolerance, verbose }, monitor) : undefined;
  }

  /** The answer to the leader's choice in x, by the cheapest way that applies. */
  *answer(x: Float64Array, parameters: Float64Array, budget: Budget): Steps<Float64Array | undefined> {
    const { checks } = this;
    if (checks.each.length > 0 && this.areIndependent()) {
      const responses = yield* checks.respond(x, parameters, budget);
      return responses.some(Boolean) ? checks.movedBy(x, responses, parameters) : undefined;
    }
    const hasLeader = this.conditions.problem.objective !== undefined;
    const aside = (): Monitor => budget.aside(RESPONSE_ITERATIONS);
    const placed =
      hasLeader && this.isLarge ? yield* this.byPotential(x, parameters, {}, aside()) : undefined;
    if (placed || checks.each.length === 0) return placed;
    return hasLeader && (this.isLarge || checks.areConvex(x, parameters))
      ? yield* this.byConditions(x, parameters, aside())
      : yield* this.byTurns(x, parameters, budget);
  }

  /** Whether each player is given nothing but parameters and the leader's variables. */
  private areIndependent(): boolean {
    if (this.independent !== undefined) return this.independent;
    const { problem, players, leaderVariables } = this.conditions;
    const leaders = new Set(leaderVariables);
    const given = variablesUnder(
      problem.graph,
      players.flatMap((player) => player.givens),
    );
    return (this.independent = given.every((j) => leaders.has(j)));
  }

  private *byPotential(
    x: Float64Array,
    parameters: Float64Array,
    settings: Settings,
    monitor: Monitor,
  ): Steps<Float64Array | undefined> {
    const { expanded } = this.local;
    const point = Float64Array.from(expanded.variables, (_, j) => x[j] ?? NaN);
    const system = systemOf(
      expanded,
      this.conditions.matches,
      completePoint(expanded, point, parameters),
      parameters,
    );
    const potential = system && Potential.of(system, expanded.variables);
    if (!potential) return undefined;
    yield;
    const outcome = yield* new LocalSolver(potential.problem).solve(settings, monitor);
    return potential.place(point, outcome).slice(0, x.length);
  }

  /** Solves the players' conditions alone, with the leader's variables as parameters. */
  private *byConditions(
    x: Float64Array,
    parameters: Float64Array,
    monitor: Monitor,
  ): Steps<Float64Array | undefined> {
    const { problem, leaderVariables, leaderRows, leaderPairs } = this.conditions;
    const own = {
      rows: problem.rows.slice(leaderRows),
      pairs: problem.pairs.slice(leaderPairs),
      objective: undefined,
    };
    this.conditionsSolver ??= new LocalSolver(withGiven({ ...problem, ...own }, leaderVariables));
    const settings = { parameters: givenAt(parameters, leaderVariables, x), start: x };
    const outcome: Outcome = yield* this.conditionsSolver.solve(settings, monitor);
    return outcome.status === "solved" ? restoreGiven(outcome.x, leaderVariables, x) : undefined;
  }

  /** The players take their best responses in turn, for as long as their moves shrink. */
  private *byTurns(start: Float64Array, parameters: Float64Array, budget: Budget): Steps<Float64Array> {
    const { checks } = this;
    const affordable = TURN_WORK / (checks.each.length * this.conditions.problem.graph.size);
    if (affordable < 1)
      return checks.movedBy(start, yield* checks.respond(start, parameters, budget), parameters);
    const moves: number[] = [];
    let x = start;
    while (moves.length < Math.min(MAX_TURNS, affordable) && !budget.halt()) {
      let move = 0;
      checks.measureAt(x, parameters);
      for (const [p, check] of checks.each.entries()) {
        checks.moveTo(x, parameters);
        const response = yield* check.respond(budget);
        if (!response || response.endless) continue;
        move = Math.max(move, check.posed.distanceTo(response.y));
        x = checks.movedBy(x, Object.assign([], { [p]: response }), parameters);
      }
      if (move <= SAME_POINT || move >= (moves.at(-2) ?? Infinity)) break;
      moves.push(move);
    }
    return x;
  }
}
