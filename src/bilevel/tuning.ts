/**
 * A gain counts from this share of the player's objective, or of its terms. A leader can exploit its square root
 * where two optima meet, so it is tighter than the verifier's 1e-6.
 */
export const GAP_TOLERANCE = 1e-7;
/** A solve leaves errors of this share of a function's terms, however large those are. */
export const UNRESOLVED = 1e-11;
/** The share of its size by which each variable is moved to measure those terms: enough to see curvature. */
export const SIZE_PROBE = 0.03;
/** A response nearer than this share of each variable's size is the same point, seen through rounding. */
export const SAME_POINT = 1e-6;
/** The share of a row's terms by which a better response may violate it. What that buys is taken off its gain. */
export const RESPONSE_FEASIBILITY = 1e-7;
/** If a step of this relative size still helps, the objective is too flat for its gradient to be trusted. */
export const FLAT_STEP = 1e-4;
/** Flatness is probed along the variables with the largest gradients, at one evaluation each. */
export const FLAT_PROBES = 8;
/** The tolerance of a second solve for a flat player: a quartic's root is then within 3e-5. */
export const FLAT_TOLERANCE = 1e-13;

/** How far an unbounded variable is sampled, in units of its size. Farther out, rounding fakes gains. */
export const REACH = 1e6;
/** Where a variable is this many units large, a player may have an optimum beyond the reach of the samples. */
export const ORDINARY_SIZE = 1e5;
/** Samples for one player, and for all together; a sample costs about a thousandth of a solve. */
export const MAX_SAMPLES = 1000;
export const MIN_SAMPLES = 24;
export const TOTAL_SAMPLES = 20_000;
/** Local solves for one nonconvex player, and for all together. */
export const MAX_RESPONSE_STARTS = 10;
export const MIN_RESPONSE_STARTS = 3;
export const TOTAL_RESPONSE_STARTS = 100;
/** A player's own problem that needs more iterations from one start is better tried from another. */
export const RESPONSE_ITERATIONS = 300;

/** Further starts get this share of a time limit. The rest is for the check, without which none of them counts. */
export const SHARE_FOR_STARTS = 0.7;

/** Cuts halve the distance to a point where two optima meet, and 2⁻¹² squared is the gap tolerance. */
export const MAX_CUT_ROUNDS = 20;
/** A cut is made afresh when the rows that held its response have moved by more than this share. */
export const STALE_CUT = 1e-5;
/** A cut follows a player's kinks while they, times its variables, are at most this many: each is a term. */
export const MOST_KINK_TERMS = 200;
/** Solvers kept for later solves, one for each list of players that were cut. */
export const CACHED_CUT_SOLVERS = 64;

/** Node evaluations for one player's samples, so that a large player's cost no more than a solve. */
export const SAMPLE_WORK = 2_000_000;
/** Samples along each variable of a player with several, and the nodes · variables swept for each sample allowed. */
export const SWEEP_SAMPLES = 100;
export const SWEEP_WORK = 50;
/** Starts are at least this far apart, relative to the variables' sizes, or they would end in one valley. */
export const START_SPACING = 0.15;
/** A response within this distance is the same optimum, which a tighter solve will reach. */
export const SAME_VALLEY = 1e-3;
/** A violation v buys up to k · multiplier · v where a row vanishes to order k, as y⁴ ≤ 0 does. */
export const VIOLATION_PRICE = 4;

/** The leader's step off a corner, relative to each variable's size: far above the tolerances, and still local. */
export const CORNER_STEP = 1e-3;
/** Directions tried at a corner, each both ways at the cost of solving the players' problems. */
export const CORNER_DIRECTIONS = 3;
/** Corners that one solve walks past. */
export const MAX_CORNERS = 10;
/** Up to this many variables, trying a corner costs less than finding out whether two constraints are dependent. */
export const SMALL_PLAYER = 10;

/** From this many variables, or pairs in a model without players, the lower level is solved on its own first. */
export const LARGE_MODEL = 500;
/** The relaxed path of a large model gets this many iterations times variables, some twenty seconds' worth. */
export const PATH_WORK = 2e6;
/** A path seldom ends in fewer iterations than the least, and one that has not ended by the most seldom does. */
export const PATH_ITERATIONS = { least: 100, most: 1000 };
/** A path that is still going after these iterations, or this share of a time limit, may well not end. */
export const SHORT_PATH = { iterations: 60, share: 0.25 };
/** Rounds of best responses: moves that halve each time then end within the reach of the finishing steps. */
export const MAX_TURNS = 20;
/** Node evaluations for those rounds, in which every turn evaluates the whole model: about a second. */
export const TURN_WORK = 1e8;
/** Seconds past a limit in which a small model may still get a point at which its followers are optimal. */
export const GRACE = 0.25;

/** Leaders that move by less than this share of their variables' sizes have come to rest. */
export const AT_REST = 1e-9;
/** Their turns end after this many rounds in which the moves did not fall below this share of the least so far. */
export const LEADERS_PATIENCE = 6;
export const SHRINKING = 0.9;
export const MAX_LEADERS_ROUNDS = 200;
/** A move this many times the last shows that the earlier rounds were on another piece of the leaders' responses. */
export const SETBACK = 2;
/** Starts of each leader's own problem, when a point of rest is put to the test. */
export const LEADER_STARTS = 8;
/** Points of rest that may fail that test on one way, and ways that are tried before the search is given up. */
export const LEADERS_JUMPS = 4;
export const LEADERS_TRIES = 3;
/** Starts when all equilibria of the leaders are asked for. */
export const STARTS_FOR_ALL = 20;
