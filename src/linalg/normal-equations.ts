import { Ldl } from "./ldl";
import { type Equations, missOf } from "./least-squares";
import { floats, ints } from "./storage";

/** The pull of each unknown towards where it was, beside its equations'. It settles only what they leave open. */
const INERTIA = 1e-12;
/** A second solve takes out what that pull left of the error. */
const SOLVES = 2;

/** Least squares by factorisation, for short equations whose weights may change. */
export class NormalEquations {
  private readonly ldl: Ldl;
  private readonly values: Float64Array;

  constructor(
    private readonly equations: Equations,
    private readonly unknowns: number,
  ) {
    const { start, column, weight } = equations;
    let count = unknowns;
    for (let i = 0; i < weight.length; i++)
      count += ((start[i + 1] - start[i]) * (start[i + 1] - start[i] - 1)) / 2;
    const pattern = { row: ints(count), column: ints(count) };
    for (let j = 0; j < unknowns; j++) pattern.row[j] = pattern.column[j] = j;
    for (let i = 0, k = unknowns; i < weight.length; i++)
      for (let e = start[i]; e < start[i + 1]; e++)
        for (let f = start[i]; f < e; f++, k++) {
          pattern.row[k] = column[e];
          pattern.column[k] = column[f];
        }
    this.values = floats(count);
    this.ldl = new Ldl(unknowns, pattern, unknowns);
  }

  /** Moves x to the least weighted sum of squares. It stays where it is if the matrix cannot be factored. */
  solve(x: Float64Array): void {
    const { equations, values, unknowns, ldl } = this;
    const { start, column, value, weight } = equations;
    values.fill(INERTIA, 0, unknowns);
    for (let i = 0, k = unknowns; i < weight.length; i++)
      for (let e = start[i]; e < start[i + 1]; e++) {
        values[column[e]] += weight[i] * value[e] * value[e];
        // An unknown that an equation has twice meets itself on the diagonal, which has no mirror image.
        for (let f = start[i]; f < e; f++)
          values[k++] = (column[e] === column[f] ? 2 : 1) * weight[i] * value[e] * value[f];
      }
    for (let j = 0; j < unknowns; j++) values[j] *= 1 + INERTIA;
    if (!ldl.factor(values)) return;
    const step = floats(unknowns);
    for (let pass = 0; pass < SOLVES; pass++) {
      step.fill(0);
      for (let i = 0; i < weight.length; i++) {
        const pull = weight[i] * missOf(equations, i, x);
        for (let e = start[i]; e < start[i + 1]; e++) step[column[e]] += pull * value[e];
      }
      if (ldl.solve(step, step) === Infinity) return;
      for (let j = 0; j < unknowns; j++) x[j] += step[j];
    }
  }
}
