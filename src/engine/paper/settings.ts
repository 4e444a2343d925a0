/** The tuning constants of the paper's method. Those that the paper names are options, in core/paper-options.ts. */

/** Bringing a model to the form (1.5), with a start in X₁. */
export const FORM = {
  /** How far inside its bounds a variable starts. On a bound, a row would be active whatever its multiplier. */
  startMargin: 0.1,
  /** How far below zero an equality starts under a barrier, at the least. */
  leastRoom: 0.01,
  /** How far beyond a bound the functions are probed: well past rounding, and as far as iterates stray. */
  probeDistance: 0.1,
  /** Each probe evaluates the whole model. A bound that is still in doubt after so many is kept. */
  mostProbes: 200,
  /** The factor on a relaxed φ row. Its penalty is then small beside the objective's slopes, which are of order 1. */
  relaxedScale: 0.01,
} as const;

export const STOP = {
  /** Steps that gain nothing but rounding still update B, which sometimes frees the run within this many. */
  mostIdleSteps: 30,
  /** A point with this error in the scaled problem may well pass the verifier. */
  nearlyExact: 1e-6,
} as const;

/** Algorithm A, and the projection as printed. */
export const ACTIVE_SET = {
  /** D for rows that are dependent: far above rounding in AᵀA for scaled rows, and far below any tolerance. */
  regularisation: 1e-12,
  /**
   * The least ϱᵢ far from a K-T point. With none, the steps jam against a row whose estimate has the wrong
   * sign; with 10, d₁ pulls the iterates towards rows that are nowhere near active.
   */
  leastMultiplier: 0.1,
} as const;

export const BFGS = {
  /** A dense B makes an iteration cost the cube of the size: a few tenths of a second at this limit. */
  denseLimit: 1000,
  /** Powell's value: the update keeps at least this share of the curvature that B had along the step. */
  damping: 0.2,
  /** The steps that B remembers past the dense limit. Each costs two more steps of conjugate gradients. */
  memory: 6,
} as const;

/** The steps of the weighted projection. Its barrier also follows BARRIER of the default method. */
export const WEIGHTED = {
  /** A row is centred no nearer to zero than this many of its roundings, or its sign would be chance. */
  leastRoundings: 30,
  /** The barrier of μ outweighs, this many times, all that the φ rows can pull on it. Below 1, μ collapses. */
  muWeight: 3,
  /**
   * A correction d₁ costs a solve and no factorisation. They go on while each cuts the rows' error to this share. A curved
   * equality must be met to within ν/c to stay in X₁, which may take five digits.
   */
  mostCorrections: 25,
  correctionGain: 0.9,
  /** An error below this share of a row's distance from zero needs no correction. */
  leastCorrection: 1e-3,
  /** Step 4 adds this many times the shift of Step 3 to B, and at least the least. That turns d₀ towards the projected gradient. */
  dampingGrowth: 100,
  leastDamping: 1e-4,
  /** The shift then fades by this factor at each step, like a trust region that grows again. */
  dampingFade: 0.1,
} as const;

/** When the weighted projection raises c, and lowers ν and the target of √μ. */
export const STAGES = {
  /** The first ν, for an objective whose slopes are of order 1, and the first target as a share of √μ₁. */
  firstNu: 0.1,
  firstRoot: 0.3,
  /** Relaxed pairs begin wider, with μ at ten times ν as in the default method, so that the objective picks the branches. */
  firstRelaxedRoot: 1,
  /** At the start and when c rises, ν is at least this share of the penalty for each row. */
  nuOverPenalty: 0.03,
  /** Below these, rounding outweighs the barrier, and the sides of a pair are far within any tolerance. */
  leastNu: 1e-15,
  leastRoot: 1e-14,
  /** √μ is at its target when within this factor. */
  nearRoot: 1.5,
  /** A stage also ends when a long step gains less than this share of the duality gap, or after so many steps. */
  slowGain: 0.1,
  mostSteps: 50,
  /** c is too small for a penalised row whose π is below this share of c, and which is so many times ν/c from zero. */
  saturated: 0.1,
  saturatedWidths: 3,
  /** A model may have no point with yw = μ. That explains a violation of this many times √μ, and the target then falls. */
  violationOverRoot: 5,
  rootFall: 0.4,
  /** With relaxed pairs only the lowering of the equalities explains one. This is ten times that lowering. */
  violationOverMu: 0.1,
  /** Any other such row makes c grow, at most once in so many steps, and up to more than any scaled multiplier. */
  penaltyGrowth: 5,
  penaltyWait: 3,
  mostPenalty: 1e10,
} as const;
