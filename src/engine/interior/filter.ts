import { ROUNDING } from "../../core/tolerances";
import type { Trial } from "../portable/state";
import { FILTER } from "../settings";

/**
 * Accepts a step that lowers the merit or the infeasibility, unless an earlier point of the stage had less of both.
 * A weighted sum of the two would refuse the long steps that curved rows allow.
 */
export class Filter {
  /** The entries of the filter: an infeasibility, then a merit, and so on. */
  private readonly corners: number[] = [];
  private firstInfeasibility = 1;

  begin(at: Trial): void {
    this.firstInfeasibility = Math.max(1, at.infeasibility);
  }

  /** For when the merit function has changed. */
  clear(): void {
    this.corners.length = 0;
  }

  /** The switching condition: whether the Armijo test on the merit alone judges a step of this length and slope. */
  wantsDescent(from: Trial, length: number, slope: number): boolean {
    return (
      from.infeasibility <= FILTER.nearlyFeasible * this.firstInfeasibility &&
      promisesDescent(from, length, slope)
    );
  }

  accepts(from: Trial, to: Trial, length: number, slope: number): boolean {
    const { corners } = this;
    const { infeasibility } = to;
    const merit = to.merit - FILTER.roundings * ROUNDING * (1 + Math.abs(from.merit));
    if (
      infeasibility >
      Math.min(
        FILTER.totalGrowth * this.firstInfeasibility,
        FILTER.stepGrowth * Math.max(1, from.infeasibility),
      )
    )
      return false;
    for (let k = 0; k < corners.length; k += 2)
      if (
        infeasibility >= corners[k] + FILTER.roundings * ROUNDING * to.terms.length &&
        merit >= corners[k + 1]
      )
        return false;
    const hasDescended = merit <= from.merit + FILTER.armijo * length * slope;
    if (this.wantsDescent(from, length, slope)) return hasDescended;
    const lessInfeasibility = (1 - FILTER.infeasibilityDecrease) * from.infeasibility;
    const lessMerit = from.merit - FILTER.armijo * from.infeasibility;
    if (infeasibility > lessInfeasibility && merit > lessMerit) return false;
    if (!hasDescended || !promisesDescent(from, length, slope)) corners.push(lessInfeasibility, lessMerit);
    return true;
  }
}

function promisesDescent(from: Trial, length: number, slope: number): boolean {
  return (
    slope < 0 && length * (-slope) ** FILTER.slopePower > from.infeasibility ** FILTER.infeasibilityPower
  );
}
