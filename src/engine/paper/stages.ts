import type { PaperOptions } from "../../core/paper-options";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Barrier, Stage } from "./barrier";

/** The first ν, for an objective whose slopes are of order 1, and the first `root` as a share of √μ₁. */
const FIRST_NU = 0.1;
const FIRST_ROOT = 0.3;
/** At the start and when c rises, ν is at least this share of what the violations cost for each row. */
const ROOM = 0.03;
/** ν falls by its own cube root, but by a factor between these two. μ falls with it. */
const SLOWEST_FALL = 0.2;
const FASTEST_FALL = 0.03;
/** Below these, rounding outweighs the barrier, and the sides of a pair are far within any tolerance. */
const LEAST_NU = 1e-15;
const LEAST_ROOT = 1e-14;
/** A point is centred when its error is below this many times ν or below the least, with √μ this near `root`. */
const CENTRED = 10;
const LEAST_ERROR = 1e-9;
const NEAR_ROOT = 1.5;
/** Or when a long step gains less than this share of what the barrier costs anyway, or after so many steps. */
const SLOW = 0.1;
const LONG_STEP = 0.5;
const MOST_STEPS = 50;
/** A penalised row would rather stay below zero if its π is below this share of c, and it is so many widths ν/c off. */
const SATURATED = 0.1;
const WIDTHS = 3;
/** A model may have no point with yw = μ. That explains a violation of this many times √μ, and `root` then falls. */
const EXPLAINED = 5;
const ROOT_FALL = 0.4;
/** Any other saturated row makes c grow, at most once in so many steps, and up to a price that no row is worth. */
const PENALTY_GROWTH = 5;
const PENALTY_WAIT = 3;
const MOST_PENALTY = 1e10;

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

  first({ c1, mu1 }: PaperOptions, at: Iterate): Stage {
    return this.roomy({ c: c1, nu: FIRST_NU, root: FIRST_ROOT * Math.sqrt(mu1) }, at);
  }

  /** The next stage, if this one is over. */
  after(
    barrier: Barrier,
    at: Iterate,
    pi: Float64Array,
    { error, gain, length }: Standing,
  ): Stage | undefined {
    const { stage } = barrier;
    const { c, nu, root } = stage;
    this.sinceFall++;
    this.sinceRise++;
    const isNearRoot = barrier.ratio(at) < NEAR_ROOT;
    const isCentred =
      (isNearRoot && error <= Math.max(CENTRED * nu, LEAST_ERROR)) ||
      (gain < SLOW * nu * pi.length && length > LONG_STEP) ||
      this.sinceFall > MOST_STEPS;
    const violation = this.saturatedViolation(barrier, at, pi);

    if (violation > EXPLAINED * Math.sqrt(-at.r[barrier.last]) && c < MOST_PENALTY) {
      if (!isCentred && this.sinceRise < PENALTY_WAIT) return undefined;
      this.sinceRise = 0;
      return this.roomy({ ...stage, c: PENALTY_GROWTH * c }, at);
    }
    if (!isCentred)
      return violation > 0 && isNearRoot && root > LEAST_ROOT
        ? { ...stage, root: ROOT_FALL * root }
        : undefined;
    this.sinceFall = 0;
    const fall = Math.max(FASTEST_FALL, Math.min(SLOWEST_FALL, Math.cbrt(nu)));
    return { c, nu: Math.max(LEAST_NU, fall * nu), root: Math.max(LEAST_ROOT, Math.sqrt(fall) * root) };
  }

  /** Raises ν in step with what the violations cost, or they would jam the iterates against the other rows. */
  private roomy(stage: Stage, at: Iterate): Stage {
    const cost = this.problem.theta(at, stage.c) - at.f;
    return { ...stage, nu: Math.max(stage.nu, (ROOM * cost) / at.r.length) };
  }

  /** The largest violation among the rows that c does not hold, or 0. */
  private saturatedViolation(
    { stage: { c }, weights, last }: Barrier,
    { r }: Iterate,
    pi: Float64Array,
  ): number {
    let most = 0;
    for (let i = this.problem.p; i < last; i++)
      if (pi[i] < SATURATED * c && -r[i] * c > WIDTHS * weights[i]) most = Math.max(most, -r[i]);
    return most;
  }
}
