import type { Gaps } from "./sides";
import { BARRIER, SCHEDULE } from "./settings";

export interface Level {
  readonly nu: number;
  readonly mu: number;
}

/** Moves ν and μ down together, as fast as the stages so far have shown the path to allow. */
export class Schedule {
  private fall: number = BARRIER.slowestFall;
  private readonly leastNu: number;

  constructor(
    hasPairs: boolean,
    private readonly isPatient = false,
  ) {
    this.leastNu = hasPairs ? SCHEDULE.leastNuWithPairs : SCHEDULE.leastNu;
  }

  isLast({ nu, mu }: Level, { overlap }: Gaps): boolean {
    return nu <= this.leastNu && (overlap <= SCHEDULE.closedSide || mu <= SCHEDULE.leastMu);
  }

  /** The stage after one that took `iterations`. μ may jump down to the products that the point has. */
  after({ nu, mu }: Level, { product }: Gaps, iterations: number): Level {
    if (iterations >= SCHEDULE.hardIterations || (this.isPatient && mu > SCHEDULE.decisiveMu))
      this.fall = BARRIER.slowestFall;
    else if (iterations <= SCHEDULE.easyIterations) this.fall = Math.max(BARRIER.fastestFall, this.fall / 2);
    const lowerMu = this.fall * Math.min(mu, Math.max(2 * product, SCHEDULE.leastMu));
    if (nu <= this.leastNu) return { nu, mu: lowerMu };
    // A last stage that hardly differs from the one before would show no trend.
    const lowerNu = this.fall * nu * BARRIER.slowestFall < this.leastNu ? this.leastNu : this.fall * nu;
    const muOverNu = this.isPatient ? SCHEDULE.patientMuOverNu : SCHEDULE.muOverNu;
    return { nu: lowerNu, mu: Math.min(mu, Math.max(muOverNu * lowerNu, lowerMu)) };
  }
}
