import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { CANCELLATION } from "../../core/tolerances";
import { hold, narrowed, reachOf, type BranchSide } from "../choices";
import { GLOBAL } from "../settings";
import type { Envelopes } from "./envelopes";
import type { LiftedProgram } from "./formulation";
import type { Intervals } from "./intervals";
import type { Relaxation } from "./relaxation";

/**
 * Optimisation-based bound tightening: a linear program for each bound, over the points no worse than the incumbent.
 * A pair whose sides a and b are so proven to be at most A and B gets its convex hull, a/A + b/B ≤ 1.
 */
export class Tightening {
  /** The quantity of each pair's hull. */
  private readonly hulls = new Map<number, number>();
  private costRow: number | undefined;

  constructor(
    private readonly formulation: LiftedProgram,
    private readonly relaxation: Relaxation,
    private readonly intervals: Intervals,
    private readonly envelopes: Envelopes,
    private readonly monitor: Monitor,
  ) {}

  /** False if there turns out to be no such point. */
  *run(cost: number): Steps<boolean> {
    const { formulation, monitor } = this;
    const { bounds, pairs, products, curvature } = formulation;
    if (cost < Infinity && curvature.length === 0) {
      const indices = [...formulation.cost.keys()].filter((j) => formulation.cost[j] !== 0);
      this.costRow ??= formulation.addRow({ indices, values: indices.map((j) => formulation.cost[j]) });
    }
    for (const quantity of new Set(products.flatMap(({ factors }) => factors))) {
      for (const sign of monitor.interruption() ? [] : [1, -1]) {
        const side = { quantity, sign, zero: 0 };
        const most = yield* this.most(side, [], cost);
        const whole = formulation.program.columns[quantity].integer
          ? Math.floor(most + GLOBAL.solverError)
          : most;
        if (most === -Infinity || !hold(side, bounds, whole)) return false;
      }
    }
    for (const { id, sides } of pairs) {
      if (monitor.interruption()) break;
      for (const k of [0, 1]) {
        if (Math.min(...sides.map((side) => reachOf(side, bounds))) <= 0) break;
        // A side is positive only where the other is zero.
        const most = yield* this.most(sides[k], [sides[1 - k]], cost);
        if (!hold(sides[k], bounds, Math.max(0, most))) return false;
      }
      this.setHull(id, sides);
    }
    return true;
  }

  private *most(side: BranchSide, held: readonly BranchSide[], cost: number): Steps<number> {
    const { formulation, costRow } = this;
    const bounds = narrowed(formulation.bounds, held, formulation);
    if (!bounds) return -Infinity;
    if (costRow !== undefined)
      bounds.upper[costRow] = cost + GLOBAL.solverError * Math.max(1, Math.abs(cost));
    const implied = this.envelopes.around(bounds, this.intervals);
    if (!implied) return -Infinity;
    const { bound } = yield* this.relaxation.minimise(
      formulation.costOf([side], () => -1),
      bounds,
      implied,
    );
    yield;
    if (bound === Infinity) return -Infinity;
    const most = Math.min(-bound - side.sign * side.zero, reachOf(side, implied));
    // A side that is all but zero would make a hull, or a big M, with wild coefficients.
    return most > 0 ? Math.max(most * (1 + CANCELLATION), GLOBAL.solverError) : most;
  }

  private setHull(id: number, sides: readonly BranchSide[]): void {
    const { formulation, hulls } = this;
    const reaches = sides.map((side) => reachOf(side, formulation.bounds));
    if (!reaches.every((reach) => reach > 1 / GLOBAL.largestHull && reach < GLOBAL.largestHull)) return;
    const entries = new Map<number, number>();
    const least = Math.min(...reaches);
    let limit = least;
    sides.forEach(({ quantity, sign, zero }, k) => {
      const { indices, values } = formulation.vectorOf(quantity);
      const weight = (sign * least) / reaches[k];
      indices.forEach((j, e) => entries.set(j, (entries.get(j) ?? 0) + weight * values[e]));
      limit += weight * zero + CANCELLATION * Math.abs(weight * zero);
    });
    const row = { indices: [...entries.keys()], values: [...entries.values()] };
    const quantity = hulls.get(id) ?? formulation.addRow(row);
    hulls.set(id, quantity);
    formulation.rows[quantity - formulation.cost.length] = row;
    formulation.bounds.upper[quantity] = limit;
  }
}
