import type { IntervalBox } from "../convexity/ranges";
import { BILEVEL } from "./settings";

/**
 * A point of the box. A third of the draws are uniform, a third favour the bounds, where concave problems
 * have their optima, and a third lie around `centre` at a random scale, as all do in an unbounded direction.
 */
export function samplePoint(
  box: IntervalBox,
  centre: ArrayLike<number>,
  units: ArrayLike<number>,
  random: () => number,
): Float64Array {
  const { least, usual, reach } = BILEVEL.radius;
  const kind = Math.floor(3 * random());
  const farthest = kind === 1 && random() < 0.75 ? reach : usual;
  const radius = kind === 0 ? farthest ** random() : least * (farthest / least) ** random();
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
