import { CLEAR_RATIO, ERROR_MARGIN, MULTIPLIER_NOISE, SLACK } from "./settings";
import { magnitude } from "./sizes";
import type { KktPoint, Structure } from "./structure";

/** The constraints that hold with equality at a solution. The arrays cover all constraints. */
export interface ActiveSet {
  /** Constraint i is sign[i]·cᵢ ≥ its present value, and is inactive where the sign is 0. */
  readonly sign: Int8Array;
  readonly isEquality: Uint8Array;
  /** The active constraints that are no equalities. Both sides of a biactive pair are among them. */
  readonly inequalities: readonly number[];
  /** For the objective as minimised, and with the constraint's sign. Those within the solution's error are 0. */
  readonly multipliers: Float64Array;
  /** The body of each pair that is zero on both sides. Its partner is the next constraint. */
  readonly biactive: readonly number[];
  /** The share of its terms below which a slack is zero. */
  readonly zero: number;
  /** How far the solution is from exact, relative to the terms of its equations. */
  readonly error: number;
  /** The sizes of the terms of each constraint, and of the objective. */
  readonly terms: Float64Array;
  readonly objectiveSize: number;
}

/**
 * Compares each slack with its multiplier, both relative to their terms. The engine cannot lend its working set: it
 * may drop a weakly active constraint (one that holds without a multiplier), and those make a derivative one-sided.
 */
export function findActiveSet(
  structure: Structure,
  at: KktPoint,
  hessian: Float64Array,
  sizes: Float64Array,
): ActiveSet {
  const { count, m, lower, upper, problem } = structure;
  const { sign, duals } = at;
  const firstSide = problem.rows.length;
  const { terms, shares, objectiveSize, residual } = measure(structure, at, hessian, sizes);
  const [isEquality, slacks] = [new Uint8Array(count), new Float64Array(count)];
  let error = residual;
  for (let i = 0; i < count; i++) {
    slacks[i] = at.slacks[i] === 0 ? 0 : Math.abs(at.slacks[i]) / terms[i];
    if (i >= firstSide && i < m) continue;
    isEquality[i] = lower[i] === upper[i] ? 1 : 0;
    const isReached = sign[i] * at.slacks[i] <= 0;
    error = Math.max(error, isReached ? slacks[i] : Math.min(slacks[i], sign[i] * shares[i]));
    if (isReached) slacks[i] = 0;
  }
  for (let i = firstSide; i < m; i += 2) error = Math.max(error, Math.min(slacks[i], slacks[i + 1]));
  const zero = Math.max(SLACK.least, Math.min(SLACK.most, ERROR_MARGIN * error));

  const biactive: number[] = [];
  for (let i = firstSide; i < m; i += 2) {
    const [near, far] = slacks[i] < slacks[i + 1] ? [i, i + 1] : [i + 1, i];
    if (slacks[far] <= Math.max(zero, CLEAR_RATIO * slacks[near], Math.abs(shares[far]) / CLEAR_RATIO))
      biactive.push(i);
    else [isEquality[near], sign[far]] = [1, 0];
  }
  const multipliers = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const isRange = i < firstSide || i >= m;
    if (isRange && !(slacks[i] <= Math.max(zero, CLEAR_RATIO * sign[i] * shares[i]))) sign[i] = 0;
    if (sign[i] === 0) continue;
    error = Math.max(error, slacks[i]);
    if (Math.abs(shares[i]) > CLEAR_RATIO * zero) multipliers[i] = sign[i] * duals[i];
  }
  // A bound that repeats a side of a pair would make every such problem look degenerate.
  structure.boundOfSide.forEach((bound, side) => {
    if (sign[side] !== sign[bound] || isEquality[bound]) return;
    multipliers[side] += multipliers[bound];
    sign[bound] = multipliers[bound] = 0;
  });
  const inequalities: number[] = [];
  for (let i = 0; i < count; i++) if (sign[i] !== 0 && !isEquality[i]) inequalities.push(i);
  return { sign, isEquality, inequalities, multipliers, biactive, zero, error, terms, objectiveSize };
}

/**
 * Sums the absolute terms of the constraints and of the stationarity equations. `shares` is the largest part that each
 * multiplier has in any of those equations, with its sign, and `residual` the largest part that is out of balance.
 */
function measure(
  { n, count, pattern, hessianPattern }: Structure,
  { gradient, duals, jacobian, slopes, residuals, slacks }: KktPoint,
  hessian: Float64Array,
  sizes: Float64Array,
): Pick<ActiveSet, "terms" | "objectiveSize"> & { shares: Float64Array; residual: number } {
  const { start, column } = pattern;
  const [terms, shares, equations] = [new Float64Array(count), new Float64Array(count), slopes.slice()];
  for (let i = 0; i < count; i++)
    for (let k = start[i]; k < start[i + 1]; k++) terms[i] += magnitude(jacobian[k]) * sizes[column[k]];
  const { row, column: other } = hessianPattern;
  for (let k = 0; k < row.length; k++) {
    equations[row[k]] += magnitude(hessian[k]) * sizes[other[k]];
    if (row[k] !== other[k]) equations[other[k]] += magnitude(hessian[k]) * sizes[row[k]];
  }
  let objectiveSize = 0;
  for (let j = 0; j < n; j++) objectiveSize = Math.max(objectiveSize, equations[j] * sizes[j]);
  let error = 0;
  for (let j = 0; j < n; j++) error = Math.max(error, magnitude(residuals[j]) * sizes[j]);
  for (let i = 0; i < count; i++) error = Math.max(error, magnitude(duals[i] * slacks[i]));
  const { least, most } = MULTIPLIER_NOISE;
  const noise = Math.min(Math.max(ERROR_MARGIN * error, least * objectiveSize), most * objectiveSize);
  // An equation that the objective has no part in may consist of noise alone, which is a share of the largest.
  const shareOf = (slope: number, j: number): number => {
    const term = magnitude(slope);
    if (term === 0) return 0;
    const isNoise = term * sizes[j] < noise && magnitude(gradient[j]) <= term / 2;
    return isNoise ? (term * sizes[j]) / objectiveSize : term / equations[j];
  };
  for (let i = 0; i < count; i++) {
    if (duals[i] === 0) continue;
    for (let k = start[i]; k < start[i + 1]; k++)
      shares[i] = Math.max(shares[i], shareOf(duals[i] * jacobian[k], column[k]));
    shares[i] *= Math.sign(duals[i]);
  }
  let residual = 0;
  for (let j = 0; j < n; j++) residual = Math.max(residual, shareOf(residuals[j], j));
  return { terms, shares, objectiveSize, residual };
}
