import { ROUNDING, TOLERANCE } from "../core/tolerances";
import { originOf } from "../core/units";
import type { Reading } from "./probe";
import type { Site } from "./site";

/**
 * Far along the floor of a steep valley, as in (x − y)² − x, the terms of the gradient are so large that a slope which
 * never ends passes for their error. Such a valley has led the point out from the origin, so this looks along that line.
 * It is true if the Lagrangian turns there by more than rounding, or is level to within `negligible`.
 * `gradient` gives the Lagrangian's, and `terms` the sizes of its entries' terms.
 */
export function isBoundedOutwards(
  { problem, sizes: { x } }: Site,
  gradient: Reading,
  terms: (j: number) => number,
  negligible: number,
): boolean {
  const line = x.map((value, j) => {
    const { lower, upper } = problem.variables[j];
    const room = Math.min(value - lower, upper - value);
    const offset = value - originOf(problem.variables[j]);
    return room > TOLERANCE * Math.abs(offset) ? offset : 0;
  });
  const [before, after] = [-TOLERANCE, TOLERANCE].map((step) => {
    const slopes = gradient(x.map((value, j) => value + step * line[j]));
    return slopes.reduce((total, slope, j) => total + (slope * line[j] || 0), 0);
  });
  const rounding = line.reduce(
    (total, offset, j) => total + (ROUNDING * terms(j) * Math.abs(offset) || 0),
    0,
  );
  const isTurning = before * after < 0 && Math.min(Math.abs(before), Math.abs(after)) > rounding;
  return isTurning || Math.abs(before + after) + rounding <= negligible;
}
