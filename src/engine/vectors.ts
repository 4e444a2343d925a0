// Loops over dense vectors. V8 compiles these small functions much sooner than a long method that holds the same loop.
import { ROUNDING } from "../core/tolerances";
import { largest } from "../linalg/largest";

export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let total = 0;
  for (let j = 0; j < length; j++) total += a[j] * b[j];
  return total;
}

export function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

/** How far rounding may move a scaled row at the point z. */
export function roundingAt(z: Float64Array): number {
  return ROUNDING * Math.max(1, largest(z));
}

/** a + t·b. */
export function add(a: Float64Array, b: Float64Array, t = 1): Float64Array {
  const sum = new Float64Array(a.length);
  for (let j = 0; j < a.length; j++) sum[j] = a[j] + t * b[j];
  return sum;
}

/** Makes `out` equal to s·out + t·b over b's length, and returns it. */
export function combineInto(out: Float64Array, s: number, b: Float64Array, t: number): Float64Array {
  for (let j = 0; j < b.length; j++) out[j] = s * out[j] + t * b[j];
  return out;
}

/** Multiplies the first entries of `out` by `factors`, and returns it. */
export function scaleBy(out: Float64Array, factors: Float64Array): Float64Array {
  for (let j = 0; j < factors.length; j++) out[j] *= factors[j];
  return out;
}

/** Sets to zero the entries of `out` whose flag is 0, and returns it. */
export function keepOnly(out: Float64Array, flags: Uint8Array): Float64Array {
  for (let j = 0; j < flags.length; j++) if (!flags[j]) out[j] = 0;
  return out;
}

/** The entries at these indices, with 0 for −0. */
export function gather(values: Float64Array, indices: readonly number[]): Float64Array {
  const entries = new Float64Array(indices.length);
  for (let k = 0; k < entries.length; k++) entries[k] = values[indices[k]] + 0;
  return entries;
}

/** Adds terms[k] to out[indices[k]]: the transpose of `gather`. */
export function addAt(out: Float64Array, indices: readonly number[], terms: Float64Array): void {
  for (let k = 0; k < indices.length; k++) out[indices[k]] += terms[k];
}
