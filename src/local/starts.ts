import type { Lowered } from "../compile/lower";
import type { VariableData } from "../core/problem";
import { randomStream } from "../core/random";
import { reachFrom } from "../engine/reach";
import type { Instance } from "./instance";

/** A range of more units than this is a stand-in for "no bound", and says little about where solutions lie. */
const WIDE = 1e3;
/** The reach of successive starts around the user's own, relative to each variable's size. */
const REACHES = [1, 10, 3, 100, 0.3];

/** Enough to break a symmetry, and too little to matter otherwise. */
const OFF_CENTRE = 0.003;

/** Start number k ≥ 1 for a seed. Variables that a rewrite added are left NaN, to follow from the others. */
export function randomStart(
  variables: readonly VariableData[],
  units: Float64Array,
  seed: number,
  k: number,
  centre: ArrayLike<number> = [],
): Float64Array {
  const random = randomStream(seed, k);
  const reach = REACHES[(k - 1) % REACHES.length];
  return Float64Array.from(variables, ({ lower, upper, start, definition }, j) => {
    if (definition !== undefined) return NaN;
    if (upper - lower <= WIDE * units[j]) return lower + random() * (upper - lower);
    const middle = Math.min(upper, Math.max(lower, Number.isFinite(centre[j]) ? centre[j] : (start ?? 0)));
    const radius = reach * Math.max(units[j], Math.abs(middle));
    const from = Math.max(lower, middle - radius);
    return from + random() * (Math.min(upper, middle + radius) - from);
  });
}

/** Settles the units for a solve from `given` or the model's own starts, and returns its start. */
export function coldStart(instance: Instance, given: ArrayLike<number>): Float64Array {
  const { lowered, path } = instance.forms;
  lowered.unitCache.at(instance.parameters);
  const x = offCentre(lowered, lowered.startOf(given), given);
  instance.prepare(x);
  const reach = reachFrom(lowered.program, path.projection, lowered.start);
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
