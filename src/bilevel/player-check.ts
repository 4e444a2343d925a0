import type { PlayerConditions } from "../compile/players/conditions";
import { AFFINE, CONCAVE, CONVEX, curvatures } from "../convexity/composition";
import { IntervalHessian } from "../convexity/interval-hessian";
import { type IntervalBox, Ranges } from "../convexity/ranges";
import type { Monitor } from "../core/monitor";
import type { Node } from "../core/graph";
import type { PlayerGap } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Steps } from "../core/steps";
import { ROUNDING, TOLERANCE } from "../core/tolerances";

import { scanLine } from "./line-scan";
import { type Effort, Responder } from "./responder";
import { type BestResponse, PosedProblem } from "./posed-problem";
import { BILEVEL } from "./settings";

export interface PlayerVerdict extends PlayerGap {
  readonly optimal: boolean;
  /** A choice that the player prefers. */
  readonly better?: BestResponse;
  /** True if the player's optimum seems close by, yet farther than the tolerances suggest. */
  readonly imprecise: boolean;
}

/** Decides whether one player could do better than at a point that satisfies its conditions. */
export class PlayerCheck {
  readonly posed: PosedProblem;
  readonly responder: Responder;
  private hessians?: Map<Node, IntervalHessian | undefined>;

  constructor(
    private readonly player: PlayerConditions,
    model: Problem,
    private readonly effort: Effort,
  ) {
    this.posed = new PosedProblem(player, model.variables);
    this.responder = new Responder(this.posed, model);
  }

  /** Judges the player's present choice. Undefined if time ran out first. */
  *judge(nodeValues: Float64Array, monitor: Monitor): Steps<PlayerVerdict | undefined> {
    const { posed, player } = this;
    const { name } = player;
    const core = posed.evaluate(posed.y);
    const cost = posed.values[player.cost];
    if (!Number.isFinite(core))
      return { name, gap: Infinity, proven: false, optimal: false, imprecise: false };

    const slope = player.slope === undefined ? 1 : posed.values[player.slope];
    const bound = this.firstOrderGap(nodeValues);

    const shapes = this.shapes();
    const convex = this.isConvex(shapes);
    // A small gradient bounds the gain only if the minimum is near, which on a plateau it is not.
    const flat = !isAffine(shapes[player.core]) && this.isFlat(nodeValues);
    if (convex && !flat && bound <= posed.leastGain(core))
      return {
        name,
        gap: Number.isFinite(slope) ? bound * slope : 0,
        proven: true,
        optimal: true,
        imprecise: false,
      };

    if (monitor.interruption()) return undefined;
    const best = yield* this.search(shapes, convex, monitor);
    const gains = best !== undefined && best.value < core && !posed.isAt(best.y);
    const optimal =
      !gains || (core - best.value <= posed.leastGain(core, best.y) && !this.leavesPlateau(core, best.y));
    if (optimal && monitor.interruption()) return undefined;
    if (!gains) return { name, gap: 0, proven: convex && !!best, optimal, imprecise: flat };
    const imprecise = convex || posed.distanceTo(best.y) < BILEVEL.sameValley || (optimal && flat);
    posed.evaluate(best.y);
    const gap = best.unbounded && !optimal ? Infinity : Math.max(0, cost - posed.values[player.cost]);
    return { name, gap, proven: convex, optimal, better: optimal ? undefined : best, imprecise };
  }

  /** The best response that can be found for the problem as it is posed, whatever the player has chosen. */
  *respond(monitor: Monitor): Steps<BestResponse | undefined> {
    const shapes = this.shapes();
    return yield* this.search(shapes, this.isConvex(shapes), monitor);
  }

  private *search(shapes: Uint8Array, convex: boolean, monitor: Monitor): Steps<BestResponse | undefined> {
    const { posed, player, responder, effort } = this;
    const affine = player.rows.map((row) => isAffine(shapes[row.node]));
    if (player.variables.length === 1 && affine.every(Boolean)) {
      return scanLine(posed, { base: posed.y, axis: 0, affine }, effort.samples);
    }
    return yield* convex ? responder.descend(posed.y, monitor) : responder.search(affine, effort, monitor);
  }

  private shapes(box: IntervalBox = this.posed): Uint8Array {
    const { posed } = this;
    const { graph } = this.player;
    return curvatures(graph, posed.order, new Ranges(graph, posed.order, box, posed.givens));
  }

