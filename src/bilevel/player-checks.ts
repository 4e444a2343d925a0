import { completePoint } from "../compile/definitions";
import type { Conditions } from "../compile/players/conditions";
import type { Monitor } from "../core/monitor";
import { evaluateNodes, reachable } from "../core/evaluate";
import type { Node } from "../core/graph";
import { Op } from "../core/operations";
import type { Solution } from "../core/outcome";
import { boundsOf, type Pair } from "../core/problem";
import { isSame } from "../core/same";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import type { LocalSolver } from "../local/local-solver";
import { probe } from "../verify/probe";
import { allowance, leastSize } from "./allowance";
import { PlayerCheck, type PlayerVerdict } from "./player-check";
import type { Move, BestResponse } from "./posed-problem";
import { BILEVEL } from "./settings";

/** Checks every player at a point of the model. What it prepares is kept for later solves. */
export class PlayerChecks {
  readonly each: readonly PlayerCheck[];
  private readonly order: Int32Array;
  private readonly nodeValues: Float64Array;
  /** The nodes whose terms are measured, and by node their sizes at the point last measured. */
  private readonly measured: Int32Array;
  private readonly nodeSizes: Float64Array;
  private measuredAt?: Float64Array;

  constructor(
    private readonly conditions: Conditions,
    private readonly local: LocalSolver,
  ) {
    const { problem, players } = conditions;
    const share = ({ least, most, total }: Record<"least" | "most" | "total", number>): number =>
      Math.min(most, Math.max(least, Math.round(total / players.length)));
    const effort = { samples: share(BILEVEL.samples), starts: share(BILEVEL.starts) };
    this.each = players.map((player) => new PlayerCheck(player, problem, effort));
    const measured = players.flatMap(({ gradient, rows, origin, kinks }) => [
      ...gradient,
      ...rows.map(({ node }) => origin[node] as Node),
      ...kinks.map(({ body }) => body),
    ]);
    this.measured = Int32Array.from(measured);
    const nodes = players.length > 0 ? problem.graph.size : 0;
    this.nodeSizes = new Float64Array(nodes);
    this.nodeValues = new Float64Array(nodes);
    const roots = measured.concat(players.flatMap((player) => [...player.givens, ...player.multipliers]));
    for (const i of conditions.dualRows.keys()) roots.push(problem.rows[i].node);
    this.order = nodes > 0 ? reachable(problem.graph, roots) : new Int32Array(0);
  }

  /** Poses each player its problem at the model's point `x`. */
  moveTo(x: Float64Array, parameters: Float64Array): void {
    evaluateNodes(this.conditions.problem.graph, this.order, x, parameters, this.nodeValues);
    for (const check of this.each) check.posed.moveTo(x, this.nodeValues);
  }

  /** Moves to `x`, and measures the terms there by which the players' tolerances go. */
  measureAt(x: Float64Array, parameters: Float64Array): void {
    const { measured, nodeValues, nodeSizes } = this;
    const { graph, variables } = this.conditions.problem;
    if (this.each.length === 0) return;
    const units = this.local.unitsAt(parameters).variables;
    const place = new Float64Array(x.length + parameters.length);
    place.set(x);
    place.set(parameters, x.length);
    if (this.measuredAt && isSame(this.measuredAt, place)) return this.moveTo(x, parameters);
    const read = (point: Float64Array): Float64Array => {
      evaluateNodes(graph, this.order, point, parameters, nodeValues);
      return new Float64Array(measured.length).map((_, k) => nodeValues[measured[k]]);
    };
    const terms = probe(
      boundsOf(variables),
      x,
      x.map((value, j) => leastSize(units[j], value)),
      BILEVEL.sizeProbe,
      read,
    );
    this.moveTo(x, parameters);
    const finite = (value: number): number => (Number.isFinite(value) ? Math.abs(value) : 0);
    measured.forEach((node, k) => (nodeSizes[node] = finite(terms[k]) + finite(nodeValues[node])));
    for (const { posed } of this.each) posed.measure(units, nodeSizes);
    this.measuredAt = place;
  }

