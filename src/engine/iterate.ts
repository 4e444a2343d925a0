import type { Functions } from "../autodiff/functions";

import { floats } from "../linalg/storage";
import type { Box } from "./sides";

/** Steep enough to hold a variable at its bound, and not so steep that it swamps a matrix. */
const STEEP = 1e10;

/** A point with the values of the functions there. */
export class Sample {
  readonly x: Float64Array;
  readonly rows: Float64Array;
  objective = 0;

  constructor(n: number, m: number) {
    this.x = floats(n);
    this.rows = floats(m);
  }

  /** False where a function is undefined. */
  evaluate(functions: Functions): boolean {
    this.objective = functions.values(this.x, this.rows);
    return Number.isFinite(this.objective) && allFinite(this.rows);
  }
}

/** The first derivatives at the point that was last evaluated. */
export class Slopes {
  readonly gradient: Float64Array;
  readonly jacobian: Float64Array;
  private readonly start: Int32Array;
  private readonly column: Int32Array;

  constructor(functions: Functions) {
    this.start = functions.jacobianPattern.start;
    this.column = functions.jacobianPattern.column;
    this.gradient = floats(functions.n);
    this.jacobian = floats(this.column.length);
  }

  /** False where a derivative is undefined, unless it is by a variable at a bound, as that of √x at 0. */
  evaluate(functions: Functions, x: Float64Array, { lower, upper }: Box): boolean {
    const { gradient, jacobian, column } = this;
    functions.derivatives(gradient, jacobian);
    if (allFinite(gradient) && allFinite(jacobian)) return true;
    const isHeld = (j: number): boolean => x[j] === lower[j] || x[j] === upper[j];
    for (let j = 0; j < gradient.length; j++) if (isHeld(j)) gradient[j] = tame(gradient[j]);
    for (let e = 0; e < jacobian.length; e++) if (isHeld(column[e])) jacobian[e] = tame(jacobian[e]);
    return allFinite(gradient) && allFinite(jacobian);
  }

  /** out = weight·∇f + Jᵀλ. */
  lagrangian(weight: number, multipliers: Float64Array, out: Float64Array): void {
    const { start, column, gradient, jacobian } = this;
    for (let j = 0; j < gradient.length; j++) out[j] = weight * gradient[j];
    for (let i = 0; i < start.length - 1; i++) {
      const multiplier = multipliers[i];
      if (multiplier === 0) continue;
      for (let e = start[i], end = start[i + 1]; e < end; e++) out[column[e]] += multiplier * jacobian[e];
    }
  }

  /** out = J·d. */
  rowChanges(d: Float64Array, out: Float64Array): void {
    const { start, column, jacobian } = this;
    for (let i = 0; i < start.length - 1; i++) {
      let total = 0;
      for (let e = start[i], end = start[i + 1]; e < end; e++) total += jacobian[e] * d[column[e]];
      out[i] = total;
    }
  }
}

/** A finite stand-in for a slope: steep with the same sign, or 0 if there is no sign. */
export function tame(slope: number): number {
  return Number.isFinite(slope) ? slope : STEEP * Math.sign(slope) || 0;
}

export function allFinite(values: Float64Array): boolean {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * 0;
  return total === 0;
}
