import type { Solution } from "../core/outcome";
import { type Cone, type Problem, senseOf } from "../core/problem";
import { TOLERANCE } from "../core/tolerances";
import type { Units } from "../core/units";

/**
 * Whether multipliers that pass for the polar form u = t·d of each norm also hold for ‖u‖ as it was written. Where t
 * is zero the polar form tests only the one direction d. The norm needs λ = w·g for a subgradient g, where λ are the
 * multipliers of the cone's rows, and w is the weight of the norm in the Lagrangian.
 */
export function conesHold(problem: Problem, solution: Solution, units: Units): boolean {
  return (problem.cones ?? []).every((cone) => coneHolds(cone, senseOf(problem), solution, units));
}

function coneHolds(
  { firstRow, dimension, length, pair }: Cone,
  sign: number,
  solution: Solution,
  units: Units,
): boolean {
  const { x, rowDuals, boundDuals, partnerDuals } = solution;
  const multipliers = rowDuals.slice(firstRow, firstRow + dimension).map((dual) => sign * dual);
  const direction = x.subarray(length + 1, length + 1 + dimension);
  const sizeOf = (vector: Float64Array): number =>
    Math.sqrt(vector.reduce((sum, value) => sum + value ** 2, 0));
  const along = multipliers.reduce((sum, value, i) => sum + value * direction[i], 0);
  const weight = along + sign * (boundDuals[length] + partnerDuals[pair]);
  // Units can only make the test stricter.
  const unit = Math.min(1, units.objective / units.variables[length]);
  const allowed = TOLERANCE * Math.max(Math.abs(weight), unit);
  if (sizeOf(multipliers) <= weight + allowed) return true;
  // With a negative weight the norm is concave in the Lagrangian, and must be off its kink.
  const error = sizeOf(multipliers.map((value, i) => value - weight * direction[i]));
  return error <= allowed && x[length] > TOLERANCE * units.variables[length];
}
