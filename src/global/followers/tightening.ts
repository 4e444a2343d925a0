import { type Bounds, hold, type BranchSide } from "../choices";
import { Combination } from "../proof/combination";
import type { LiftedProgram } from "../proof/formulation";
import type { Intervals } from "../proof/intervals";
import { GLOBAL } from "../settings";
import type { SolvedNode } from "./node-relaxation";
import type { QuantityTable } from "./quantities";
import { FOLLOWERS } from "./settings";

/**
 * Gives each quantity the bounds that the rows imply. The dual simplex method and its proofs both work best with
 * bounds on every side. False if no point is left.
 */
export function tightenRoot(
  formulation: LiftedProgram,
  quantities: QuantityTable,
  intervals: Intervals,
): boolean {
  const implied = intervals.implied(formulation.bounds);
  return !!implied?.lower.every(
    (least, q) =>
      narrowRoot(formulation, quantities, q, -1, -least) &&
      narrowRoot(formulation, quantities, q, 1, implied.upper[q]),
  );
}

/** Takes note that sign·quantity ≤ most at every feasible point. False if no point is left. */
export function narrowRoot(
  { bounds }: LiftedProgram,
  quantities: QuantityTable,
  quantity: number,
  sign: number,
  most: number,
): boolean {
  if (!Number.isFinite(most)) return most !== -Infinity;
  const share = quantities.stepOf(quantity) > 0 ? GLOBAL.solverError : FOLLOWERS.looseness;
  const margin = share * (quantities.stepOf(quantity) || 1 + Math.abs(most));
  return hold(quantities.atMost(quantity, sign, most, margin), bounds);
}

/** An integer cannot move so far from its bound that its reduced cost takes the node's bound to `limit`. */
export function fixedByReducedCosts(
  { cost, rows, integers }: LiftedProgram,
  { lower, upper }: Bounds,
  { bound, duals }: SolvedNode,
  limit: number,
): BranchSide[] {
  const sides: BranchSide[] = [];
  if (!duals || limit === Infinity) return sides;
  const n = cost.length;
  const weights = duals.map((dual, i) => (Number.isFinite((dual > 0 ? lower : upper)[n + i]) ? -dual : 0));
  const { sums } = new Combination(cost, rows, weights);
  for (const quantity of integers) {
    const sign = Math.sign(sums[quantity]);
    const room = Math.floor((limit - bound) / Math.abs(sums[quantity]) + GLOBAL.stepMargin);
    if (room < upper[quantity] - lower[quantity])
      sides.push({ quantity, sign, zero: (sign > 0 ? lower : upper)[quantity] + sign * room });
  }
  return sides;
}
