import type { Steps } from "../../engine/monitor";
import type { Problem } from "../../graph/problem";
import { LocalSolver } from "../local-solver";
import { randomStream } from "../starts";
import type { Budget } from "./budget";
import { samplePoint } from "./sampling";
import type { Response, Situation } from "./situation";
import {
  RESPONSE_FEASIBILITY,
  RESPONSE_ITERATIONS,
  SAMPLE_WORK,
  START_SPACING,
  VIOLATION_PRICE,
} from "./tuning";

/** How hard a nonconvex player's problem is searched. */
export interface Effort {
  readonly samples: number;
  readonly starts: number;
}

/** Solves a player's own problem with the engine, the others being fixed. It compiles once, on first use. */
export class Responder {
  private solver?: LocalSolver;

  constructor(
    private readonly situation: Situation,
    private readonly model: Problem,
  ) {}

  /** The point that a local solve reaches from `start`, if that is feasible. */
  *descend(start: Float64Array, budget: Budget): Steps<Response | undefined> {
    const { situation } = this;
    this.solver ??= new LocalSolver(this.ownProblem());
    const settings = { parameters: situation.givens, start, warmStart: false } as const;
    const outcome = yield* this.solver.solve(settings, budget.aside(RESPONSE_ITERATIONS));
    const y = outcome.x.map((value, k) => Math.min(Math.max(value, situation.lower[k]), situation.upper[k]));
    let value = situation.evaluate(y);
    if (!(situation.largestViolation() <= RESPONSE_FEASIBILITY)) return undefined;
    outcome.rowDuals.forEach(
      (dual, i) => (value += VIOLATION_PRICE * Math.abs(dual) * situation.violation(i)),
    );
    if (!(value < Infinity)) return undefined;
    const multipliers = outcome.status === "solved" ? outcome.rowDuals : outcome.rowDuals.map(() => 0);
    return { y, value, multipliers, endless: outcome.status === "unbounded" };
  }

  /** The best of many samples, and of local solves from the most promising ones and from random ones. */
  *search(effort: Effort, budget: Budget): Steps<Response | undefined> {
    const { situation } = this;
    const random = randomStream(budget.settings.seed ?? 0, 0);
    const count = Math.max(effort.starts, Math.min(effort.samples, SAMPLE_WORK / situation.order.length));
    const drawn = Array.from({ length: count }, () => {
      const y = samplePoint(situation, situation.y, random);
      const value = situation.evaluate(y);
      return { y, value, violation: value < Infinity ? situation.largestViolation() : Infinity };
    });
    const ranked = drawn.toSorted((a, b) => a.violation - b.violation || a.value - b.value || 0);

    const starts: Float64Array[] = [];
    for (const { y } of ranked) {
      if (starts.length >= (2 * effort.starts) / 3) break;
      if (starts.every((other) => areApart(y, other))) starts.push(y);
    }
    for (let k = 0; starts.length < effort.starts; k++) starts.push(drawn[k].y);

    const multipliers = new Float64Array(situation.player.rows.length);
    let best: Response | undefined = ranked[0].violation === 0 ? { ...ranked[0], multipliers } : undefined;
    for (const start of starts) {
      if (budget.halt() || best?.endless) break;
      const response = yield* this.descend(start, budget);
      if (response && (!best || response.endless || response.value <= best.value)) best = response;
    }
    return best;
  }

  private ownProblem(): Problem {
    const { graph, variables, givens, core, rows } = this.situation.player;
    return {
      graph,
      variables: variables.map((j) => this.model.variables[j]),
      parameters: givens.map((_, k) => ({ name: `given ${k + 1}`, value: 0 })),
      objective: { node: core, sense: "minimize" },
      rows,
      pairs: [],
      players: [],
      playerRows: [],
    };
  }
}

function areApart(a: Float64Array, b: Float64Array): boolean {
  return a.some((value, k) => Math.abs(value - b[k]) > START_SPACING * (1 + Math.abs(value)));
}
