import type { Floats, int, Ints } from "../../wasm/machine";
import { INTERIOR } from "../settings";

/** The objective's gradient, and the Jacobian with its pattern by row. */
export interface FirstDerivatives {
  readonly gradient: Floats;
  readonly jacobian: Floats;
  readonly start: Ints;
  readonly column: Ints;
}

export function allFinite(values: Floats): boolean {
  let total: number = 0;
  for (let i = 0, length = values.length; i < length; i++) total += values[i] * 0;
  return total === 0;
}

/** A finite stand-in for a slope: steep with the same sign, or 0 if there is no sign. */
export function tame(slope: number): number {
  return isFinite(slope) ? slope : slope > 0 ? INTERIOR.steepSlope : slope < 0 ? -INTERIOR.steepSlope : 0;
}

/** False where a derivative is undefined, unless it is by a variable at a bound, as that of √x at 0. That is tamed. */
export function tameAtBounds(slopes: FirstDerivatives, x: Floats, lower: Floats, upper: Floats): boolean {
  const { gradient, jacobian, column } = slopes;
  if (allFinite(gradient) && allFinite(jacobian)) return true;
  for (let j = 0; j < gradient.length; j++)
    if (x[j] === lower[j] || x[j] === upper[j]) gradient[j] = tame(gradient[j]);
  for (let e = 0; e < jacobian.length; e++) {
    const j = column[e];
    if (x[j] === lower[j] || x[j] === upper[j]) jacobian[e] = tame(jacobian[e]);
  }
  return allFinite(gradient) && allFinite(jacobian);
}

/** out = weight·∇f + Jᵀλ. */
export function lagrangian(slopes: FirstDerivatives, weight: number, multipliers: Floats, out: Floats): void {
  const { start, column, gradient, jacobian } = slopes;
  for (let j = 0, n = gradient.length; j < n; j++) out[j] = weight * gradient[j];
  for (let i = 0, m = start.length - 1; i < m; i++) {
    const multiplier = multipliers[i];
    if (multiplier === 0) continue;
    for (let e = start[i], end = start[i + 1]; e < end; e++) out[column[e]] += multiplier * jacobian[e];
  }
}

/** Entry i of J·d. */
export function rowChange(slopes: FirstDerivatives, i: int, d: Floats): number {
  const { start, column, jacobian } = slopes;
  let total: number = 0;
  for (let e = start[i], end = start[i + 1]; e < end; e++) total += jacobian[e] * d[column[e]];
  return total;
}

/** out = J·d. */
export function rowChanges(slopes: FirstDerivatives, d: Floats, out: Floats): void {
  for (let i = 0, m = slopes.start.length - 1; i < m; i++) out[i] = rowChange(slopes, i, d);
}
