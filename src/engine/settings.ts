/** The tuning constants of the default method. All refer to the scaled Program, so they are pure numbers. */

/** The inertia correction δS of a KKT system, after Algorithm IC of Wächter and Biegler (2006). */
export const INERTIA = {
  /** With no earlier δ to go by, the search begins here and grows quickly. */
  first: 1e-4,
  firstGrowth: 100,
  /** Otherwise it begins at the last δ over `decay`, or at `retry` times one that has just failed, and is finer. */
  decay: 3,
  retry: 4,
  growth: 8,
  /** Below the least, δ is lost in rounding. A matrix that needs more than the most has entries that are not finite. */
  least: 1e-12,
  most: 1e20,
  /** The entry of S for a variable without curvature. */
  leastScale: 1e-4,
} as const;

/** Solves with a Hessian that is known only by its products. */
export const PRODUCTS = {
  /** So many products with random signs give the length of each row of the Hessian to within about a third. */
  probes: 4,
} as const;
