import { randomStream } from "../core/random";
import type { Forms } from "./forms";
import type { Lowered } from "../compile/lower";
import { OFF_CENTRE } from "../compile/settings";

/** Settles the units for a solve from `given` or the model's own starts, and returns the start of either method. */
export function coldStart(
  forms: Forms,
  parameters: Float64Array,
  given: ArrayLike<number> = [],
): Float64Array {
  const { lowered, path } = forms;
  lowered.unitCache.at(parameters);
  const x = offCentre(lowered, given);
  lowered.prepare(x);
  const reach = path.reachFrom(lowered.start);
  return reach && lowered.widenUnits(reach) ? offCentre(lowered, given) : x;
}

/** Moves each nonlinear variable without a start of its own a little, since 0 is so often a point of symmetry. */
function offCentre(lowered: Lowered, given: ArrayLike<number>): Float64Array {
  const x = lowered.startOf(given);
  const { variables } = lowered.problem;
  const isNonlinear = lowered.evaluator.curvedVariables();
  if (!isNonlinear.includes(1)) return x;
  const { lower, upper } = lowered.presolve;
  const units = lowered.units.variables;
  const costAt = (point: Float64Array): number => lowered.sign * lowered.functions.objectiveAt(point);
  const cost = costAt(x);
  for (let share = OFF_CENTRE; ; share *= OFF_CENTRE) {
    const random = randomStream(0, 0);
    const moved = lowered.startOf(
      x.map((value, j) => {
        if (variables[j].definition !== undefined) return NaN;
        if (!isNonlinear[j] || variables[j].start !== undefined || Number.isFinite(given[j])) return value;
        const step = share * (1 + random()) * Math.min(units[j], upper[j] - lower[j]);
        return upper[j] - value >= value - lower[j] ? value + step : value - step;
      }),
    );
    // The units may be far too large, and then so is the move.
    if (!(costAt(moved) - cost > Math.abs(cost) + lowered.units.objective) || share < 1e-9) return moved;
  }
}
