import type { VariableData } from "../core/problem";
import { randomStream } from "../core/random";
import { REACHES, WIDE_RANGE } from "./settings";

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
    if (upper - lower <= WIDE_RANGE * units[j]) return lower + random() * (upper - lower);
    const middle = Math.min(upper, Math.max(lower, Number.isFinite(centre[j]) ? centre[j] : (start ?? 0)));
    const radius = reach * Math.max(units[j], Math.abs(middle));
    const from = Math.max(lower, middle - radius);
    return from + random() * (Math.min(upper, middle + radius) - from);
  });
}
