import type { PaperOptions } from "../../core/paper-options";
import { largest } from "../../linalg/largest";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import { Barrier, type BarrierStage } from "./barrier";
import type { Hessian } from "./metric";
import type { Projected, Projection } from "./projection";
import { AuxiliaryKkt } from "./kkt";
import type { SearchRay, PaperStep } from "./search";
import { Stages } from "./stages";
import { add, dot } from "../vectors";
import { WeightedRay } from "./weighted-ray";
import { BARRIER } from "../settings";
import { WEIGHTED } from "./settings";

/**
 * The projection with a weight for each row: Q = (AᵀB⁻¹A + D)⁻¹AᵀB⁻¹ over all rows, with D = diag(−rᵢ/πᵢ).
 * D = 0 on L and ∞ elsewhere would be (2.12). d₀ is then Newton's step on θ_c with a barrier, and no rows
 * need be independent.
 */
export class WeightedProjection implements Projection {
  private readonly kkt: AuxiliaryKkt;
  private readonly stages: Stages;
  private barrier!: Barrier;
  private pi!: Float64Array;
  /** Of the last direction: the change of π that goes with it, and the merit's slope along it. */
  private piStep!: Float64Array;
  private slope = 0;
  private leastShift = 0;

  constructor(
    private readonly problem: AuxiliaryProblem,
    private readonly B: Hessian,
    private readonly options: PaperOptions,
  ) {
    this.kkt = new AuxiliaryKkt(problem, B);
    this.stages = new Stages(problem);
  }

  project(at: Iterate, arrival?: PaperStep): Projected | undefined {
    const { problem, options } = this;
    if (arrival) this.advance(at, arrival.length);
    else {
      this.pi = at.r.map((_, i) => (i < problem.p ? 1 : options.c1));
      this.enter(this.stages.first(options, at), at);
    }
    const { barrier } = this;
    const { c } = barrier.stage;
    this.B.moveTo(at, c, this.pi);
    const d0 = this.direct(at, (this.leastShift *= WEIGHTED.dampingFade));
    if (!d0) return undefined;
    return {
      at,
      c,
      pi: add(this.pi, this.piStep),
      d0,
      merit: (trial) => barrier.merit(trial),
      corrected: () => this.ray(at, d0, options.alpha, options.sigma),
      feasible: (): SearchRay | undefined => {
        const q = this.direct(
          at,
          (this.leastShift = Math.max(
            WEIGHTED.leastDamping,
            WEIGHTED.dampingGrowth * (this.leastShift + this.kkt.shift),
          )),
        );
        return q && this.ray(at, q, options.upsilon, Number.EPSILON);
      },
    };
  }

  private get margin(): number {
    return Math.max(BARRIER.leastMargin, Math.min(BARRIER.mostMargin, this.barrier.stage.nu));
  }

  private enter(stage: BarrierStage, at: Iterate): void {
    this.barrier = new Barrier(this.problem, stage, at, this.pi);
    this.pi[this.barrier.last] = this.barrier.multiplier(at, this.barrier.last);
  }

  /** Takes π along with a step, or further if each keeps a share of itself, and moves on if the stage is over. */
  private advance(at: Iterate, length: number): void {
    const { barrier, pi, piStep, margin, problem } = this;
    let fastest = 1 - margin;
    for (let i = 0; i < barrier.last; i++) fastest = Math.max(fastest, -piStep[i] / pi[i]);
    const share = Math.max(length, (1 - margin) / fastest);
    for (let i = 0; i < barrier.last; i++) {
      const own = barrier.multiplier(at, i);
      pi[i] = Math.min(
        BARRIER.multiplierSpread * own,
        Math.max(own / BARRIER.multiplierSpread, margin * pi[i], pi[i] + share * piStep[i]),
      );
    }
    pi[barrier.last] = barrier.multiplier(at, barrier.last);
    const next = this.stages.after(barrier, at, pi, { error: this.error(at), gain: -this.slope, length });
    if (!next) return;
    // The model's own multipliers are π − c, as in (3.4), and they stay.
    for (let i = problem.p; i < pi.length; i++) pi[i] += next.c - barrier.stage.c;
    this.enter(next, at);
  }

  /** The gradient of the Lagrangian. */
  private residual(at: Iterate): Float64Array {
    const { barrier } = this;
    return this.problem.gradient(
      at,
      barrier.stage.c,
      this.pi.map((value, i) => value - barrier.damping(i)),
    );
  }

  /** The error in the optimality conditions of the merit, but for that in μ, which the barrier holds. */
  private error(at: Iterate): number {
    const { pi, barrier, problem } = this;
    const { c, nu } = barrier.stage;
    let total = 0;
    let gap = 0;
    for (let i = 0; i < barrier.last; i++) {
      total += Math.abs(i < problem.p ? pi[i] : pi[i] - c);
      gap = Math.max(gap, Math.abs(pi[i] / barrier.multiplier(at, i) - 1));
    }
    const scale = Math.max(1, total / (BARRIER.largeMultiplier * pi.length));
    return Math.max(nu * gap, largest(this.residual(at), 0, problem.size - 1) / scale);
  }

  /** Solves [B + δE, A; Aᵀ, −D] for a direction and the change of π, with δ ≥ `shift`. */
  private direct(at: Iterate, shift: number): Float64Array | undefined {
    const { pi, barrier, problem } = this;
    const residual = this.residual(at);
    const D = pi.map((value, i) => barrier.softness(at, i, value));
    const lag = pi.map((value, i) => barrier.multiplier(at, i) - value);
    if (!this.kkt.factorConvex(at, (i) => D[i], shift)) return undefined;
    const solution = this.kkt.solveFor(
      (j) => -residual[j],
      (i) => -D[i] * lag[i],
    );
    if (!solution.u.every(Number.isFinite)) return undefined;
    const { u: direction } = solution;
    this.piStep = solution.v;
    this.slope = lag.reduce(
      (total, value, i) => total + value * problem.slope(at, i, direction),
      dot(residual, direction),
    );
    return direction;
  }

  private ray(at: Iterate, direction: Float64Array, share: number, shortest: number): SearchRay {
    return new WeightedRay(
      this.problem,
      this.kkt,
      at,
      direction,
      this.margin,
      -share * Math.min(0, this.slope),
      shortest,
    );
  }
}
