/** The tuned constants of the search over integer followers. Those of all branch and bound are in ../settings.ts. */
export const FOLLOWERS = {
  /** A row may be violated by this share of its least coefficient, so that a big M hides no small term. */
  feasibility: 1e-9,
  /** And by this share of its largest possible term, which is some dozens of roundings. */
  rowRounding: 1e-14,
  /** A smaller reduced cost, or a smaller share of the pivot row, is taken for rounding error. */
  dualTolerance: 1e-11,
  pivotTolerance: 1e-11,
  /** A changed row keeps its place in the basis if its pivot is at least this share of its row. */
  stablePivot: 1e-3,
  /** Errors in the tableau stay below the tolerances for about this many pivots. */
  pivotsPerFactoring: 300,
  /** A node whose parent's basis differs from the last in this share of its entries is cheaper to begin from that. */
  farBasis: 0.25,
  /** Only so many nodes remember a basis, which is most of their memory. */
  nodesWithBasis: 200_000,
  /** After this many pivots for each row and column, a solve is cycling: it picks rows at random, and later gives up. */
  orderlyPivots: 1,
  mostPivots: 20,
  /** How far out a quantity without a bound rests: first where whole numbers are still clear, then beyond any data. */
  reaches: [1e6, 1e12],
  /** With more columns than this, the sparse simplex method of HiGHS is quicker than a dense tableau. */
  denseColumns: 1500,
  /** Without HiGHS, the tableau of this many columns may take 200 MB. */
  mostDenseColumns: 5000,

  /** Coefficients that span more steps than this are taken to have no common divisor. */
  mostSteps: 1e12,
  /** A sum that is this share of its terms has an error that the rows still forgive. */
  cancellation: 0.05,
  /** An implied bound is moved out by this share of its size, so that no vertex lies on it. */
  looseness: 1e-3,
  /** General integers get their bounds from linear programs if there are at most this many. */
  tightenedColumns: 100,

  /** A follower with continuous terms is content within this share of them, a hundredth of the leader's gap. */
  replyGap: 1e-9,
  /** A follower's program that takes more nodes goes to HiGHS, whose cuts then repay its start of some milliseconds. */
  nodesBeforeHighs: 5000,
  /** Replies that are remembered. */
  rememberedReplies: 10_000,
  /** Replies to fractional points may take this share of the linear programs, after a first allowance. */
  probingShare: 0.1,
  firstProbing: 500,
  /** Setting up a follower's program costs as much as this many. */
  setUpEffort: 20,
  /** Rounds in which the leader's prices are fitted to a reply. */
  pricingRounds: 8,

  /** Every node looks through the clauses and the cuts, so only so many of each are kept. */
  shortSteps: 300,
  learntClauses: 600,
  pooledCuts: 1000,
  /** Steps of two columns are tried if they have this many entries in all: some milliseconds of work. */
  stepEntries: 50_000,
  /** The cuts that a linear program holds, beyond one for each column. */
  spareCuts: 10,
  /** A node is split after this many rounds of cuts at fractional points, which gain ever less; the root after its square. */
  cutRounds: 5,
  /** A clause with more children is branched on only where nothing is fractional. */
  shortClause: 6,

  /** A continuous leader must pass a threshold by this much, ten times what the verifier forgives, to forbid a reply. */
  clearance: 1e-5,
  /** Against a continuous choice, its range is first halved down to this width, which a few such steps cross. */
  narrowRange: 1e-4,
  /** Such thresholds can creep on without end, so the search ends after this many. */
  mostThresholds: 2000,
  /** Without a time limit, cutting the ranges of continuous variables is given up after this many nodes: some seconds. */
  spatialNodes: 20_000,
  /** `solve` ends after this many nodes that improved nothing, and waits longer for a first point. */
  idleNodes: 2000,
  fruitlessNodes: 50_000,
  /** The best point is checked each time that the nodes have grown by this factor, and at the end. */
  checkGrowth: 8,
  /** And after this share of a time limit, so that a last check that runs out of time loses little. */
  checkShare: 0.1,
  /** The last point is still checked this long after a limit. */
  graceSeconds: 0.25,
} as const;
