import type { Solution } from "../core/outcome";
import { ROUNDING } from "../core/tolerances";
import type { Verifier } from "./verifier";
import { CLEARANCE, MENDABLE } from "./settings";

/**
 * Checks that linear rows and bounds cannot all hold (Farkas' lemma): the rows, added with the weights in
 * `rowDuals`, ask for more than the bounds allow. The caller vouches that each row with a weight is linear. No
 * coefficient is too small to count, and coefficients cancel only if they agree to their last bits.
 * Returns the bounds that take part, as Sides, or undefined if the weights prove nothing.
 */
export function checkFarkas(
  verifier: Verifier,
  weights: Solution,
  parameters: Float64Array,
): number[] | undefined {
  let { shortfall, magnitude } = weighRows(verifier, weights, parameters);
  const { total, size } = verifier.gradient(0, weights);
  const sides: number[] = [];
  verifier.problem.variables.forEach(({ lower, upper }, j) => {
    magnitude += size[j] * Math.abs(weights.x[j]);
    const room = (total[j] > 0 ? upper : lower) - weights.x[j];
    const isCancelled = Math.abs(total[j]) <= ROUNDING * size[j];
    if (isCancelled && !Number.isFinite(room)) return;
    shortfall -= total[j] * room;
    if (Math.abs(total[j]) > CLEARANCE * size[j]) sides.push(2 * j + (total[j] > 0 ? 1 : 0));
  });
  return shortfall > CLEARANCE * magnitude + roundingOfData(size) ? sides : undefined;
}

/**
 * Checks that a point fails the rows, and that their weighted violation is stationary there within the bounds.
 * Returns the bounds that hold it back, as Sides, or undefined if it is no such point.
 */
export function isLeastViolation(
  verifier: Verifier,
  weights: Solution,
  parameters: Float64Array,
): number[] | undefined {
  const { shortfall } = weighRows(verifier, weights, parameters);
  const sizes = verifier.sizesAt(weights.x, parameters);
  if (!(shortfall > 0) || !verifier.worstBreach(sizes)) return undefined;
  const { total, size } = verifier.gradient(0, weights);
  if (!(shortfall > roundingOfData(size))) return undefined;
  const sides: number[] = [];
  for (const [j, { lower, upper }] of verifier.problem.variables.entries()) {
    const slope = Math.abs(total[j]);
    if (slope * sizes.variables[j] <= MENDABLE * shortfall) continue;
    const room = total[j] > 0 ? upper - weights.x[j] : weights.x[j] - lower;
    if (room > 0 && !(slope * room <= MENDABLE * shortfall)) return undefined;
    sides.push(2 * j + (total[j] > 0 ? 1 : 0));
  }
  return sides;
}

/** A constant such as 0.3 − 0.1 − 0.2 is off by a few ulps of numbers that the model no longer shows. Its coefficients stand in for them. */
function roundingOfData(coefficients: Float64Array): number {
  return ROUNDING * coefficients.reduce((most, size) => Math.max(most, size), 0);
}

/** What the weighted rows ask for beyond their values at the point, and the size of those values. */
function weighRows(
  verifier: Verifier,
  { x, rowDuals }: Solution,
  parameters: Float64Array,
): { shortfall: number; magnitude: number } {
  verifier.measure(x, parameters);
  let shortfall = 0;
  let magnitude = 0;
  verifier.problem.rows.forEach(({ node, lower, upper }, i) => {
    const weight = rowDuals[i];
    if (weight === 0) return;
    shortfall += weight * ((weight > 0 ? lower : upper) - verifier.values[node]);
    magnitude += Math.abs(weight * verifier.values[node]);
  });
  return { shortfall, magnitude };
}
