import type { VariableData } from "../core/problem";
import { randomStream } from "../core/random";

/** A range of more units than this is a stand-in for "no bound", and says little about where solutions lie. */
const WIDE = 1e3;
/** The reach of successive starts around the user's own, relative to each variable's size. */
const REACHES = [1, 10, 3, 100, 0.3];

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
