import { randomStream } from "../core/random";
import type { Forms } from "./forms";
import type { Lowered } from "./lower";

/** Enough to break a symmetry, and too little to matter otherwise. */
const OFF_CENTRE = 0.003;

/** Settles the units for a solve from `given` or the model's own starts, and returns the start of either method. */
export function coldStart(
  { lowered, path }: Forms,
  parameters: Float64Array,
  given: ArrayLike<number> = [],
): Float64Array {
  lowered.unitCache.at(parameters);
  const x = offCentre(lowered, lowered.startOf(given), given);
  lowered.prepare(x);
  const reach = path.reachFrom(lowered.start);
  return reach && lowered.widenUnits(reach) ? offCentre(lowered, lowered.startOf(given), given) : x;
}

/** Moves each nonlinear variable without a start of its own a little, since 0 is so often a point of symmetry. */
function offCentre(lowered: Lowered, x: Float64Array, given: ArrayLike<number>): Float64Array {
  const { variables } = lowered.problem;
  const isNonlinear = lowered.evaluator.curvedVariables();
  if (!isNonlinear.includes(1)) return x;
  const { lower, upper } = lowered.presolve;
  const units = lowered.units.variables;
  const random = randomStream(0, 0);
  const moved = x.map((value, j) => {
    if (variables[j].definition !== undefined) return NaN;
    if (!isNonlinear[j] || variables[j].start !== undefined || Number.isFinite(given[j])) return value;
    const step = OFF_CENTRE * (1 + random()) * Math.min(units[j], upper[j] - lower[j]);
    return upper[j] - value >= value - lower[j] ? value + step : value - step;
  });
  return lowered.startOf(moved);
}
