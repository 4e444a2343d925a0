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
  /** The forcing term of an inexact Newton method. It falls with the step's square root, for a superlinear rate. */
  forcing: 0.01,
  /** Rounding keeps the squared residual above this share of the first. */
  leastResidual: 1e-20,
  /** Rounding can delay convergence well past n steps. Beyond the most, a new Newton step gains more. */
  stepsPerVariable: 3,
  mostSteps: 300,
  /** The ends of the spectrum show first, so a few steps find any negative curvature that is not slight. */
  curvatureSteps: 8,
} as const;

/** The logarithmic barrier, of weight ν. The paper's weighted projection uses these too. */
export const BARRIER = {
  /** Fraction to the boundary: a step leaves the share ν of each distance, for a fast end, but within these limits. */
  leastMargin: 1e-3,
  mostMargin: 0.05,
  /** A barrier pushes a variable with one bound away for ever. A linear term of this times ν stops it at about 1e4. */
  damping: 1e-4,
  /** A second bound beyond this is too far off to stop it. */
  distantBound: 1e10,
  /** A multiplier stays within this factor of ν/distance, which keeps the matrix near the barrier's Hessian (Ipopt's κ_Σ). */
  multiplierSpread: 1e10,
  /** Multipliers above this size on average loosen the optimality test in proportion, as their rounding grows (s_max). */
  largeMultiplier: 100,
  /** A subproblem is solved when its error is below this many times ν (κ_ε), or below the least that rounding allows. */
  errorOverNu: 10,
  leastError: 1e-9,
  /** A small gain says that the centre is near only after a step of this length. */
  longStep: 0.5,
  /** From one subproblem to the next, ν and μ fall by a factor between these two. */
  slowestFall: 0.2,
  fastestFall: 0.03,
  /** Iterates beyond this size have lost the digits that a tolerance of 1e-6 needs, and count as diverging. */
  diverged: 1e12,
} as const;

/** The sequence of subproblems: how ν and the Scholtes parameter μ begin, fall and end. */
export const SCHEDULE = {
  /** At first, ν times the number of barrier terms is about this plus the total violation, or it would drown the objective. */
  firstGap: 10,
  mostFirstNu: 1,
  /** Moving a start inside its bounds violates rows by less than this. Many such say little about its distance. */
  slightViolation: 0.1,
  /** The slack of a cold start is at least √ν, up to this. */
  firstSlack: 0.1,
  /** The fall doubles after a subproblem of so few iterations, and is the slowest again after one of so many. */
  easyIterations: 3,
  hardIterations: 8,
  /** μ waits until it is this many times ν. The larger that is, the more the objective picks the branches, in more steps. */
  muOverNu: 10,
  patientMuOverNu: 1e4,
  /** Most pairs choose their branch above this μ, so a patient path falls slowly until then. */
  decisiveMu: 1e-2,
  /** Below this ν, rounding outweighs the barrier. With pairs it does so sooner, and μ then falls alone. */
  leastNu: 1e-12,
  leastNuWithPairs: 1e-9,
  /** μ falls until the smaller side of every pair is below `closedSide`, or is far beyond that side's square. */
  closedSide: 1e-8,
  leastMu: 1e-22,
} as const;

/** The quadratic penalty ½cu² on the elastic variables. */
export const PENALTY = {
  /** c is this over ν. Then u = π/c falls with ν, and multipliers stay bounded where the rows leave no interior. */
  timesNu: 1e3,
  /** Below this ν, c rises faster still, so that even large multipliers leave no violation at the end. */
  steeperBelow: 1e-6,
  /** With a larger c, the D of a redundant equality is lost in rounding. */
  most: 1e17,
  /** A violation that does not halve when c rises, at a multiplier above this, is locally infeasible. */
  infeasibleMultiplier: 1e8,
} as const;

/** Newton's method on one subproblem. */
export const INTERIOR = {
  /** A subproblem that takes more iterations is not going to be solved. */
  mostIterations: 300,
  /** A step is slow if it gains less than the duality gap. Near a saddle steps are short, so a shifted one must gain this share. */
  slowIfShifted: 0.005,
  /** After this many slow steps in a row the point is as good as it gets, whatever its error. */
  mostSlowSteps: 15,
  /** Below this ν the point may be the answer, so only a small error will do. */
  exactNu: 1e-10,
  /** Divergence is believed only this far beyond the start and its distance from any row's bound. */
  beyondData: 1e3,
  /** A violation of the rows that counts as none. */
  feasible: 1e-9,
  /** Rounding alone leaves violations of this size, whatever the model's units. */
  leastViolation: 1e-11,
  /** The residual that a linear solve may leave while ν is large. Refining it costs a second solve, and saves no step. */
  roughestSolve: 1e-6,
  /** A free variable gets this curvature, times the largest multiplier, so that rounding cannot send it along a flat direction. */
  leastCurvature: 1e-14,
  /** The multiplier of a row that cannot be met may grow to this within one step, so that curvature allows for it. */
  multiplierSurge: 1e8,
  /** Stands in for an infinite slope at a bound: steep enough to hold the variable, and not enough to swamp a matrix. */
  steepSlope: 1e10,
  /** Once this many steps in a row have needed a δ, most of the next will too, so only every third tries without. */
  shiftedSteps: 2,
  unshiftedInterval: 3,
} as const;

