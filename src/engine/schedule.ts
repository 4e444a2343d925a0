import type { Gaps } from "./sides";

/** ν and μ fall by a factor between these two at each stage. */
const SLOWEST_FALL = 0.2;
const FASTEST_FALL = 0.03;
/** After a stage of so few iterations the fall doubles, and after one of so many it is the slowest again. */
const EASY_STAGE = 3;
const HARD_STAGE = 8;
/** Most pairs choose their branch above this μ. */
const DECISIVE_MU = 1e-2;
/** Below this ν, rounding outweighs the barrier. With pairs it does so sooner, and μ then falls alone. */
export const LEAST_NU = 1e-12;
const LEAST_NU_WITH_PAIRS = 1e-9;
const LEAST_MU = 1e-22;
/** The smaller side of a pair counts as zero below this. */
const CLOSED = 1e-8;
/** μ waits until it is this many times ν. The larger that is, the more the objective picks the branches, and the more steps it takes. */
const MU_OVER_NU = 10;
const PATIENT_MU_OVER_NU = 1e4;

export interface Stage {
  readonly nu: number;
  readonly mu: number;
}

/** Moves ν and μ down together, as fast as the stages so far have shown the path to allow. */
export class Schedule {
  private fall = SLOWEST_FALL;
  private readonly leastNu: number;

  constructor(
    hasPairs: boolean,
    private readonly isPatient = false,
  ) {
    this.leastNu = hasPairs ? LEAST_NU_WITH_PAIRS : LEAST_NU;
  }

  isLast({ nu, mu }: Stage, { overlap }: Gaps): boolean {
    return nu <= this.leastNu && (overlap <= CLOSED || mu <= LEAST_MU);
  }

  /** The stage after one that took `iterations`. μ may jump down to the products that the point has. */
  after({ nu, mu }: Stage, { product }: Gaps, iterations: number): Stage {
    if (iterations >= HARD_STAGE || (this.isPatient && mu > DECISIVE_MU)) this.fall = SLOWEST_FALL;
    else if (iterations <= EASY_STAGE) this.fall = Math.max(FASTEST_FALL, this.fall / 2);
    const lowerMu = this.fall * Math.min(mu, Math.max(2 * product, LEAST_MU));
    if (nu <= this.leastNu) return { nu, mu: lowerMu };
    // A last stage that hardly differs from the one before would show no trend.
    const lowerNu = this.fall * nu * SLOWEST_FALL < this.leastNu ? this.leastNu : this.fall * nu;
    const muOverNu = this.isPatient ? PATIENT_MU_OVER_NU : MU_OVER_NU;
    return { nu: lowerNu, mu: Math.min(mu, Math.max(muOverNu * lowerNu, lowerMu)) };
  }
}
