import { ROUNDING } from "../core/tolerances";
import { GLOBAL } from "./settings";

/** Bounds on the quantities of a relaxation: its variables first, and then the functions that it restricts. */
export interface Bounds {
  readonly lower: number[];
  readonly upper: number[];
}

/** One half of a disjunction: the function sign·(quantity − zero), which a branch keeps at zero or below. */
export interface BranchSide {
  readonly quantity: number;
  readonly sign: number;
  readonly zero: number;
}

/** A disjunction to branch on: at least one side is not positive. A pair, an integer and a spatial branch are all such. */
export interface Split {
  /** The same for all splits of one pair or one variable. */
  readonly id: number;
  readonly sides: readonly [BranchSide, BranchSide];
}

/** The conditions that a relaxation drops, and that branching restores: complementarity and integrality. */
export interface Choices {
  /** With the ids from 0 up. */
  readonly pairs: readonly Split[];
  readonly integers: readonly number[];
}

export function copyOf({ lower, upper }: Bounds): Bounds {
  return { lower: lower.slice(), upper: upper.slice() };
}

export function valueOf({ quantity, sign, zero }: BranchSide, values: ArrayLike<number>): number {
  return sign * (values[quantity] - zero);
}

/** The most that a side can be within `bounds`. */
export function reachOf(side: BranchSide, bounds: Bounds): number {
  return valueOf(side, side.sign > 0 ? bounds.upper : bounds.lower);
}

/** Keeps `side` at `most` or below. False if that leaves its quantity no value. */
export function hold(
  { quantity, sign, zero }: BranchSide,
  { lower, upper }: Bounds,
  most: number = 0,
): boolean {
  if (most === Infinity) return true;
  const limit = zero + sign * most;
  if (sign > 0) upper[quantity] = Math.min(upper[quantity], Math.max(limit, lower[quantity]));
  else lower[quantity] = Math.max(lower[quantity], Math.min(limit, upper[quantity]));
  return !exceeds({ quantity, sign, zero: limit }, { lower, upper });
}

/** Whether `side` is positive throughout `bounds`, and by more than a solver can tell. A floor of 1e-12 is none. */
function exceeds(side: BranchSide, bounds: Bounds): boolean {
  return (
    valueOf(side, side.sign > 0 ? bounds.lower : bounds.upper) > roundingOf(side) + GLOBAL.highsTolerance
  );
}

function roundingOf({ zero }: BranchSide): number {
  return ROUNDING * Math.abs(zero);
}

/** `root` with `held` kept from being positive, and then each side whose partner is. Undefined if nothing is left. */
export function narrowed(root: Bounds, held: readonly BranchSide[], { pairs }: Choices): Bounds | undefined {
  const bounds = copyOf(root);
  if (root.lower.some((least, q) => least > root.upper[q])) return undefined;
  if (!held.every((side) => hold(side, bounds))) return undefined;
  for (const { sides } of pairs) {
    if (exceeds(sides[0], bounds) && !hold(sides[1], bounds)) return undefined;
    if (exceeds(sides[1], bounds) && !hold(sides[0], bounds)) return undefined;
  }
  return bounds;
}

/** Copies to `bounds` the pairs and integers that `implied` has decided. Other implied bounds would spoil a warm start. */
export function impose({ pairs, integers }: Choices, implied: Bounds, bounds: Bounds): void {
  for (const { sides } of pairs) for (const side of sides) if (!isOpen(side, implied)) hold(side, bounds);
  for (const j of integers) [bounds.lower[j], bounds.upper[j]] = [implied.lower[j], implied.upper[j]];
}

function isOpen(side: BranchSide, bounds: Bounds, tolerance: number = 0): boolean {
  return reachOf(side, bounds) > roundingOf(side) + tolerance;
}

/** Variable j is at most `below`, or at least `above`. */
export function cut({ pairs }: Choices, j: number, below: number, above: number): Split {
  const sides: [BranchSide, BranchSide] = [
    { quantity: j, sign: 1, zero: below },
    { quantity: j, sign: -1, zero: above },
  ];
  return { id: pairs.length + j, sides };
}

/** The splits that `bounds` have not decided. An integer is split at its place in `values`. */
export function openSplits(choices: Choices, bounds: Bounds, values: ArrayLike<number>): Split[] {
  const splits = choices.pairs.filter(({ sides }) =>
    sides.every((side) => isOpen(side, bounds, GLOBAL.highsTolerance)),
  );
  for (const j of choices.integers) {
    if (bounds.lower[j] >= bounds.upper[j]) continue;
    const below = Math.max(bounds.lower[j], Math.min(Math.floor(values[j] || 0), bounds.upper[j] - 1));
    splits.push(cut(choices, j, below, below + 1));
  }
  return splits;
}

/** The product of a split's sides, which is positive where `values` satisfy neither. */
export function violationOf({ sides }: Split, values: ArrayLike<number>): number {
  return Math.max(0, valueOf(sides[0], values)) * Math.max(0, valueOf(sides[1], values)) || 0;
}

export function isViolated(split: Split, values: ArrayLike<number>, tolerance: number): boolean {
  return split.sides.every((side) => valueOf(side, values) > tolerance);
}

export function mostViolated(splits: readonly Split[], values: ArrayLike<number>): Split {
  return splits.reduce((worst, split) =>
    violationOf(split, values) > violationOf(worst, values) ? split : worst,
  );
}

/** The side that `values` come nearer to satisfying, and the other. */
export function byNearness({ sides: [a, b] }: Split, values: ArrayLike<number>): [BranchSide, BranchSide] {
  return valueOf(b, values) < valueOf(a, values) ? [b, a] : [a, b];
}
