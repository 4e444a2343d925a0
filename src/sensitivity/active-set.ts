import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { FirstOrder } from "./first-order";

/**
 * A gap or a multiplier is zero below this many times the solution's own error, within these shares of its terms. An exact
 * solution thus tells a bound 5 away from 1e9, and an inexact one does not take its error for a gap.
 */
const ERROR_MARGIN = 100;
const LEAST_GAP = 1e-11;
const GREATEST_GAP = 1e-8;

/** Of a gap and its multiplier, or of the sides of a pair, one is clearly positive at this many times the other. */
const CLEAR_RATIO = 10;

/** A bound, a row or one side of a pair that holds with equality. */
export interface Active {
  readonly name: string;
  /** A row of the evaluator, or ~j for the bound of variable j. */
  readonly source: number;
  /** The constraint is sign·source ≥ its present value. */
  readonly sign: 1 | -1;
  readonly isEquality: boolean;
  /** For the objective as minimised, and with the constraint's own sign. */
  readonly multiplier: number;
  /** How far from holding exactly it is, relative to its size. */
  readonly error: number;
}

export interface ActiveSet {
  readonly constraints: readonly Active[];
  /** For each pair that is zero on both sides, its body's position. Its partner's is the next one. */
  readonly doublyZero: readonly number[];
  /** The share of its terms below which a gap is zero. */
  readonly zero: number;
  /** How far the solution is from exact, relative to the terms of its equations. */
  readonly error: number;
}

/**
 * Decides from the solution alone, in sizes that no change of units alters. The engine cannot lend its own
 * choice: it may drop a constraint that holds without a multiplier, and those make a derivative one-sided.
 */
export function findActiveSet(problem: Problem, solution: Solution, at: FirstOrder): ActiveSet {
  const sense = !problem.objective ? 0 : problem.objective.sense === "minimize" ? 1 : -1;
  const nearest = (name: string, source: number, lower: number, upper: number, dual: number): Active => {
    const value = at.valueOf(source);
    const sign = value - lower <= upper - value ? 1 : -1;
    const error = Math.abs(value - (sign > 0 ? lower : upper)) / at.sizeOf(source);
    return { name, source, sign, isEquality: lower === upper, multiplier: sense * sign * dual, error };
  };
  const isBroken = ({ source }: Active, { lower, upper }: { lower: number; upper: number }): boolean =>
    at.valueOf(source) <= lower || at.valueOf(source) >= upper;
  const pull = ({ source, multiplier }: Active): number => at.pullOf(source, multiplier);

  const limits = [...problem.variables, ...problem.rows];
  const ranges = limits.map(({ name, lower, upper }, k) => {
    const i = k - problem.variables.length;
    return i < 0
      ? nearest(`the bound of ${name}`, ~k, lower, upper, solution.boundDuals[k])
      : nearest(name, i, lower, upper, solution.rowDuals[i]);
  });
  const pairs = problem.pairs.map(({ name, lower, upper }, k): [Active, Active] => {
    const source = problem.rows.length + 2 * k;
    const partner = nearest(name, source + 1, lower, upper, solution.partnerDuals[k]);
    const error = lower === upper ? Infinity : Math.abs(at.valueOf(source)) / at.sizeOf(source);
    return [{ ...partner, source, multiplier: sense * partner.sign * solution.bodyDuals[k], error }, partner];
  });

  let error = at.imbalance;
  ranges.forEach((range, k) => {
    error = Math.max(error, isBroken(range, limits[k]) ? range.error : Math.min(range.error, pull(range)));
  });
  for (const [body, partner] of pairs) error = Math.max(error, Math.min(body.error, partner.error));
  const zero = Math.max(LEAST_GAP, Math.min(GREATEST_GAP, ERROR_MARGIN * error));

  const constraints = ranges.filter(
    (range, k) => isBroken(range, limits[k]) || range.error <= Math.max(zero, CLEAR_RATIO * pull(range)),
  );
  const doublyZero: number[] = [];
  for (const [body, partner] of pairs) {
    const [near, far] = body.error < partner.error ? [body, partner] : [partner, body];
    if (far.error > Math.max(zero, CLEAR_RATIO * near.error)) constraints.push({ ...near, isEquality: true });
    else {
      doublyZero.push(constraints.length);
      constraints.push(body, partner);
    }
  }
  const cleared = constraints.map((active) =>
    Math.abs(pull(active)) > CLEAR_RATIO * zero ? active : { ...active, multiplier: 0 },
  );
  error = constraints.reduce((worst, active) => Math.max(worst, active.error), error);
  return { constraints: cleared, doublyZero, zero, error };
}
