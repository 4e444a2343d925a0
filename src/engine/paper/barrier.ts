import type { AuxiliaryProblem, Iterate, AuxiliaryPoint } from "./auxiliary";
import { BARRIER } from "../settings";
import { WEIGHTED } from "./settings";

/** What a stage of the weighted projection keeps fixed. */
export interface BarrierStage {
  readonly c: number;
  /** The weight of the barrier. */
  readonly nu: number;
  /** Where the barrier draws √μ. */
  readonly root: number;
}

/**
 * The barrier of one stage: −ν log(−rᵢ) for each row. Where both sides of a pair vanish the objective goes
 * like √μ, and would press μ far below ν before the pair has chosen its side. So the last row, with
 * s = √(e^μ − 1), has the barrier W(s/root − log s), which is least at s = root.
 */
export class Barrier {
  /** By row; the last is W. */
  readonly weights: Float64Array;
  /** The index of the row 1 − e^μ. */
  readonly last: number;

  /** The weights are chosen at a point with its multipliers π, and then stay. */
  constructor(
    private readonly problem: AuxiliaryProblem,
    readonly stage: BarrierStage,
    at: Iterate,
    pi: Float64Array,
  ) {
    const { c, nu, root } = stage;
    const { start, column } = problem.pattern;
    const last = (this.last = pi.length - 1);
    this.weights = problem
      .roundingAt(at)
      .map((rounding, i) =>
        Math.max(nu, WEIGHTED.leastRoundings * rounding * Math.max(pi[i], i < problem.p ? 0 : c)),
      );
    let pull = 0;
    for (let i = problem.p; i <= last; i++)
      for (let e = start[i]; e < start[i + 1]; e++)
        if (column[e] === problem.size - 1) pull += Math.abs(at.h[e] / problem.rows[i].sign);
    this.weights[last] = WEIGHTED.muWeight * c * pull * Math.max(root * root, -at.r[last]);
  }

  /** θ_c with the barrier. It is not finite outside X₁ and on its edge. */
  merit(trial: AuxiliaryPoint): number {
    const { problem, weights, last } = this;
    let total = 0;
    for (let i = 0; i < last; i++) total += weights[i] * Math.log(-trial.r[i]) + this.damping(i) * trial.r[i];
    const ratio = this.ratio(trial);
    return problem.theta(trial, this.stage.c) - total + weights[last] * (ratio - 1 - Math.log(ratio));
  }

  /** s/root. */
  ratio({ r }: AuxiliaryPoint): number {
    return Math.sqrt(-r[this.last]) / this.stage.root;
  }

  /** The merit's gradient is ∇θ_c + Σ (multiplier − damping)·hᵢ. */
  multiplier(at: AuxiliaryPoint, i: number): number {
    const plain = this.weights[i] / -at.r[i];
    return i === this.last ? (plain * (1 - this.ratio(at))) / 2 : plain;
  }

  damping(i: number): number {
    return i < this.problem.p ? BARRIER.damping * this.stage.nu : 0;
  }

  /** D of a row with the multiplier π: the inverse of the barrier's curvature. For μ it makes one step reach `root`. */
  softness(at: AuxiliaryPoint, i: number, pi: number): number {
    return i === this.last ? (4 * at.r[i] ** 2) / (this.ratio(at) * this.weights[i]) : -at.r[i] / pi;
  }
}
