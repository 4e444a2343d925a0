import type { VariableData } from "../core/problem";
import { randomStream } from "../core/random";
import { DIRECTIONS } from "./settings";

/** Some numbers that depend on the point. The array may be reused by the next call. */
export type Reading = (x: Float64Array) => Float64Array;

/**
 * Measures the terms of functions: how far each moves when every xⱼ moves by `share` of sizes[j], over that share. For
 * a small share this is a low estimate of Σ |∂c/∂xⱼ|·sizeⱼ, and a larger one also sees the curvature at a multiple
 * root. Of two opposite moves the lesser counts, so that a pole or an overflow on one side excuses nothing.
 * NaN for a function that no move left defined.
 */
export function probe(
  variables: readonly VariableData[],
  x: Float64Array,
  sizes: Float64Array,
  share: number,
  read: Reading,
): Float64Array {
  const base = read(x).slice();
  const terms = new Float64Array(base.length).fill(NaN);
  const change = new Float64Array(base.length);
  const moved = x.slice();
  for (let direction = 0; direction < DIRECTIONS; direction++) {
    change.fill(Infinity);
    for (let sign = 1; sign >= -1; sign -= 2) {
      const random = randomStream(0, direction);
      for (let j = 0; j < variables.length; j++) {
        const { lower, upper } = variables[j];
        const draw = random() - 0.5;
        const step =
          sign * share * Math.min(sizes[j], (upper - lower) / (2 * share)) * (draw + (draw < 0 ? -0.5 : 0.5));
        moved[j] = x[j] + (x[j] + step < lower || x[j] + step > upper ? -step : step);
      }
      const values = read(moved);
      for (let k = 0; k < base.length; k++) {
        const distance = Math.abs(values[k] - base[k]);
        if (distance < change[k]) change[k] = distance;
      }
    }
    for (let k = 0; k < base.length; k++)
      if (change[k] < Infinity) terms[k] = Math.max(terms[k] || 0, change[k] / share);
  }
  return terms;
}
