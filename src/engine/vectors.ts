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
