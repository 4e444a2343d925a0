// The constants of the lowering. They decide how many iterations a solve takes, and never its verdict.

// Presolve

/** Two bounds this close, relative to the terms that they come from, are taken to be equal. */
export const SAME = 1e-11;
/** A side of a pair forces the other to zero only if it is this share of its unit, well above what would pass for zero. */
export const CLEAR = 1e-4;
/** Each pass costs one sweep over the rows, and almost all reductions come in the first few. */
export const MAX_PASSES = 12;
/** A side of a pair this near its bound may carry a multiplier. The verifier has the last word. */
export const AT_BOUND = 1e-6;

// Scaling

/** A narrow range far from zero is its variable's unit, down to this share of the value, where rounding would show. */
export const NARROWEST = 1e-4;
/** A path copes with a solution that is this many units from zero. */
export const WIDEST = 10;
/** The engine copes with units that are off by this factor. */
export const TOLERATED = 1e3;
/** A run is repeated in finer units at most so often. Each time gains some ten digits on a far start. */
export const RESCALINGS = 3;
/** The engine sees no finite bound beyond this. */
export const FURTHEST = 1e100;
/** A row is not scaled up beyond this value: a flat function far from its bound is not a small one. */
export const LARGEST_VALUE = 100;
/** Beyond this a factor says more about an unlucky point than about the model's units. */
export const MAX_FACTOR = 1e8;
/** How far the second sample lies from the start, relative to each variable's size. */
export const PROBE = 1;

// The start

/** How far inside its bounds a variable starts. Nearer, and the first steps are cut short. */
export const START_MARGIN = 0.03;
/** Enough to break a symmetry, and too little to matter otherwise. */
export const OFF_CENTRE = 0.003;
