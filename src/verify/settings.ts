// The constants of the verifier. The tolerance of "solved" itself is in core/tolerances.ts.

// The first test, which reads no guessed unit

/** What rounding explains, as a share of the probed terms: a few ulps, and room for the probe's low estimate. */
export const NOISE = 1e-14;
/** Probes this narrow stay in every function's domain, and still rise above rounding. */
export const NARROW_PROBE = 1e-9;
/** Probes this wide see curvature: a double root passes within 2e-4 of its variables' sizes. */
export const WIDE_PROBE = 0.03;
/** The moves of one direction may cancel in a function by chance, but hardly those of two. */
export const DIRECTIONS = 2;
/**
 * A function that is no polynomial passes on the terms of its argument only up to this multiple of the argument.
 * Beyond that the argument has no digits left, and a slope near a pole would excuse any error.
 */
export const MOST_CANCELLED = 1e9;
/** Where the rounding of the multipliers' terms is more than this share of the costs, a balance shows nothing. */
export const DROWNED = 1e-5;
/** A slope that is more than this share of its terms is small only because they are. */
export const UNBALANCED = 1e-4;
/**
 * A minimum is near if a step of this share of a variable's size turns the slope, and makes it so many times as steep.
 * The long step is for a minimum as flat as x⁴'s.
 */
export const TURNS = [
  { step: 1e-4, steeper: 0 },
  { step: WIDE_PROBE, steeper: 100 },
];
/** Stands for a tail that has underflowed, as exp's does below −745, so that its sign survives. */
export const FAINTEST = 1e-150;
/** What that may have become after a few multiplications. */
export const FAINT = 1e-100;

// The second test, which may only refuse

/** A small variable counts as this share of its unit, which errs on the strict side of an estimate. */
export const FLOOR = 0.1;
/** A variable at zero shows nothing of its size, and counts as this many units: the upper end of the estimate. */
export const ZERO_SIZE = 5;
/** Beyond this many units a variable excuses no more error in a row: far enough out, any contradiction looks small. */
export const CEILING = 100;
/** Second test: the share of the objective that multiplier × slack may be, for a slack too large to pass for an error. */
export const HIDDEN_OBJECTIVE = 1e-9;
/** The same for a slack that would pass for one. */
export const NEARLY_ACTIVE = 1e-4;

// "infeasible"

/** The contradiction must stand clear of the rounding in the numbers that show it. */
export const CLEARANCE = 1e-9;
/** A violation is locally least if moving any variable by its own size would mend less than this share of it. */
export const MENDABLE = 1e-3;

// "unbounded"

/** A ray that is feasible out to here, in its variables or its objective, is taken to go on for ever. */
export const ENDLESS = 1e100;
/** It takes this many steps at the least to show a trend. */
export const LEAST_STEPS = 3;
/** The steps grow, so an objective levels off if one gains less than this share of the last. A logarithm's does not. */
export const STEADY = 0.9;
/** A gain that is steady but too small to get anywhere is no ray either. */
export const MOST_STEPS = 40;
