// The constants of the searches that explain a failure.

// Conflicts

/** The search over branches stops after this many iterations, so that a hopeless model fails quickly. */
export const SEARCH_ITERATIONS = 200;
/** The search for a smaller conflict is only a courtesy, and stops after this many iterations. */
export const SHRINK_ITERATIONS = 100;
/** A weight below this share of the largest is the barrier's residue on a row that plays no part. */
export const NEGLIGIBLE = 1e-7;
/** Without a proof, only the rows with this share of the largest weight are named. */
export const HEAVY = 0.01;
/** Each pass makes the weights cancel to several more digits, in at most so many steps. */
export const SHARPENINGS = 3;
export const SHARPENING_STEPS = 2000;

// Domains

/** Each round reaches one level further into functions of functions, or shakes harder. */
export const DOMAIN_ROUNDS = 8;
/** How far inside a function's domain its argument is asked to go; a domain that is smaller still is met halfway. */
export const DOMAIN_MARGIN = 0.01;
/** exp, sinh and cosh overflow near 710; this leaves room for what multiplies them. */
export const LARGEST_EXPONENT = 30;

// Messages

/** More names than this do not help to find a cause. */
export const MOST_NAMED = 3;
/** exp, tanh and their like have a slope of about 1 where they are alive. */
export const DEAD_SLOPE = 1e-12;
