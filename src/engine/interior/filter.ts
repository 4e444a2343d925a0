import { ROUNDING } from "../../core/tolerances";
import type { Trial } from "../portable/parts";

/** The α of (2.18). Any real decrease will do, since the Newton step is the one worth taking. */
const SUFFICIENT_DECREASE = 1e-8;
/** The share of the mismatch that a step must remove, if that is all it achieves. */
const SUFFICIENT_MATCH = 1e-5;
/** One step may multiply a mismatch of 1 or more by this, and all steps together by the second. */
const GROWTH = 3;
const TOTAL_GROWTH = 1e4;
/** Below this share of the first mismatch, a step that promises descent has to deliver it. */
const MATCHED = 1e-4;
/** Wächter and Biegler's exponents, which weigh a promised descent against the mismatch. */
const SLOPE_POWER = 2.3;
const MISMATCH_POWER = 1.1;
/** A merit or a mismatch is a long sum. A rise within this many of its roundings is none. */
const NOISE = 10 * ROUNDING;

/**
 * Accepts a step that lowers the merit or the mismatch, unless an earlier point of the stage had less of both.
 * A weighted sum of the two would refuse the long steps that curved rows allow.
 */
export class Filter {
  /** Pairs of a mismatch and a merit. */
  private readonly corners: number[] = [];
  private firstMismatch = 1;

  begin(at: Trial): void {
    this.firstMismatch = Math.max(1, at.mismatch);
  }

  /** For when the merit function has changed. */
  clear(): void {
    this.corners.length = 0;
  }

  /** Whether only the merit can judge a step of this length and slope. */
  wantsDescent(from: Trial, length: number, slope: number): boolean {
    return from.mismatch <= MATCHED * this.firstMismatch && promisesDescent(from, length, slope);
  }

  accepts(from: Trial, to: Trial, length: number, slope: number): boolean {
    const { corners } = this;
    const { mismatch } = to;
    const merit = to.merit - NOISE * (1 + Math.abs(from.merit));
    if (mismatch > Math.min(TOTAL_GROWTH * this.firstMismatch, GROWTH * Math.max(1, from.mismatch)))
      return false;
    for (let k = 0; k < corners.length; k += 2)
      if (mismatch >= corners[k] + NOISE * to.terms.length && merit >= corners[k + 1]) return false;
    const hasDescended = merit <= from.merit + SUFFICIENT_DECREASE * length * slope;
    if (this.wantsDescent(from, length, slope)) return hasDescended;
    const lessMismatch = (1 - SUFFICIENT_MATCH) * from.mismatch;
    const lessMerit = from.merit - SUFFICIENT_DECREASE * from.mismatch;
    if (mismatch > lessMismatch && merit > lessMerit) return false;
    if (!hasDescended || !promisesDescent(from, length, slope)) corners.push(lessMismatch, lessMerit);
    return true;
  }
}

function promisesDescent(from: Trial, length: number, slope: number): boolean {
  return slope < 0 && length * (-slope) ** SLOPE_POWER > from.mismatch ** MISMATCH_POWER;
}
