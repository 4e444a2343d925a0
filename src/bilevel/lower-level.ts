import type { Conditions } from "../compile/players/conditions";
import { givenAt, restoreGiven, withGiven } from "../compile/players/given";
import { variablesUnder } from "../core/evaluate";
import type { Monitor } from "../core/monitor";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import { STAGES } from "../local/stages/settings";
import type { PlayerChecks } from "./player-checks";
import { BILEVEL } from "./settings";

/**
 * Three ways to find what the players answer to a leader's choice, without the leader's objective. Each answer is a
 * point of the players' conditions with its multipliers, and is yet to be verified.
 */
export class LowerLevel {
  private conditionsSolver?: LocalSolver;
  private independent?: boolean;

  constructor(
    private readonly conditions: Conditions,
    private readonly checks: PlayerChecks,
  ) {}

  /** Whether each player is given nothing but parameters and the leader's variables. */
  get areIndependent(): boolean {
    if (this.independent !== undefined) return this.independent;
    const { problem, players, leaderVariables } = this.conditions;
    const leaders = new Set(leaderVariables);
    const givens = players.flatMap((player) => player.givens);
    return (this.independent = variablesUnder(problem.graph, givens).every((j) => leaders.has(j)));
  }

  /** All players take their best responses to x at once. Undefined if none has one. */
  *atOnce(x: Float64Array, parameters: Float64Array, monitor: Monitor): Steps<Float64Array | undefined> {
    const responses = yield* this.checks.respond(x, parameters, monitor);
    return responses.some(Boolean) ? this.checks.movedBy(x, responses, parameters) : undefined;
  }

  /** Solves the players' conditions alone, with the leader's variables as parameters. */
  *byConditions(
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
    const outcome = yield* this.conditionsSolver.solve(settings, monitor.aside(STAGES.responseIterations));
    return outcome.status === "solved" ? restoreGiven(outcome.x, leaderVariables, x) : undefined;
  }

  /** Gauss-Seidel: the players take their best responses in turn, for as long as their moves shrink. */
  *byTurns(start: Float64Array, parameters: Float64Array, monitor: Monitor): Steps<Float64Array> {
    const { checks } = this;
    const affordable = BILEVEL.turnWork / (checks.each.length * this.conditions.problem.graph.size);
    if (affordable < 1) return (yield* this.atOnce(start, parameters, monitor)) ?? start;
    const moves: number[] = [];
    let x = start;
    while (moves.length < Math.min(BILEVEL.maxTurns, affordable) && !monitor.interruption()) {
      let move = 0;
      checks.measureAt(x, parameters);
      for (const [p, check] of checks.each.entries()) {
        checks.moveTo(x, parameters);
        const response = yield* check.respond(monitor);
        if (!response || response.unbounded) continue;
        move = Math.max(move, check.posed.distanceTo(response.y));
        x = checks.movedBy(x, Object.assign([], { [p]: response }), parameters);
      }
      if (move <= TOLERANCE || move >= (moves.at(-2) ?? Infinity)) break;
      moves.push(move);
    }
    return x;
  }
}
