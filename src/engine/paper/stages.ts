import type { PaperOptions } from "../../core/paper-options";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Barrier, BarrierStage } from "./barrier";
import { BARRIER } from "../settings";
import { STAGES } from "./settings";

/** How far the last step has brought a stage. */
export interface Standing {
  /** The error in the optimality conditions of the merit. */
  readonly error: number;
  /** The fall of the merit that the last d₀ promised, and the length of the step along it. */
  readonly gain: number;
  readonly length: number;
}

/** Decides when c rises, and when ν and μ fall. It stands in for (2.22), whose estimate needs independent rows. */
export class Stages {
  private sinceFall = 0;
  private sinceRise = 0;

  constructor(private readonly problem: AuxiliaryProblem) {}

  first({ c1, mu1 }: PaperOptions, at: Iterate): BarrierStage {
    const root = this.problem.isRelaxed ? STAGES.firstRelaxedRoot : STAGES.firstRoot;
    return this.roomy({ c: c1, nu: STAGES.firstNu, root: root * Math.sqrt(mu1) }, at);
  }

  /** The next stage, if this one is over. */
  after(
    barrier: Barrier,
    at: Iterate,
    pi: Float64Array,
    { error, gain, length }: Standing,
  ): BarrierStage | undefined {
    const { stage } = barrier;
    const { c, nu, root } = stage;
    this.sinceFall++;
    this.sinceRise++;
    const isNearRoot = barrier.ratio(at) < STAGES.nearRoot;
    const isCentred =
      (isNearRoot && error <= Math.max(BARRIER.errorOverNu * nu, BARRIER.leastError)) ||
      (gain < STAGES.slowGain * nu * pi.length && length > BARRIER.longStep) ||
      this.sinceFall > STAGES.mostSteps;
    const violation = this.saturatedViolation(barrier, at, pi);

    const mu = -at.r[barrier.last];
    const explained = this.problem.isRelaxed
      ? STAGES.violationOverMu * mu
      : STAGES.violationOverRoot * Math.sqrt(mu);
    if (violation > explained && c < STAGES.mostPenalty) {
      if (!isCentred && this.sinceRise < STAGES.penaltyWait) return undefined;
      this.sinceRise = 0;
      return this.roomy({ ...stage, c: STAGES.penaltyGrowth * c }, at);
    }
    if (!isCentred)
      return violation > 0 && isNearRoot && root > STAGES.leastRoot
        ? { ...stage, root: STAGES.rootFall * root }
        : undefined;
    this.sinceFall = 0;
    const fall = Math.max(BARRIER.fastestFall, Math.min(BARRIER.slowestFall, Math.cbrt(nu)));
    return {
      c,
      nu: Math.max(STAGES.leastNu, fall * nu),
      root: Math.max(STAGES.leastRoot, Math.sqrt(fall) * root),
    };
  }

  /** Raises ν in step with what the violations cost, or they would jam the iterates against the other rows. */
  private roomy(stage: BarrierStage, at: Iterate): BarrierStage {
    const cost = this.problem.theta(at, stage.c) - at.f;
    return { ...stage, nu: Math.max(stage.nu, (STAGES.nuOverPenalty * cost) / at.r.length) };
  }

  /** The largest violation among the rows that c does not hold, or 0. A relaxed φ row need not be held. */
  private saturatedViolation(
    { stage: { c }, weights, last }: Barrier,
    { r }: Iterate,
    pi: Float64Array,
  ): number {
    const { p, rows } = this.problem;
    let most = 0;
    for (let i = p; i < last; i++)
      if (
        Math.abs(rows[i].sign) === 1 &&
        pi[i] < STAGES.saturated * c &&
        -r[i] * c > STAGES.saturatedWidths * weights[i]
      )
        most = Math.max(most, -r[i]);
    return most;
  }
}
