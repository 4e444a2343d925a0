import { floats } from "../../linalg/storage";
import { type Box, distance, signOf } from "../sides";
import type { Merit, Trial } from "./merit";
import type { Newton } from "./newton";

/** The α of (2.18). Any real decrease will do, since the Newton step is the one worth taking. */
const SUFFICIENT_DECREASE = 1e-6;
/** After this many halvings the direction is of no use, and a larger δ is the better remedy. */
const MAX_HALVINGS = 30;
/** A correction costs a solve and no factorisation, so several are cheaper than one more iteration. */
const MAX_CORRECTIONS = 5;
/** The rounding error of the merit, relative to its terms. A step within it counts as no rise. */
const NOISE = 1e-15;
/** A step that bounds cut below this is also tried at these multiples, with only the blocked variables held back. */
const BLOCKED = 0.3;
const OVERSHOOTS = [30, 10, 10 / 3];
/** A variable that is held back keeps this share of its distance from the bound. */
const HELD_BACK = 0.1;

/** Backtracks on the merit function along d₀, bending each trial back to the curved rows with corrections d₁. */
export class LineSearch {
  /** How often the last search halved its step. */
  halvings = 0;
  private readonly correction: Float64Array;
  private readonly errors: Float64Array;

  constructor(
    private readonly merit: Merit,
    private readonly newton: Newton,
  ) {
    this.correction = floats(newton.d.length);
    this.errors = floats(newton.change.length);
  }

  /** Leaves a point with a merit below `ceiling` in `to` and returns its step length, or returns 0. */
  search(from: Trial, to: Trial, keep: number, ceiling: number): number {
    let length = this.longestStep(from, keep);
    this.halvings = 0;
    const overshoot = length < BLOCKED ? this.overshoot(from, to, length) : 0;
    if (overshoot > 0) return overshoot;
    const allowance = this.noise(from);
    for (; this.halvings < MAX_HALVINGS; this.halvings++, length /= 2) {
      const goal = ceiling + SUFFICIENT_DECREASE * length * Math.min(this.newton.slope, 0) + allowance;
      this.move(from, to, length);
      let value = this.evaluate(to);
      for (let k = 0; k < MAX_CORRECTIONS && value > goal && value < Infinity; k++) {
        if (!this.bend(from, to, length, k > 0)) break;
        const shortfall = value - goal;
        value = this.evaluate(to);
        // A correction that does not halve the shortfall will not close it.
        if (value - goal >= 0.5 * shortfall) break;
      }
      if (value <= goal) return length;
    }
    return 0;
  }

  /** The longest step, up to 1, that leaves a share `keep` of the way to each bound and each satisfied row. */
  private longestStep(from: Trial, keep: number): number {
    const { merit } = this;
    const { sides, box, twoSided, count, sideCount } = merit;
    const { d, change } = this.newton;
    let length = 1;
    for (let k = 0; k < sideCount; k++) {
      const approach = -signOf(sides[k]) * d[sides[k] >> 1];
      const room = (1 - keep) * distance(box, from.x, sides[k]);
      if (length * approach > room) length = room / approach;
    }
    for (let t = 0; t < count; t++) {
      const r = from.terms[t];
      if (twoSided[t] || r >= 0 || change[t] <= 0) continue;
      const room = (1 - keep) * (merit.smallerPart(t, r) - r);
      if (length * change[t] > room) length = room / change[t];
    }
    return length;
  }

  /** A longer step than the bounds allow, if it beats the allowed one: a few variables need not stop them all. */
  private overshoot(from: Trial, to: Trial, allowed: number): number {
    this.move(from, to, allowed);
    const rival = Math.min(from.merit, this.evaluate(to));
    const reach = Math.min(allowed, 1 / OVERSHOOTS[0]);
    for (const multiple of OVERSHOOTS) {
      const length = multiple * reach;
      if (length <= 1.5 * allowed) break;
      to.x.set(from.x);
      addWithin(this.merit.box, to.x, length, this.newton.d);
      if (this.evaluate(to) < rival) return length;
    }
    return 0;
  }

  private move(from: Trial, to: Trial, length: number): void {
    const { d } = this.newton;
    for (let j = 0; j < to.x.length; j++) to.x[j] = from.x[j] + length * d[j];
  }

  /** The merit of a trial point. Where a function is undefined it is infinite, which shortens the step. */
  private evaluate(trial: Trial): number {
    return trial.evaluate(this.merit.program.functions) ? this.merit.measure(trial) : Infinity;
  }

  /** Corrects `to` for what the linear model missed there; false if that is not why the step failed. */
  private bend(from: Trial, to: Trial, length: number, isCorrected: boolean): boolean {
    const { errors, correction, newton, merit } = this;
    if (isCorrected) {
      for (let j = 0; j < to.x.length; j++) correction[j] = to.x[j] - from.x[j];
      newton.changesAlong(correction, errors);
    }
    let missed = 0;
    for (let t = 0; t < merit.count; t++) {
      errors[t] = to.terms[t] - from.terms[t] - (isCorrected ? errors[t] : length * newton.change[t]);
      missed += Math.abs(errors[t]);
    }
    if (merit.penalty * missed < 0.1 * (to.merit - from.merit)) return false;
    newton.correct(errors, correction);
    this.move(from, to, length);
    addWithin(merit.box, to.x, 1, correction);
    return true;
  }

  private noise(at: Trial): number {
    let size = 0;
    for (let j = 0; j < at.x.length; j++) size += Math.abs(at.x[j]);
    return NOISE * (10 * Math.abs(at.merit) + this.merit.penalty * size);
  }
}

/** x += length·d, except that no variable comes near a bound. */
function addWithin({ lower, upper }: Box, x: Float64Array, length: number, d: Float64Array): void {
  for (let j = 0; j < x.length; j++) {
    const moved = x[j] + length * d[j];
    // For an infinite bound the limit is NaN, which compares false.
    const least = lower[j] + HELD_BACK * (x[j] - lower[j]);
    const most = upper[j] - HELD_BACK * (upper[j] - x[j]);
    x[j] = moved < least ? least : moved > most ? most : moved;
  }
}