/** What the interior method does when its steps jam. */
export const RESTORATION = {
  /** This many steps in a row, each cut this short by a bound, show a ν too small for the infeasibility. */
  shortSteps: 2,
  shortStep: 0.2,
  /** In a convex model they also show that at least this many such gains are still to be made. */
  stepsToCome: 10,
  /** ν rises by at most this factor at a time, and returns by the same. */
  nuRise: 10,
  /** This many steps in a row, each this short, show linearised rows that cannot all be met. */
  jammedSteps: 5,
  jammedStep: 0.05,
  /** A restoration lowers c until no multiplier exceeds a cap, which rises each time so that restorations cannot cycle. */
  firstCap: 100,
  capGrowth: 3,
  mostCap: 1e8,
  /** Afterwards c returns by this factor at a time. The search for a feasible point also divides ν by it. */
  penaltyGrowth: 30,
  /** The search for a feasible point begins with this ν, and raises c up to this. */
  seekingNu: 0.01,
  seekingPenalty: 1e6,
  /** It believes a least violation only if that held down to this ν. */
  convincingNu: 1e-6,
} as const;

/** The filter of Wächter and Biegler (2006), with their symbols. θ is the infeasibility. */
export const FILTER = {
  /** η_φ, and the α of (2.18). Any real decrease will do, since the Newton step is the one worth taking. */
  armijo: 1e-8,
  /** γ_θ: the share of θ that a step must remove, if that is all it achieves. */
  infeasibilityDecrease: 1e-5,
  /** One step may multiply a θ of 1 or more by this, and all steps together by the second (θ_max). */
  stepGrowth: 3,
  totalGrowth: 1e4,
  /** θ_min: below this share of the first θ, a step that promises descent has to deliver it. */
  nearlyFeasible: 1e-4,
  /** s_φ and s_θ, the exponents of the switching condition. */
  slopePower: 2.3,
  infeasibilityPower: 1.1,
  /** The merit and θ are long sums. A rise within this many of their roundings is none. */
  roundings: 10,
} as const;

export const LINE_SEARCH = {
  /** After this many halvings that hardly change θ, a direction is of no use, unless it is one of descent. */
  mostHalvings: 10,
  mostDescentHalvings: 60,
  /** A second-order correction costs a solve and no factorisation. They go on while each cuts θ to this share. */
  mostCorrections: 4,
  correctionGain: 0.9,
  /** A step that bounds cut below this is worth a second solve, for Mehrotra's correction. */
  mehrotraBelow: 0.9,
  /** One cut below this is also tried at these lengths, projected into the bounds, if that makes it so much longer. */
  projectBelow: 0.5,
  projectedLengths: [1, 1 / 3, 0.1],
  projectedGain: 1.5,
  /** A projected unknown keeps this share of its distance from the bound. */
  projectedMargin: 0.1,
} as const;

/** Mehrotra's predictor and corrector on a square equilibrium. */
export const CENTRAL = {
  /** The finishing steps are tried at these μ. */
  levels: [1e-5, 1e-8, 1e-11, 1e-14],
  /** The equations are square, so this ν and c only keep the matrix regular where they are dependent. */
  nuOverMu: 1e-10,
  penalty: 1e12,
  /** A step leaves this share of the way to a bound. */
  margin: 0.02,
  /** A predictor shorter than this shows sides too small for the rows' residual. They are widened, at most this often. */
  blockedStep: 0.03,
  mostWidenings: 3,
  /** A step along curved rows is halved until it multiplies their residual by no more than this. */
  residualGrowth: 2,
  mostHalvings: 8,
  /** A monotone problem needs far fewer steps. */
  mostSteps: 60,
} as const;

