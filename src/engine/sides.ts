import type { Program, Side } from "./program";

export { signOf } from "./portable/stage";

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function boundOf(box: Box, side: Side): number {
  return side & 1 ? box.upper[side >> 1] : box.lower[side >> 1];
}

/** How far x is inside a bound. */
export function distance(box: Box, x: Float64Array, side: Side): number {
  const j = side >> 1;
  return side & 1 ? box.upper[j] - x[j] : x[j] - box.lower[j];
}

/** The box with one side held at zero. x is moved onto that bound. */
export function closing(box: Box, side: Side, x: Float64Array): Box {
  const [lower, upper] = [box.lower.slice(), box.upper.slice()];
  x[side >> 1] = lower[side >> 1] = upper[side >> 1] = boundOf(box, side);
  return { lower, upper };
}

/** Moves x at least `margin` inside its bounds, relative to their size and to the room between them. */
export function pushInside(box: Box, x: Float64Array, margin: number, from = 0): void {
  for (let j = from; j < x.length; j++) {
    const lower = box.lower[j];
    const upper = box.upper[j];
    const room = upper - lower;
    if (lower > -Infinity)
      x[j] = Math.max(x[j], lower + margin * Math.min(room, Math.max(1, Math.abs(lower))));
    if (upper < Infinity)
      x[j] = Math.min(x[j], upper - margin * Math.min(room, Math.max(1, Math.abs(upper))));
  }
}

/** The largest product of a pair's two sides, and the largest of the smaller sides. */
export interface Gaps {
  readonly product: number;
  readonly overlap: number;
}

export function pairGaps(program: Program, x: Float64Array): Gaps {
  let product = 0;
  let overlap = 0;
  for (let p = 0; p < program.ySide.length; p++) {
    const y = distance(program, x, program.ySide[p]);
    const w = distance(program, x, program.wSide[p]);
    product = Math.max(product, y * w);
    overlap = Math.max(overlap, Math.min(y, w));
  }
  return { product, overlap };
}

/** A copy of x in which each pair whose product exceeds `most` has its smaller side at zero, if there is such a pair. */
export function closePairs(program: Program, x: Float64Array, most: number): Float64Array | undefined {
  let closed: Float64Array | undefined;
  for (let p = 0; p < program.ySide.length; p++) {
    const y = distance(program, x, program.ySide[p]);
    const w = distance(program, x, program.wSide[p]);
    if (y * w <= most) continue;
    const side = y < w ? program.ySide[p] : program.wSide[p];
    (closed ??= x.slice())[side >> 1] = boundOf(program, side);
  }
  return closed;
}
