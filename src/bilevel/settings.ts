/** The tuned constants of the players' check, of the cuts and of the leaders' turns. */
export const BILEVEL = {
  /** A solve leaves errors of this share of a function's terms, however large those are. */
  unresolved: 1e-11,
  /** The share of its size by which each variable is moved to measure those terms: enough to see curvature. */
  sizeProbe: 0.03,
  /** The share of a row's terms by which a best response may violate it. What that buys is taken off its gain. */
  responseFeasibility: 1e-7,
  /** A violation v buys up to k · multiplier · v where a row vanishes to order k, as y⁴ ≤ 0 does. */
  violationPrice: 4,
  /** If a step of this relative size still helps, the objective is too flat for its gradient to be trusted. */
  flatStep: 1e-4,
  /** Flatness is probed along the variables with the largest gradients, at one evaluation each. */
  flatProbes: 8,
  /** The tolerance of a second solve for a flat player: a quartic's root is then within 3e-5. */
  flatTolerance: 1e-13,
  /** A response within this distance is the same optimum, which a tighter solve will reach. */
  sameValley: 1e-3,
  /** Players between two pauses: a convex one takes microseconds. */
  playersPerStep: 64,

  /** Samples lie at these distances from a choice, relative to its size. Beyond `reach`, rounding fakes gains. */
  radius: { least: 1e-3, usual: 30, reach: 1e6 },
  /** Where a variable is this many units large, a player may have an optimum beyond the reach of the samples. */
  ordinarySize: 1e5,
  /** Samples for one nonconvex player, and for all together. A sample costs about a thousandth of a solve. */
  samples: { least: 24, most: 1000, total: 20_000 },
  /** The same for local solves. */
  starts: { least: 3, most: 10, total: 100 },
  /** Node evaluations for one player's samples, so that a large player's cost no more than a solve. */
  sampleWork: 2_000_000,
  /** Starts are at least this far apart, relative to the variables' sizes, or they would end in one valley. */
  startSpacing: 0.15,
  /** A coordinate search takes this many samples on each axis, and nodes · axes for each sample that is allowed. */
  sweep: { samples: 100, work: 50 },
  /** The lowest valleys among a line's samples that are followed to their floors. */
  valleys: 6,
  /** Golden sections that narrow a valley to 1e-8 of its width, below which values no longer differ. */
  sections: 40,
  /** The relative step of the difference that gives a row's multiplier: about the square root of the rounding. */
  slopeStep: 1e-7,

  /** Cuts halve the distance to a point where two optima meet, and 2⁻¹² squared is the relative gap. */
  maxCutRounds: 20,
  /** A cut is linear in the rows that held its response, so it is made afresh once they have moved by this share. */
  staleCut: 1e-5,
  /** A cut follows a player's kinks while they, times its variables, are at most this many: each is a term. */
  mostKinkTerms: 200,
  /** Compiled solvers that are kept for later solves, one for each list of players that were cut. */
  cachedCutSolvers: 64,

  /** The leader's step off a corner, relative to each variable's size: far above the tolerances, and still local. */
  cornerStep: 1e-3,
  /** Directions tried at a corner, each both ways at the cost of solving the players' problems. */
  cornerDirections: 3,
  /** Corners that one solve walks past, each at the cost of a solve. */
  maxCorners: 10,
  /** Up to this many variables, trying a corner costs less than finding out whether two constraints are dependent. */
  smallPlayer: 10,

  /** Rounds of best responses: moves that halve each time then end within the reach of the finishing steps. */
  maxTurns: 20,
  /** Node evaluations for those rounds, in which every turn evaluates the whole model: about a second. */
  turnWork: 1e8,

  leaders: {
    /** Leaders that move by less than this share of their variables' sizes have come to rest. */
    atRest: 1e-9,
    /** Their turns end after this many rounds in which the moves did not fall below this share of the least so far. */
    patience: { rounds: 6, share: 0.9 },
    /** Moves that shrink only by that share come to rest within this many rounds. */
    maxRounds: 200,
    /** A move this many times the last shows that the earlier rounds were on another piece of the best responses. */
    setback: 2,
    /** Anderson's acceleration remembers this many rounds, and solves a linear map with as many slow directions. */
    memory: 20,
    /** A round that the later ones span up to this share of its length adds nothing but noise. */
    independence: 1e-4,
    /** Starts of each leader's own problem, when a point of rest is put to the test. */
    starts: 8,
    /** Points of rest that may fail that test from one start. More are usually a cycle. */
    jumps: 4,
    /** Starts that are tried before the search for an equilibrium is given up. There may be none. */
    tries: 3,
    /** Starts when all equilibria are asked for. */
    startsForAll: 20,
  },
} as const;
