import type { Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { PLAIN, type Problem } from "../core/problem";
import { randomStream } from "../core/random";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import { STAGES } from "../local/stages/settings";
import { scanLine } from "./line-scan";
import { samplePoint } from "./sampling";
import type { BestResponse, PosedProblem } from "./posed-problem";
import { BILEVEL } from "./settings";

/** How hard a nonconvex player's problem is searched. */
export interface Effort {
  readonly samples: number;
  readonly starts: number;
}

/** Solves a player's own problem with the engine, the others being fixed. It compiles once, on first use. */
export class Responder {
  private solver?: LocalSolver;

  constructor(
    private readonly posed: PosedProblem,
    private readonly model: Problem,
  ) {}

  solve(settings: Settings, monitor: Monitor): Steps<Outcome> {
    this.solver ??= new LocalSolver(this.ownProblem());
    return this.solver.solve({ ...settings, parameters: this.posed.givens }, monitor);
  }

  /** The point that a local solve reaches from `start`, if that is feasible. With `polish` it stays in the start's valley. */
  *descend(start: Float64Array, monitor: Monitor, polish: boolean = false): Steps<BestResponse | undefined> {
    const { posed } = this;
    const outcome = yield* this.solve({ start, polish }, monitor.aside(STAGES.responseIterations));
    const y = outcome.x.map((value, k) => Math.min(Math.max(value, posed.lower[k]), posed.upper[k]));
    let value = posed.evaluate(y);
    if (!(posed.excess(BILEVEL.responseFeasibility) <= 1)) return undefined;
    outcome.rowDuals.forEach(
      (dual, i) => (value += BILEVEL.violationPrice * Math.abs(dual) * posed.violation(i)),
    );
    if (!(value < Infinity)) return undefined;
    const multipliers = outcome.status === "solved" ? outcome.rowDuals : outcome.rowDuals.map(() => 0);
    // A start that is far out already looks like a runaway to the engine, so the cost must have fallen too.
    const middle = y.map((_, k) => Math.min(Math.max(0, posed.lower[k]), posed.upper[k]));
    const unbounded =
      outcome.status === "unbounded" && value < posed.evaluate(middle) && value <= posed.evaluate(start);
    return { y, value, multipliers, unbounded };
  }

  /** The best of a sweep, of many samples, and of local solves from the most promising and from random ones. */
  *search(affine: readonly boolean[], effort: Effort, monitor: Monitor): Steps<BestResponse | undefined> {
    const { posed } = this;
    const random = randomStream(monitor.settings.seed ?? 0, 0);
    const count = Math.max(effort.starts, Math.min(effort.samples, BILEVEL.sampleWork / posed.order.length));
    const hull = posed.hull();
    const drawn = Array.from({ length: count }, () => {
      const y = samplePoint(hull, posed.y, posed.units, random);
      const value = posed.evaluate(y);
      return { y, value, violation: value < Infinity ? posed.excess(TOLERANCE) : Infinity };
    });
    const ranked = drawn.toSorted((a, b) => a.violation - b.violation || a.value - b.value || 0);

    const swept = yield* this.sweep(affine, effort, monitor);
    const starts = swept ? [swept.y] : [];
    for (const { y } of ranked) {
      if (starts.length >= (2 * effort.starts) / 3) break;
      if (starts.every((other) => posed.distanceTo(other, y) > BILEVEL.startSpacing)) starts.push(y);
    }
    for (let k = 0; starts.length < effort.starts; k++) starts.push(drawn[k].y);

    const multipliers = new Float64Array(posed.player.rows.length);
    let best: BestResponse | undefined =
      ranked[0].violation === 0 ? { ...ranked[0], multipliers } : undefined;
    if (swept && !(best && best.value < swept.value)) best = swept;
    for (const start of starts) {
      if (monitor.interruption() || best?.unbounded) break;
      const response = yield* this.descend(start, monitor);
      if (response && (!best || response.unbounded || response.value <= best.value)) best = response;
    }
    return best;
  }

  /**
   * Improves the player's choice one variable at a time, which finds what samples miss in many dimensions.
   * Undefined if that leads nowhere, or if the choice is not feasible.
   */
  private *sweep(
    affine: readonly boolean[],
    effort: Effort,
    monitor: Monitor,
  ): Steps<BestResponse | undefined> {
    const { posed } = this;
    const n = posed.y.length;
    const axes = Math.min(n, Math.ceil((BILEVEL.sweep.work * effort.samples) / posed.order.length));
    let best: BestResponse = {
      y: posed.y,
      value: posed.evaluate(posed.y),
      multipliers: new Float64Array(affine.length),
    };
    if (!(posed.excess(TOLERANCE) <= 1)) return undefined;
    for (let k = 0; k < axes && !best.unbounded && !monitor.interruption(); k++) {
      const line = { base: best.y, axis: Math.floor((k * n) / axes), affine };
      const next = scanLine(posed, line, Math.min(effort.samples, BILEVEL.sweep.samples));
      if (next.value < best.value) best = next;
      yield;
    }
    return posed.isAt(best.y) ? undefined : best;
  }

  private ownProblem(): Problem {
    const { graph, variables, givens, core, rows } = this.posed.player;
    return {
      ...PLAIN,
      graph,
      variables: variables.map((j) => this.model.variables[j]),
      parameters: givens.map((_, k) => ({ name: `given ${k + 1}`, value: 0 })),
      objective: { node: core, sense: "minimize" },
      rows,
    };
  }
}
