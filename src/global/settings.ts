/** The tuned constants of branch and bound, and of the search that stands in for it where there is no proof. */
export const GLOBAL = {
  /** What HiGHS is asked for, a hundredth of the gap. A pair or a product that a vertex violates by less is satisfied. */
  highsTolerance: 1e-9,
  /** The answer of HiGHS may be off by this much, in columns and rows of ordinary size. */
  solverError: 1e-7,
  /** HiGHS drops smaller entries, and allows no smaller setting. The certificates are checked with all of them. */
  smallestEntry: 1e-12,
  /** Costs are scaled so that the least is well above the tolerance of HiGHS, unless rounding in the largest would reach it. */
  costRange: { least: 1e-4, most: 1e6 },
  /** Beyond this, in columns of ordinary size, a bound stands for "none": its rounding is above the error of HiGHS. */
  farBound: 1e9,
  /** The active-set method may cycle. This many steps for each row and column is far more than it needs. */
  qpStepsPerUnknown: 50,
  /** The longest that HiGHS runs before timers and signals get their turn. */
  sliceSeconds: 0.5,
  /** An unbounded relaxation is solved in a box this much larger than a feasible point, to pick a pair to branch on. */
  lookingBox: 1e4,

  /** A multiplier that is this small beside the largest is a solver's noise, and is first tried as zero. */
  noise: 1e-14,
  /** One step of iterative refinement usually takes multipliers to full precision. A sign that changes calls for another. */
  corrections: 3,

  /** A polynomial with more terms would not fit in the heap, and the search for strong duality would take seconds. */
  maxMonomials: 2_000_000,
  /** A polynomial that is nested deeper would not fit on the stack. */
  maxNesting: 500,
  /** Each product adds four rows, and four linear programs to a bound tightening. */
  maxProducts: 5000,

  /** Later passes of bound propagation seldom decide a pair. */
  intervalPasses: 5,
  /** A range that shrinks by a smaller share does not pay for another pass. */
  leastNarrowing: 1e-3,
  /** Bound tightening waits until the tree has solved this many times its linear programs, which are much the dearer. */
  tighteningGrowth: 8,
  /** The convex hull of a pair with a side this far from ordinary size cuts off little, and is ill-conditioned. */
  largestHull: 1e5,
  /** Spatial branching leaves this share of a factor's range on either side, so that the range shrinks. */
  leastShareOfCut: 0.2,
  /** Strong branching ends after this many candidates that were no better: the usual lookahead. */
  lookahead: 4,
  /** A child that gains nothing counts as this share of the best gain, so that the product score still ranks the other. */
  faintestGain: 1e-4,
  /** Where costs come in whole steps, a bound must be this share of one above the step below, to be clear of it. */
  stepMargin: 1e-3,
  /** Rounding a node's point costs one linear program, so it is done this seldom. */
  nodesPerRounding: 50,
  /** A feasibility pump that needs more linear programs seldom gets there. */
  pumpSteps: 8,
  /** Enough for a small block to end in its first turn, and give its memory back. */
  nodesPerTurn: 100,
  /** After this many nodes that could not be solved, branching further is not likely to help. */
  maxFailures: 100,
  /** A dive looks this often for a node with a better bound. */
  longestDive: 100,
  /** An integer or a factor without bounds can be split for ever, so a branch ends after this many such splits. */
  maxCuts: 1000,
  /** Open nodes take about 200 bytes each. */
  maxOpenNodes: 2_000_000,
  /** Naming the rows of a conflict gets about a second. */
  explainingNodes: 2000,
  /** Without a time limit, spatial branching is given up after this many rows and columns: some seconds. */
  effortOnProducts: 1_000_000,

  /** Most proofs end within this many linear programs of one block, or this share of the time, and need no local solve. */
  headStart: { steps: 600, share: 0.25 },
  /** A node that takes the engine more iterations is better split further. */
  nodeIterations: 150,
  /** A search without a proof ends after this many starts that brought nothing: it finds a basin of 5% with a chance of 95%. */
  idleStarts: 60,
  /** The same for nodes, which are the cheaper. */
  idleNodes: 400,
  /** It goes on for longer while it has no solution at all. */
  fruitlessNodes: 4000,
  /** Where a proof branches on the integers, the far dearer local solves get one short dive. */
  nodesBesideProof: 10,
  /** A node costs a fraction of a start, which also checks the players. */
  nodesPerStart: 4,
  /** The distinct solutions that a result lists, each of which keeps its own arrays. */
  maxSolutions: 20,
  /** Those that `solveAll` lists by default. Their number can grow exponentially. */
  allSolutions: 1000,
  /** Two local solutions are one if they differ by this share. At a degenerate one the engine is no more exact. */
  sameSolution: 1e-3,
  /** A message names the variables of a ray that have reached this share of the largest. */
  runawayShare: 0.01,
  /** A progress bar needs redrawing no more often. */
  progressSeconds: 0.1,
} as const;
