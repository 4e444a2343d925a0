import type { Bounds } from "../core/problem";
import { randomStream } from "../core/random";
import { copyOf, floats } from "../core/scratch";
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
  { lower, upper }: Bounds,
  x: Float64Array,
  sizes: Float64Array,
  share: number,
  read: Reading,
): Float64Array {
  const base = copyOf(read(x));
  const terms = floats(base.length).fill(NaN);
  const change = floats(base.length);
  const steps = floats(lower.length);
  const moved = copyOf(x);
  for (let direction = 0; direction < DIRECTIONS; direction++) {
    const random = randomStream(0, direction);
    for (let j = 0; j < steps.length; j++) {
      const draw = random() - 0.5;
      const reach = share * Math.min(sizes[j], (upper[j] - lower[j]) / (2 * share));
      steps[j] = reach * (draw + (draw < 0 ? -0.5 : 0.5));
    }
    change.fill(Infinity);
    for (let sign = 1; sign >= -1; sign -= 2) {
      for (let j = 0; j < steps.length; j++) {
        const step = sign * steps[j];
        moved[j] = x[j] + (x[j] + step < lower[j] || x[j] + step > upper[j] ? -step : step);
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
