// The tuning constants of sensitivities, gradients and covariances. All apply to scaled, dimensionless numbers.
import { ROUNDING } from "../core/tolerances";

/** A rate or a multiplier below this share of its like is zero. A verified solution is no more exact. */
export const ZERO = 1e-7;

/** The solution's relative error, times this, is the least slack, multiplier or curvature that can be trusted. */
export const ERROR_MARGIN = 100;

/** Limits on that least slack: an exact solution tells a bound 5 away from 1e9, and no error excuses a real gap. */
export const SLACK = { least: 1e-11, most: 1e-8 };

/** Of a slack and its multiplier, or of the sides of a pair, one is clearly positive at this many times the other. */
export const CLEAR_RATIO = 10;

/** Limits on what a solve leaves in multipliers that should be zero, as a share of the largest stationarity equation. */
export const MULTIPLIER_NOISE = { least: 1e-11, most: 1e-6 };

/** An equation `holds` within this share of its terms, far looser than any solve. Sizes spread in `passes` sweeps. */
export const SIZING = { holds: 1e-4, passes: 20 };

/** The adjoint solves that a gradient may spend on weakly active constraints. More of those are tested in groups. */
export const MAX_PROBES = 16;

/** Parameters in doubt are tested together along two `directions`, both ways, which pays for more than `least` of them. */
export const GROUP = { least: 8, directions: 2 };

/** Each pass of Ruiz's scaling halves the logarithm of the spread in scale. It ends at factors within `settled`. */
export const SCALING = { passes: 10, settled: 2 };

/** Limits on the regularisation of the Hessian. Curvature below it counts as none. */
export const PRIMAL_SHIFT = { least: 1e-10, most: 1e-6 };

/** Lets redundant constraints be factored. It is small, as a long chain of equations is ill-conditioned too. */
export const DUAL_SHIFT = 1e-12;

/** Iterative refinement goes on while it halves the residual, and long enough for a ray to stand out if it does not. */
export const REFINEMENTS = { least: 3, most: 50 };

/** A residual above this share of the right-hand side means that the equations have no solution. */
export const CONSISTENT = 1e-6;

/** The residual that the roundings of a solve leave, as a share of the solution. */
export const RESIDUAL_NOISE = 10 * ROUNDING;

/** Block pivoting is quick but may cycle, so later rounds change one constraint, the first (Murty's rule). */
export const PIVOT_ROUNDS = { block: 12, most: 300 };

/** A search over branches may factor about `entries` entries, which takes a second or two, within these counts. */
export const FACTORISATIONS = { entries: 2e7, least: 50, most: 20_000 };
