import { floats } from "../wasm/storage";
import type { ScaledFunctions } from "./scaled-functions";
import { LARGEST_VALUE, MAX_FACTOR, PROBE } from "./settings";

/** Ranges for the largest gradient entry after scaling. Within its range a function keeps its unit. */
export interface SlopeRanges {
  readonly objective: readonly [number, number];
  readonly row: readonly [number, number];
  /** True to leave the variables as the model has them. */
  readonly keepsVariables?: boolean;
}

/** The engine's ν, μ and c are set for these sizes. */
export const NARROW: SlopeRanges = { objective: [3, 10], row: [1, 5] };
/** For `model.compile()`, which leaves a reasonable model as it was written. */
export const BROAD: SlopeRanges = { objective: [1, 100], row: [1, 100], keepsVariables: true };

/** A share between ½ and 1 for variable j. Its irrational stride keeps variables from moving in step, which could cancel. */
function stagger(j: number): number {
  return 0.5 + (((j + 1) * Math.SQRT2) % 1) / 2;
}

/** The factor that brings a largest gradient entry of `size` into [low, high]. */
function factorFor(size: number, range: readonly number[]): number {
  const low = range[0];
  const high = range[1];
  if (!(size > 0 && size < Infinity)) return 1;
  const factor = size > high ? high / size : size < low ? low / size : 1;
  return Math.min(MAX_FACTOR, Math.max(1 / MAX_FACTOR, factor));
}

/**
 * Corrects the scales of the objective and of each row, which come in their units, by their gradients. A gradient may
 * vanish at the start by chance, so a small one is checked against a second point nearby. Returns the least slope
 * that the scaled objective has in any variable that it depends on.
 */
export function chooseScales(
  functions: ScaledFunctions,
  x: Float64Array,
  bounds: { readonly lower: Float64Array; readonly upper: Float64Array },
  free: number,
  slopes: SlopeRanges,
): number {
  const { m, n, rowScale } = functions;
  const { start, column } = functions.jacobianPattern;
  const rows = floats(m);
  const gradient = floats(n);
  const jacobian = floats(column.length);
  /** The rows' sizes, then the objective's. */
  const sizes = floats(m + 1);
  const sample = (point: Float64Array, isProbe: boolean): void => {
    functions.values(point, rows);
    functions.derivatives(gradient, jacobian);
    const [objectiveCap, rowCap] = isProbe ? [slopes.objective[0], slopes.row[0]] : [Infinity, Infinity];
    for (let j = 0; j < free; j++) {
      const size = Math.min(Math.abs(gradient[j]), objectiveCap);
      if (size > sizes[m] && size < Infinity) sizes[m] = size;
    }
    for (let i = 0; i < m; i++) {
      for (let e = start[i]; e < start[i + 1]; e++) {
        const size = column[e] < free ? Math.min(Math.abs(jacobian[e]), rowCap) : 0;
        if (size > sizes[i] && size < Infinity) sizes[i] = size;
      }
    }
  };
  sample(x, false);
  const atStart = gradient.slice();
  const nearby = x.slice();
  for (let j = 0; j < free; j++) {
    const reach = PROBE * Math.max(1, Math.abs(x[j])) * stagger(j);
    const below = x[j] - bounds.lower[j];
    const above = bounds.upper[j] - x[j];
    nearby[j] += above >= below ? Math.min(reach, above / 2) : -Math.min(reach, below / 2);
  }
  sample(nearby, true);
  const factor = factorFor(sizes[m], slopes.objective);
  functions.objectiveScale *= factor;
  for (let i = 0; i < m; i++)
    rowScale[i] *= Math.min(
      factorFor(sizes[i], slopes.row),
      Math.max(1, LARGEST_VALUE / Math.abs(rows[i])) || 1,
    );
  let gentlest = Infinity;
  for (let j = 0; j < free; j++)
    gentlest = Math.min(gentlest, Math.max(Math.abs(atStart[j]), Math.abs(gradient[j])) || Infinity);
  return factor * gentlest;
}
