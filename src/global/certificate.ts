import type { Bounds, QuadraticProgram } from "./quadratic-program";
import { ROUNDING, TRUSTED_RESIDUAL } from "./tuning";

/** No point of a relaxation costs less than `cost`. If it is tight, the point that shows this is an optimum. */
export interface Certificate {
  readonly cost: number;
  readonly isTight: boolean;
}

/** What `x` and the row multipliers `duals` prove, if anything, judged from the numbers alone. */
export function certify(
  program: QuadraticProgram,
  columns: Bounds,
  rows: Bounds,
  x: Float64Array,
  duals: Float64Array,
): Certificate | undefined {
  const { pattern, entries, linear, quadratic } = program;
  const reduced = linear.slice();
  const size = linear.map(Math.abs);
  const add = (j: number, term: number): void => {
    reduced[j] += term;
    size[j] += Math.abs(term);
  };
  quadratic?.entries.forEach((entry, k) => {
    const [i, j] = [quadratic.pattern.row[k], quadratic.pattern.column[k]];
    add(i, entry * x[j]);
    if (i !== j) add(j, entry * x[i]);
  });
  const cost = x.reduce((total, value, j) => total + (value * (linear[j] + reduced[j])) / 2, 0);

  // The duality gap. A multiplier that points to no bound is an error, and must be small by itself;
  // it is then followed as far as the point's own size.
  let gap = 0;
  let sound = true;
  const judge = (
    value: number,
    terms: number,
    { lower, upper }: Bounds,
    k: number,
    dual: number,
    scale: number,
  ): void => {
    sound &&= Math.max(lower[k] - value, value - upper[k]) <= TRUSTED_RESIDUAL * Math.max(1, terms);
    const room = dual > 0 ? value - lower[k] : upper[k] - value;
    if (Math.abs(dual) <= ROUNDING * scale) return;
    const isSmall = Math.abs(dual) <= TRUSTED_RESIDUAL * scale;
    gap += Math.abs(dual * (isSmall ? Math.min(room, 1 + Math.abs(value)) : room));
  };
  duals.forEach((dual, i) => {
    let value = 0;
    let terms = 0;
    for (let k = pattern.start[i]; k < pattern.start[i + 1]; k++) {
      value += entries[k] * x[pattern.column[k]];
      terms += Math.abs(entries[k] * x[pattern.column[k]]);
      add(pattern.column[k], -entries[k] * dual);
    }
    judge(value, terms, rows, i, dual, 1);
  });
  x.forEach((value, j) => judge(value, Math.abs(value), columns, j, reduced[j], Math.max(1, size[j])));
  // In the model's own units: the optimum may be far smaller than the objective's coefficients.
  const { costScale, costOffset, largestCost } = program;
  const total = costScale * cost + costOffset;
  const allowed = TRUSTED_RESIDUAL * Math.max(Math.min(1, largestCost), Math.abs(total));
  if (!sound || !(gap < Infinity)) return undefined;
  const isTight = costScale * gap <= allowed + ROUNDING * Math.abs(costScale * cost);
  return { cost: isTight ? total : total - costScale * gap, isTight };
}
