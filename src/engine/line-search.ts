import type { Merit, Trial } from "./merit";
import type { Newton } from "./newton";
import { distance, signOf } from "./sides";
import { T } from "./tuning";

/** The α of (2.18). Any real decrease will do, since the Newton step is the one worth taking. */
const SUFFICIENT_DECREASE = 1e-6;
/** After this many halvings the direction is of no use, and a larger δ is the better remedy. */
const MAX_HALVINGS = 30;
/** The rounding error of the merit, relative to its terms. A step within it counts as no rise. */
const NOISE = 1e-15;

/** Backtracks on the merit function along d₀, bending each trial back to the curved rows with corrections d₁. */
export class LineSearch {
  halvings = 0;
  private readonly correction: Float64Array;
  private readonly errors: Float64Array;

  constructor(
    private readonly merit: Merit,
    private readonly newton: Newton,
  ) {
    this.correction = new Float64Array(newton.d.length);
    this.errors = new Float64Array(newton.change.length);
  }

  /** Leaves the accepted point in `to` and returns its step length, or returns 0. */
  search(from: Trial, to: Trial, keep: number, ceiling: number, slope: number): number {
    const allowance = this.noise(from);
    let length = this.longestStep(from, keep);
    for (let halvings = 0; halvings < MAX_HALVINGS; halvings++, length /= 2) {
      const goal = ceiling + SUFFICIENT_DECREASE * length * Math.min(slope, 0) + allowance;
      let value = this.tryStep(from, to, length, false);
      for (let corrections = 0; corrections < T.socs && value > goal && value < Infinity; corrections++) {
        if (!this.bend(from, to, length, corrections > 0)) break;
        const corrected = this.tryStep(from, to, length, true, keep);
        // A correction that does not halve the shortfall will not close it.
        const worthIt = corrected - goal < 0.5 * (value - goal);
        value = corrected;
        if (!worthIt) break;
      }
      this.halvings = halvings;
      if (value <= goal) return length;
    }
    return 0;
  }

  /** The longest step, up to 1, that leaves a share `keep` of the way to each bound and each satisfied row. */
  private longestStep(from: Trial, keep: number): number {
    const { merit } = this;
    const { d, change } = this.newton;
    let length = 1;
    for (let k = 0; k < merit.sideCount; k++) {
      const side = merit.sides[k];
      const approach = -signOf(side) * d[side >> 1];
      const room = (1 - keep) * distance(merit.box, from.x, side);
      if (length * approach > room) length = room / approach;
    }
    if (T.ftbRows)
      for (let t = 0; t < merit.count; t++) {
        const r = from.terms[t];
        if (merit.twoSided[t] || r >= 0 || change[t] <= 0) continue;
        const small = merit.smallerPart(t, r);
        if (-r < T.ftbGuard * small) continue;
        const room = (1 - keep) * (small - r);
        if (length * change[t] > room) length = room / change[t];
      }
    return length;
  }

  private tryStep(from: Trial, to: Trial, length: number, corrected: boolean, keep = 0): number {
    const { correction, merit } = this;
    const { d } = this.newton;
    const { x } = to;
    for (let j = 0; j < x.length; j++) x[j] = from.x[j] + length * d[j];
    if (corrected) {
      const { lower, upper } = merit.box;
      for (let j = 0; j < x.length; j++) {
        const moved = x[j] + correction[j];
        const least = lower[j] + 0.1 * (x[j] - lower[j]);
        const most = upper[j] - 0.1 * (upper[j] - x[j]);
        x[j] = moved < least ? least : moved > most ? most : moved;
      }
    }
    T.ne++;
    return to.evaluate(merit.program.functions) ? merit.measure(to) : Infinity;
  }

  /** Finds the correction for what the linear model missed at `to`; false if it missed nothing. */
  private bend(from: Trial, to: Trial, length: number, corrected: boolean): boolean {
    const { errors, correction, newton } = this;
    if (corrected) {
      for (let j = 0; j < to.x.length; j++) correction[j] = to.x[j] - from.x[j];
      newton.changesAlong(correction, errors);
    }
    let missed = 0;
    for (let t = 0; t < this.merit.count; t++) {
      errors[t] = to.terms[t] - from.terms[t] - (corrected ? errors[t] : length * newton.change[t]);
      missed += Math.abs(errors[t]);
    }
    if (this.merit.penalty * missed < 0.1 * (to.merit - from.merit)) return false;
    newton.correct(errors, correction);
    return true;
  }

  private noise(at: Trial): number {
    let size = 0;
    for (let j = 0; j < at.x.length; j++) size += Math.abs(at.x[j]);
    return NOISE * (10 * Math.abs(at.merit) + this.merit.penalty * size);
  }
}
