import type { Highs } from "highs";
import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { CANCELLATION } from "../../core/tolerances";
import { largest } from "../../linalg/largest";
import type { Bounds } from "../choices";
import {
  type ConvexProgram,
  costAt,
  provenBound,
  provesInfeasible,
  quantitiesAt,
} from "../proof/certificate";
import { claimOfEngine } from "../proof/engine-claim";
import { Relaxation, type Relaxed } from "../proof/relaxation";
import { GLOBAL } from "../settings";
import { DualSimplex } from "./dual-simplex";
import { FOLLOWERS } from "./settings";
import type { Basis } from "./tableau";

export interface SolvedNode extends Relaxed {
  /** The rows' multipliers, if they prove `bound` as they are. The next solve overwrites them. */
  readonly duals?: Float64Array;
}

/**
 * Solves a node's relaxation by the dense simplex method. HiGHS, where there is one, takes those that are large or
 * quadratic, and those that the dense method fails on. Either way a bound is worked out again from the multipliers.
 */
export class NodeRelaxation {
  solves = 0;
  /** Where the next solve may begin. */
  start: Basis | undefined;
  private readonly dense: DualSimplex | undefined;
  private readonly sparse: Relaxation | undefined;

  constructor(
    private readonly program: ConvexProgram,
    private readonly monitor: Monitor,
    highs: Highs | undefined,
  ) {
    const n = program.cost.length;
    const isSparse = highs && (n > FOLLOWERS.denseColumns || program.curvature.length > 0);
    this.dense = isSparse ? undefined : new DualSimplex(n);
    this.sparse = highs && new Relaxation({ highs, monitor }, program);
  }

  get basis(): Basis | undefined {
    return this.dense?.basis;
  }

  dispose(): void {
    this.sparse?.dispose();
  }

  /** Whether a row may be replaced by any other before the next solve. */
  isReplaceable(quantity: number): boolean {
    return this.dense?.isActive(quantity) === false;
  }

  /** It may end without a point once the bound has passed `cutoff`. `cost` stands in for the program's own. */
  *solve(bounds: Bounds, cutoff: number = Infinity, cost?: Float64Array): Steps<SolvedNode> {
    const { dense, sparse } = this;
    if (!cost && !sparse && this.program.curvature.length > 0) return yield* this.byEngine(bounds);
    const program = cost ? { rows: this.program.rows, cost, curvature: [] } : this.program;
    this.solves++;
    let best: SolvedNode = { bound: -Infinity };
    for (let attempt = 0; dense && attempt <= FOLLOWERS.reaches.length; attempt++) {
      dense.load(program.rows, program.cost, attempt > 0, this.start);
      this.start = undefined;
      const reach = FOLLOWERS.reaches[Math.max(0, attempt - 1)];
      const limit = attempt > 0 ? Infinity : cutoff + GLOBAL.solverError * (1 + Math.abs(cutoff));
      let ending = dense.run(bounds, limit, reach);
      for (; ending === "paused"; ending = dense.run(bounds, limit, reach)) {
        yield;
        if (this.monitor.interruption()) return best;
      }
      if (ending === "infeasible" && provesInfeasible(program, bounds, dense.duals))
        return { bound: Infinity };
      if (ending === "unbounded" && !best.values) best = { ...best, values: within(dense.values, bounds) };
      if (ending !== "optimal" && ending !== "cutoff") continue;

      const { values, duals } = dense;
      const rough = provenBound(program, bounds, duals, values, -Infinity);
      if (rough >= cutoff) return { bound: rough };
      if (ending === "cutoff") continue;
      const value = costAt(program, values);
      const wanted = value - CANCELLATION * Math.abs(value) - FOLLOWERS.dualTolerance;
      const point = { values: within(values, bounds), cost: value };
      if (rough >= wanted) return { ...point, bound: rough, duals };
      const bound = provenBound(program, bounds, duals, values, wanted);
      if (bound >= best.bound) best = { ...point, bound };
      if (attempt > 0 && bound >= value - GLOBAL.highsTolerance * (1 + Math.abs(value))) return best;
    }
    if (!sparse || (best.values && best.cost === undefined)) return best;
    // Rows may have been replaced since HiGHS last saw them.
    if (dense) sparse.dispose();
    const other = yield* cost ? sparse.minimise(cost, bounds) : sparse.solve(bounds);
    if (other.bound < best.bound || (best.values && !other.values && other.bound < cutoff)) return best;
    return { ...other, values: other.values && within(other.values, bounds) };
  }

  /** Without HiGHS, a quadratic program goes to the engine, from a vertex. */
  private *byEngine(bounds: Bounds): Steps<SolvedNode> {
    const { program } = this;
    const n = program.cost.length;
    const { bound, values } = yield* this.solve(bounds, Infinity, new Float64Array(n));
    if (!values) return { bound: bound === Infinity ? bound : -Infinity };
    const claim = yield* claimOfEngine(program, bounds, values.subarray(0, n), this.monitor);
    if (claim.kind !== "optimal") return { bound: -Infinity, values };
    const cost = costAt(program, claim.x);
    const least = provenBound(program, bounds, claim.duals, claim.x, cost);
    return { bound: least, values: within(quantitiesAt(program, claim.x), bounds), cost };
  }

  /** Whether the quantities of a point keep to `bounds`, but for the tolerance of the simplex method. */
  isFeasible(values: Float64Array, { lower, upper }: Bounds): boolean {
    const { rows, cost } = this.program;
    const n = cost.length;
    return values.every((value, q) => {
      const excess = Math.max(lower[q] - value, value - upper[q]);
      if (!(excess > 0)) return excess <= 0;
      const { indices, values: entries } = q < n ? { indices: [q], values: [1] } : rows[q - n];
      const least = entries.reduce((size, entry) => Math.min(size, Math.abs(entry) || size), 1);
      const terms = largest(entries.map((entry, e) => entry * values[indices[e]]));
      return excess <= 2 * FOLLOWERS.feasibility * least + CANCELLATION * terms;
    });
  }
}

/** A copy in which no quantity lies outside its bounds, so that a side that is held never seems violated. */
function within(values: Float64Array, { lower, upper }: Bounds): Float64Array {
  const clipped = values.slice();
  for (let q = 0; q < clipped.length; q++) {
    if (clipped[q] < lower[q]) clipped[q] = lower[q];
    else if (clipped[q] > upper[q]) clipped[q] = upper[q];
  }
  return clipped;
}