  /** Whether the problem is provably convex over the player's bounds, for what it is given now. */
  isConvex(shapes: Uint8Array = this.shapes()): boolean {
    if (this.isConvexOver(this.posed, shapes)) return true;
    const hull = this.posed.hull();
    return hull !== this.posed && this.isConvexOver(hull, this.shapes(hull));
  }

  private isConvexOver(box: IntervalBox, shapes: Uint8Array): boolean {
    const { posed, player } = this;
    const has = (node: Node, curvature: number): boolean => {
      if (shapes[node] & curvature) return true;
      const hessians = (this.hessians ??= new Map<Node, IntervalHessian | undefined>());
      if (!hessians.has(node)) hessians.set(node, IntervalHessian.of(player.graph, node, posed.y.length));
      const sign = curvature === CONVEX ? 1 : -1;
      return hessians.get(node)?.isConvex(sign, box, posed.y, posed.givens) ?? false;
    };
    return (
      has(player.core, CONVEX) &&
      player.rows.every(
        ({ node, lower, upper }) =>
          (upper === Infinity || has(node, CONVEX)) && (lower === -Infinity || has(node, CONCAVE)),
      )
    );
  }

  /**
   * How far the Lagrangian's tangent plane falls below the core within the bounds, which no gap of a convex
   * player exceeds. A variable without a bound is followed as far as its own size.
   */
  private firstOrderGap(nodeValues: Float64Array): number {
    const { y, lower, upper, values } = this.posed;
    const { gradient, multipliers, rows } = this.player;
    let gap = 0;
    for (let k = 0; k < y.length; k++) {
      const slope = nodeValues[gradient[k]];
      const room = slope > 0 ? y[k] - lower[k] : upper[k] - y[k];
      gap += Math.abs(slope) * (room < Infinity ? Math.max(room, 0) : this.posed.reachOf(k));
    }
    rows.forEach((row, i) => {
      const multiplier = nodeValues[multipliers[i]];
      const value = values[row.node];
      const slack = multiplier > 0 ? value - row.lower : row.upper - value;
      gap += Math.abs(multiplier) * (slack < Infinity ? Math.max(slack, 0) : this.posed.rowSizes[i]);
    });
    return gap;
  }

  /**
   * Whether the player is on a plateau: it gains, however little, by moving to `response` just those variables in which
   * the derivative has underflowed. So a huge price at which nothing sells is not taken for an optimum.
   */
  private leavesPlateau(core: number, response: Float64Array): boolean {
    const { posed } = this;
    const rounding = ROUNDING * (Math.abs(core) + posed.coreSize);
    const moved = posed.y.map((y, k) =>
      posed.slopeSizes[k] * posed.reachOf(k) <= rounding ? response[k] : y,
    );
    return posed.evaluate(moved) < core - rounding && posed.excess(TOLERANCE) <= 1;
  }

  /** Whether the Lagrangian, whose gradient is all but zero, still falls over a step far above the tolerance. */
  private isFlat(nodeValues: Float64Array): boolean {
    const { posed } = this;
    const { gradient, multipliers, rows } = this.player;
    let size = 0;
    const lagrangian = (point: Float64Array): number => {
      let total = posed.evaluate(point);
      size = Math.abs(total);
      rows.forEach((row, i) => {
        const term = nodeValues[multipliers[i]] * posed.values[row.node];
        total -= term;
        size += Math.abs(term);
      });
      return total;
    };
    const y = posed.y.slice();
    const target = (k: number): number =>
      y[k] - Math.sign(nodeValues[gradient[k]]) * BILEVEL.flatStep * posed.sizeOf(k, y[k]);
    const steepness = (k: number): number => Math.abs(nodeValues[gradient[k]]) * posed.sizeOf(k);
    const probes = [...y.keys()]
      .filter((k) => steepness(k) > 0 && target(k) >= posed.lower[k] && target(k) <= posed.upper[k])
      .sort((a, b) => steepness(b) - steepness(a))
      .slice(0, BILEVEL.flatProbes);
    if (probes.length === 0) return false;
    const here = lagrangian(y);
    return probes.some((k) => {
      y[k] = target(k);
      const there = lagrangian(y);
      y[k] = posed.y[k];
      return there < here - ROUNDING * size;
    });
  }
}

function isAffine(shape: number): boolean {
  return (shape & AFFINE) === AFFINE;
}