  /** A verdict for each player, or undefined if time ran out first. */
  *judge(x: Float64Array, parameters: Float64Array, monitor: Monitor): Steps<PlayerVerdict[] | undefined> {
    this.measureAt(x, parameters);
    const verdicts: PlayerVerdict[] = [];
    for (const check of this.each) {
      const verdict = yield* check.judge(this.nodeValues, monitor);
      if (!verdict) return undefined;
      if (verdicts.push(verdict) % BILEVEL.playersPerStep === 0) yield;
    }
    return verdicts;
  }

  /** `point` with the duals of the players' variables as their owners have them, like those of their rows. */
  withPlayersDuals<T extends Solution>(point: T, parameters: Float64Array): T {
    if (this.each.length === 0) return point;
    this.moveTo(point.x, parameters);
    const boundDuals = point.boundDuals.slice();
    for (const { posed } of this.each) {
      const { player, y, lower, upper, values } = posed;
      if (player.slope !== undefined) posed.evaluate(y);
      const factor = player.sign * (player.slope === undefined ? 1 : values[player.slope]);
      player.variables.forEach((j, k) => {
        const slope = this.nodeValues[player.gradient[k]];
        const room = slope > 0 ? y[k] - lower[k] : upper[k] - y[k];
        boundDuals[j] = posed.isAtBound(k, room) ? factor * slope : 0;
      });
    }
    return { ...point, boundDuals };
  }

  areConvex(x: Float64Array, parameters: Float64Array): boolean {
    this.moveTo(x, parameters);
    return this.each.every((check) => check.isConvex());
  }

  /** Each player's best response to `x`, which need not satisfy anything, as far as time allows. */
  *respond(x: Float64Array, parameters: Float64Array, monitor: Monitor): Steps<(BestResponse | undefined)[]> {
    if (monitor.interruption()) return this.each.map(() => undefined);
    this.measureAt(x, parameters);
    const responses: (BestResponse | undefined)[] = [];
    for (const check of this.each) {
      responses.push(monitor.interruption() ? undefined : yield* check.respond(monitor));
      if (responses.length % BILEVEL.playersPerStep === 0) yield;
    }
    return responses;
  }

  /** `x` with the players that have a response moved to it, and their multipliers and weights with them. */
  movedBy(x: Float64Array, moves: readonly (Move | undefined)[], parameters: Float64Array): Float64Array {
    const { problem, players, dualRows } = this.conditions;
    const { op, left } = problem.graph;
    const moved = x.slice();
    const kinks: Pair[] = [];
    moves.forEach((move, p) => {
      if (!move || move.unbounded) return;
      const { variables, multipliers } = players[p];
      variables.forEach((j, k) => (moved[j] = move.y[k]));
      multipliers.forEach((node, i) => {
        if (op[node] === Op.Neg) moved[left[left[node]]] = -move.multipliers[i];
        else moved[left[node]] = move.multipliers[i];
      });
      for (const kink of players[p].kinks) kinks.push(kink);
      for (const j of players[p].polar) moved[j] = NaN;
    });
    // At zero a norm has no direction of its own.
    completePoint(problem, moved, parameters);
    for (const { polar } of players) for (const j of polar) moved[j] ||= 0;
    if (kinks.length + dualRows.size === 0) return moved;
    this.measureAt(moved, parameters);
    for (const { body, partner, lower, upper } of kinks) {
      const side = this.isAtCorner(body) ? 0 : Math.sign(this.nodeValues[body]);
      moved[left[partner]] = (lower + upper - side * (upper - lower)) / 2;
    }
    for (const [i, dual] of dualRows) moved[dual] -= this.nodeValues[problem.rows[i].node];
    return moved;
  }

  /** Whether the body of a kink's pair is zero, at the point last measured. */
  isAtCorner(body: Node): boolean {
    return Math.abs(this.nodeValues[body]) <= allowance(TOLERANCE, this.nodeSizes[body]);
  }
}
