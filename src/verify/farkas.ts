import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import { Verifier } from "./verifier";

/** A variable's coefficients count as cancelled when this share of their size is left. */
const CANCELLED = 1e-9;
/** The contradiction must stand clear of the rounding in the numbers that show it. */
const CLEARANCE = 1e-9;

/**
 * Checks that linear rows and bounds cannot all hold (Farkas' lemma): the rows, added with the weights in
 * `rowDuals`, ask for more than the bounds allow. The caller vouches that each row with a weight is linear.
 * Returns the variables whose bounds take part, as Sides, or undefined if the weights prove nothing.
 */
export function checkFarkas(
  problem: Problem,
  weights: Solution,
  parameters: Float64Array,
): number[] | undefined {
  const verifier = new Verifier(problem);
  verifier.measure(weights.x, parameters);
  let shortfall = 0;
  let magnitude = 0;
  problem.rows.forEach(({ node, lower, upper }, i) => {
    const weight = weights.rowDuals[i];
    if (weight === 0) return;
    const bound = weight > 0 ? lower : upper;
    shortfall += weight * (bound - verifier.values[node]);
    magnitude += Math.abs(weight * verifier.values[node]);
  });
  const { total, size } = verifier.gradient(0, weights);
  const sides: number[] = [];
  problem.variables.forEach(({ lower, upper }, j) => {
    magnitude += size[j] * Math.abs(weights.x[j]);
    if (Math.abs(total[j]) <= CANCELLED * size[j]) return;
    shortfall -= total[j] * ((total[j] > 0 ? upper : lower) - weights.x[j]);
    sides.push(2 * j + (total[j] > 0 ? 1 : 0));
  });
  return shortfall > CLEARANCE * magnitude ? sides : undefined;
}
