import type { Side } from "./program";

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** +1 for a lower bound and -1 for an upper one: the slope of `distance`. */
export function signOf(side: Side): number {
  return 1 - 2 * (side & 1);
}

export function boundOf(box: Box, side: Side): number {
  return side & 1 ? box.upper[side >> 1] : box.lower[side >> 1];
}

/** How far x is inside a bound. */
export function distance(box: Box, x: Float64Array, side: Side): number {
  const j = side >> 1;
  return side & 1 ? box.upper[j] - x[j] : x[j] - box.lower[j];
}

/** Moves x at least `margin` inside its bounds, relative to their size and to the room between them. */
export function pushInside(box: Box, x: Float64Array, margin: number, from = 0, to: number = x.length): void {
  for (let j = from; j < to; j++) {
    const lower = box.lower[j];
    const upper = box.upper[j];
    const room = upper - lower;
    if (lower > -Infinity)
      x[j] = Math.max(x[j], lower + margin * Math.min(room, Math.max(1, Math.abs(lower))));
    if (upper < Infinity)
      x[j] = Math.min(x[j], upper - margin * Math.min(room, Math.max(1, Math.abs(upper))));
  }
}
