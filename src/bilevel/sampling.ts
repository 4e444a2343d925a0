import type { Box } from "../convexity/ranges";
import { REACH } from "./tuning";

/** Uniform numbers in [0, 1). */
export type Random = () => number;

/** The smallest neighbourhood that is sampled, relative to a variable's size. */
const NEAREST = 1e-3;
/** The usual one for an unbounded variable ends here; one draw in four goes out to REACH. */
const FARTHEST = 30;

/**
 * A point of the box. A third of the draws are uniform, a third favour the bounds, where concave problems
 * have their optima, and a third lie around `centre` at a random scale, as all do in an unbounded direction.
 */
export function samplePoint(
  box: Box,
  centre: ArrayLike<number>,
  units: ArrayLike<number>,
  random: Random,
): Float64Array {
  const kind = Math.floor(3 * random());
  const farthest = kind === 1 && random() < 0.75 ? REACH : FARTHEST;
  const radius = kind === 0 ? farthest ** random() : NEAREST * (farthest / NEAREST) ** random();
  return Float64Array.from(centre, (middle, j) => {
    const lower = box.lower[j];
    const upper = box.upper[j];
    if (kind === 1 && random() < 2 / 3) {
      const bound = random() < 0.5 ? lower : upper;
      if (Number.isFinite(bound)) return bound;
    }
    if (kind < 2 && Number.isFinite(upper - lower)) return lower + (upper - lower) * random();
    const step = radius * (units[j] + Math.abs(middle));
    const from = Math.max(lower, middle - step);
    return from + (Math.min(upper, middle + step) - from) * random();
  });
}
