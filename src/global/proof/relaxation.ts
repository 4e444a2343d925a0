import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import { type Bounds, copyOf } from "../choices";
import { GLOBAL } from "../settings";
import {
  type ConvexProgram,
  costAt,
  quantitiesAt,
  provenBound,
  provesInfeasible,
  provesUnbounded,
} from "./certificate";
import { claimOfEngine } from "./engine-claim";
import { type Claim, type LpContext, Simplex } from "./simplex";

/** What is known of a convex program within some bounds. */
export interface Relaxed {
  /** Proven: no point costs less. Infinity if there is no point. */
  readonly bound: number;
  /** Of each quantity, at the optimum or else far along the way down. */
  readonly values?: Float64Array;
  /** The cost there, if a solver took it for the optimum. */
  readonly cost?: number;
  /** The weight of each row in a proof of infeasibility. */
  readonly ray?: Float64Array;
}

const UNKNOWN: Relaxed = { bound: -Infinity };

/** Solves the relaxation of each node, and keeps of a solver's answer what its dual certificate proves. */
export class Relaxation {
  private readonly linear: Simplex;
  /** Dropped once HiGHS has been too slow on the quadratic program: the engine can be interrupted. */
  private quadratic: Simplex | undefined;
  private readonly zeros: Float64Array;

  constructor(
    private readonly context: LpContext,
    private readonly program: ConvexProgram,
  ) {
    this.linear = new Simplex(context);
    this.quadratic = new Simplex(context);
    this.zeros = new Float64Array(program.cost.length);
  }

  /** Frees the memory of HiGHS. The next solve begins afresh. */
  dispose(): void {
    this.linear.dispose();
    this.quadratic?.dispose();
  }

  /** The proof may also use `implied`, narrower bounds that every wanted point keeps. */
  *solve(bounds: Bounds, implied: Bounds = bounds): Steps<Relaxed> {
    const { program } = this;
    const isLinear = program.curvature.length === 0;
    let relaxed = isLinear
      ? yield* this.minimise(program.cost, bounds, implied)
      : yield* this.byHighs(bounds, implied);
    if (isSettled(relaxed) || (isLinear && relaxed.values) || this.context.monitor.interruption())
      return relaxed;

    const feasible = relaxed.values ? relaxed : yield* this.minimise(this.zeros, bounds, implied);
    if (!feasible.values) return feasible.bound === Infinity ? feasible : UNKNOWN;
    const x = feasible.values.subarray(0, program.cost.length);
    if (!isLinear) {
      const other = this.judge(
        program,
        yield* claimOfEngine(program, bounds, x, this.context.monitor),
        implied,
      );
      if (other.values && other.bound >= relaxed.bound) relaxed = other;
      if (relaxed.bound > -Infinity) return relaxed;
    }
    const radius = GLOBAL.lookingBox * (1 + largest(x));
    const box = copyOf(bounds);
    x.forEach(
      (_, j) =>
        ([box.lower[j], box.upper[j]] = [Math.max(box.lower[j], -radius), Math.min(box.upper[j], radius)]),
    );
    const far = isLinear ? yield* this.minimise(program.cost, box) : yield* this.byHighs(box, box);
    return { ...UNKNOWN, values: far.values ?? feasible.values };
  }

  /** The least of a linear function over the program's rows. */
  *minimise(cost: Float64Array, bounds: Bounds, implied: Bounds = bounds): Steps<Relaxed> {
    const program = { rows: this.program.rows, cost, curvature: [] };
    const claim = yield* this.linear.solve(program, bounds);
    const relaxed = this.judge(program, claim, implied);
    if (isSettled(relaxed) || claim.kind === "unbounded" || claim.kind === "slow") return relaxed;
    // Errors gather in a factorisation that has been updated through many nodes.
    this.linear.dispose();
    const again = this.judge(program, yield* this.linear.solve(program, bounds), implied);
    return again.bound > relaxed.bound || !relaxed.values ? again : relaxed;
  }

  /** Whether it is proven that the cost falls without limit from each point within `bounds`. */
  *isUnbounded(bounds: Bounds): Steps<boolean> {
    const { rows, cost, curvature } = this.program;
    const cone = (ends: number[], sign: number): number[] => [
      ...ends.map((end, q) => (Number.isFinite(end) ? 0 : sign * (q < cost.length ? 1 : Infinity))),
      ...curvature.map(() => 0),
    ];
    const simplex = new Simplex(this.context);
    const directions = { lower: cone(bounds.lower, -1), upper: cone(bounds.upper, 1) };
    const claim = yield* simplex.solveOnce(
      { rows: [...rows, ...curvature], cost, curvature: [] },
      directions,
    );
    return claim.kind === "optimal" && provesUnbounded(this.program, bounds, claim.x);
  }

  private *byHighs(bounds: Bounds, implied: Bounds): Steps<Relaxed> {
    const claim = this.quadratic && (yield* this.quadratic.solve(this.program, bounds));
    if (claim?.kind === "slow") {
      this.quadratic?.dispose();
      this.quadratic = undefined;
    }
    return claim ? this.judge(this.program, claim, implied) : UNKNOWN;
  }

  private judge(program: ConvexProgram, claim: Claim, bounds: Bounds): Relaxed {
    if (claim.kind === "infeasible" && claim.ray) {
      return provesInfeasible(program, bounds, claim.ray) ? { bound: Infinity, ray: claim.ray } : UNKNOWN;
    }
    if (claim.kind !== "optimal") return UNKNOWN;
    const { x, duals } = claim;
    const values = quantitiesAt(program, x);
    const cost = costAt(program, x);
    return { bound: provenBound(program, bounds, duals, x, lowered(cost)), values, cost };
  }
}

/** A solver's optimum, less what its tolerance allows. */
function lowered(cost: number): number {
  return cost - GLOBAL.highsTolerance * Math.abs(cost);
}

function isSettled({ bound, cost }: Relaxed): boolean {
  return bound === Infinity || (cost !== undefined && bound >= lowered(cost) - GLOBAL.highsTolerance);
}