/** The finishing steps: Newton's method on an active set. */
export const FINISH = {
  /** They are tried from this ν and these products y·w on. */
  fromNu: 3e-3,
  fromProduct: 0.03,
  /** Tries that fail may cost this many iterations, plus this share of the path's own. */
  freeIterations: 3,
  iterationShare: 0.25,
  /** To guess the active set, a trend is extrapolated for this many subproblems, and for more once ν has settled. */
  earlyTrend: 2,
  lateTrend: 4,
  settledNu: 1e-8,
  /** Steps that change the set more often than this were given a poor guess. They must then end with the right signs. */
  fewChanges: 5,
  /** Room for the linear convergence at a degenerate solution. Steps that do not converge end far sooner. */
  mostSteps: 30,
  /** Quadratic convergence takes no more steps than this, and one for each change of the set. */
  regularSteps: 9,
  /** The steps are abandoned after this many that fail to halve the error, or at an error this large. */
  mostSetbacks: 2,
  hopelessError: 1e3,
  /** With the set unchanged, an error that keeps this share shows equations that have no solution. */
  stagnant: 0.7,
  /** One that changes by less than this share is in the data, and is accepted if it is negligible. */
  irreducible: 1e-3,
  /** Within tolerance the steps go on, for cheap digits, unless the last one cut the error to this share. */
  quadraticGain: 1e-4,
  /** Those of a square equilibrium are cheaper than the verifier's probes, so they go on to this many roundings. */
  squareRoundings: 4,
  /** They also go on until the error in the model's own units is within this many tolerances. */
  unscaledTolerances: 10,
  /** Regularisation in proportion to the error, as in stabilised SQP, copes with flat directions and redundant rows. */
  variableWeight: 1e-4,
  rowWeight: 1e-6,
  leastWeight: 1e-11,
  /** An earlier solution's active set is mostly regular, and with this share of them one step solves a quadratic model. */
  inheritedWeight: 1e-5,
  /** A step takes the last factors if, at the last rate, it leaves less than this share of the tolerance. */
  reuseBelow: 1e-3,
  /** How far a variable of an equilibrium may move in one step for the sake of its own pair, if it is near its bound. */
  entryStep: 0.1,
  /** A ratio test takes in one constraint at a time. After this many changes of the set, a path is quicker. */
  mostPivotChanges: 20,
  /** Curvature below minus this, along the active constraints, marks a saddle and not just a flat direction. */
  saddleCurvature: 1e-4,
  /** How often one pair may change its branch before that is cycling. Without an objective, such changes are the method. */
  mostSwaps: 2,
  mostFlatSwaps: 4,
  /** The steps leave active constraints exact, so being at a bound or across it need only allow for rounding. */
  atBound: 1e-9,
  acrossBound: 1e-12,
} as const;

/** Runs on one branch of the pairs, and the test of B-stationarity. */
export const BRANCH = {
  /** A product above this share of μ shows that the relaxation yw ≤ μ is active. The barrier alone leaves half. */
  activeProduct: 0.7,
  /** From this μ on, a failed finish is followed by a run on its branch; the next when μ has fallen by this factor. */
  fromMu: 1e-6,
  muFall: 1e-3,
  /** Such a run begins near its end, so with this ν. One with far to go gets the second, and this many iterations. */
  nearNu: 1e-6,
  farNu: 1e-2,
  farIterations: 100,
  /** A bound or a row this near is active. It is the verifier's own threshold. */
  active: 1e-6,
  /** A side of a pair that grows less than this along a unit direction stays zero. */
  leastGrowth: 1e-7,
  /** The smallest slope of the objective that rounding lets the test see. */
  leastSlope: 1e-13,
  /** A change of branch must lower the objective by this share, so that rounding cannot make it cycle. */
  leastProgress: 1e-11,
  /** A node is a linear program, and a change of branch a solve. Beyond these a point keeps its weaker class. */
  mostNodes: 40,
  mostChanges: 30,
} as const;

/** Continuation along an arc. Lengths are the largest change of an unknown, and those are logarithms. */
export const ARC = {
  firstStep: 0.5,
  longestStep: 3,
  shortestStep: 1e-6,
  /** A first correction of more than this share of the step may have led to another curve. */
  mostStray: 0.5,
  /** So may a step that turns the tangent by more than about 37 degrees. */
  leastCosine: 0.8,
  /** Corrections that converge reach this size within this many. */
  onCurve: 1e-3,
  mostCorrections: 6,
  /** The curve has run away when an unknown passes this, or when log t has risen to the second. */
  runaway: 60,
  turnedBack: 5,
  /** An arc ends at products this small. One that rounding stops sooner, below this log t, is still worth finishing. */
  leastProduct: 1e-10,
  nearlyDone: -14,
  /** The D of each row, whose length is 1. Redundant rows need some. */
  rowWeight: 1e-14,
  /** The steps allowed for one arc grow with the pairs, as its folds do. */
  leastSteps: 60,
  stepsPerPair: 15,
  mostSteps: 1000,
} as const;

/** The damping of the least-squares step that sizes a start: it may be a million times the rows' residual. */
export const START_DAMPING = 1e-6;
