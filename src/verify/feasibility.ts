import type { Pair, Problem } from "../core/problem";
import { TOLERANCE } from "../core/tolerances";
import type { Sizes } from "./sizes";

/** A bound, row or pair that does not hold. */
export interface Breach {
  readonly name: string;
  /** In the model's own units. */
  readonly amount: number;
  /** As a share of the size of its terms. */
  readonly share: number;
}

/** |min(G, y)|, and its like for a pair with other bounds. */
export function pairResidual({ body, partner, lower, upper }: Pair, values: Float64Array): number {
  return Math.abs(Math.min(Math.max(values[body], values[partner] - upper), values[partner] - lower));
}

/** The breach of pair p, if neither of its sides is zero or one has the wrong sign. */
export function pairBreach(
  problem: Problem,
  p: number,
  values: Float64Array,
  sizes: Sizes,
): Breach | undefined {
  const { name, body, partner, lower, upper } = problem.pairs[p];
  const k = problem.rows.length + 2 * p;
  const g = values[body];
  const y = values[partner];
  const outside = Math.max(lower - y, y - upper);
  if (!Number.isFinite(g + y)) return { name, amount: Infinity, share: Infinity };
  if (!sizes.allows(k + 1, outside)) return { name, amount: outside, share: outside / sizes.of(k + 1) };
  const room = g > 0 ? y - lower : upper - y;
  if (room <= 0 || sizes.allows(k, Math.abs(g)) || sizes.allows(k + 1, room)) return undefined;
  const share = Math.min(Math.abs(g) / sizes.of(k), room / sizes.of(k + 1));
  return { name, amount: pairResidual(problem.pairs[p], values), share };
}

/** Hands `report` everything that fails either test at the point of `values` and `sizes`. */
export function findBreaches(
  problem: Problem,
  values: Float64Array,
  sizes: Sizes,
  report: (breach: Breach) => void,
): void {
  const note = (name: string, amount: number, size: number): void =>
    report(
      Number.isFinite(amount)
        ? { name, amount, share: amount / size }
        : { name, amount: Infinity, share: Infinity },
    );
  if (problem.objective && !Number.isFinite(values[problem.objective.node])) note("the objective", NaN, 1);
  const { variables, rows } = problem;
  const { x, bounds } = sizes;
  for (let j = 0; j < variables.length; j++) {
    const outside = Math.max(bounds.lower[j] - x[j], x[j] - bounds.upper[j]);
    if (!sizes.allowsVariable(j, outside)) note(variables[j].name, outside, sizes.variables[j]);
    else if (variables[j].integer && fraction(x[j]) > TOLERANCE) note(variables[j].name, fraction(x[j]), 1);
  }
  for (let i = 0; i < rows.length; i++) {
    const { node, lower, upper } = rows[i];
    const value = values[node];
    const outside = Number.isFinite(value) ? Math.max(lower - value, value - upper) : NaN;
    if (!sizes.allows(i, outside)) note(rows[i].name, outside, sizes.of(i));
  }
  for (let p = 0; p < problem.pairs.length; p++) {
    const breach = pairBreach(problem, p, values, sizes);
    if (breach) report(breach);
  }
}

/** The distance to the nearest whole number. */
export function fraction(value: number): number {
  return Math.abs(value - Math.round(value));
}
