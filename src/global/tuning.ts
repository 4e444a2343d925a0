/** A node is closed when it cannot improve the objective by this share. HiGHS is asked for a hundredth of it. */
export const OPTIMALITY_GAP = 1e-7;
export const HIGHS_TOLERANCE = 1e-9;
/** A solver's answer may be off by this much, in columns and rows of ordinary size. */
export const SOLVER_ERROR = 1e-7;
/** A pair or a product counts as satisfied at a vertex, which is exact but for rounding. */
export const VERTEX_VIOLATION = 1e-9;
/** HiGHS drops smaller entries, and allows no smaller setting. The proofs are checked with all of them. */
export const SMALLEST_ENTRY = 1e-12;
/** The largest cost is scaled to 1, or to more if that keeps the least one well above the tolerances. */
export const USUAL_LEAST_COST = 1e-4;
/** Rounding in larger costs would reach the tolerance of HiGHS. */
export const LARGEST_COST = 1e6;
/** The active-set method may cycle. This many steps for each row and column is far more than it needs. */
export const QP_STEPS_PER_UNKNOWN = 50;
/** The longest that HiGHS runs before timers and signals get their turn. */
export const SLICE_SECONDS = 0.5;
/** An unbounded relaxation is looked at in a box this much larger than a feasible point, only to pick a pair. */
export const LOOKING_BOX = 1e4;

/** A solver's multiplier that is this small beside the largest is first tried as zero. */
export const NOISE = 1e-14;
/** One correction usually takes multipliers to full precision. A sign that changes calls for another. */
export const CORRECTIONS = 3;
/** It lets a correction pass over dependent equations, and is too small to slow it. */
export const CORRECTION_DAMPING = 1e-12;

/** A polynomial with more terms, or nested deeper, would not fit in the heap or on the stack. */
export const MAX_MONOMIALS = 2_000_000;
export const MAX_NESTING = 500;
/** The linear program that looks for strong duality takes seconds at this size. */
export const MAX_IDENTITY_TERMS = 1_000_000;

/** Later passes over the rows seldom decide a pair, and a smaller share of a range is not worth another. */
export const INTERVAL_PASSES = 5;
export const WORTHWHILE_NARROWING = 1e-3;
/** Tightening waits until the tree has solved this many times its linear programs, which are much the dearer. */
export const TIGHTENING_GROWTH = 8;
/** A hull with a side this far from ordinary size would cut off little, and make the rows ill-conditioned. */
export const LARGEST_HULL = 1e5;
/** A cut through a factor's range leaves this share on either side, so that the range shrinks. */
export const LEAST_SHARE_OF_CUT = 0.2;
/** A split is tried out until it has this many records, and the trials end after so many that were no better. */
export const RELIABLE_TRIALS = 1;
export const LOOKAHEAD = 4;
/** A side that gains nothing counts as this share of the best gain, so that the other side still tells. */
export const FAINTEST_GAIN = 1e-4;
/** Where costs come in whole steps, a bound must be this share of one above the step below, to be clear of it. */
export const STEP_MARGIN = 1e-3;
/** Rounding a node's point costs one linear program. */
export const NODES_PER_ROUNDING = 50;
/** A descent towards complementarity that needs more linear programs seldom gets there. */
export const PUMP_STEPS = 8;
/** Enough for a small block to end in its first turn, and give its memory back. */
export const NODES_PER_TURN = 100;
/** After this many nodes that could not be settled, splitting further is not likely to help. */
export const MAX_FAILURES = 100;
/** A dive looks up this often to see if there is a better node, and a branch ends after this many cuts of ranges. */
export const LONGEST_DIVE = 100;
export const MAX_CUTS = 1000;
/** Open nodes take about 200 bytes each. */
export const MAX_OPEN_NODES = 2_000_000;
/** Naming a conflict is worth about a second. */
export const EXPLAINING_NODES = 2000;
/** Without a time limit, cutting the ranges of products is given up after this many rows and columns: some seconds. */
export const EFFORT_ON_PRODUCTS = 1_000_000;
/** Each product adds four rows, and four linear programs to a tightening. */
export const MAX_PRODUCTS = 5000;

/** A proof gets this many linear programs in one block, or this share of the time, before the first local solve. */
export const HEAD_START_STEPS = 600;
export const HEAD_START_SHARE = 0.25;
/** A proof that takes long tries a local solve from a node's point now and then, ever more rarely. */
export const ROUNDING_GROWTH = 2;

/** A relaxation that takes the engine longer is better split further. */
export const NODE_ITERATIONS = 150;
/** A search without a proof ends after this many starts, and this many nodes, that improved nothing. */
export const IDLE_STARTS = 60;
export const IDLE_NODES = 400;
/** It goes on for longer while it has no solution at all. */
export const FRUITLESS_NODES = 4000;
/** Where a proof branches on the integers, the far dearer local solves get one short dive. */
export const NODES_BESIDE_PROOF = 10;
/** A node costs a fraction of a start, which also checks the players. */
export const NODES_PER_START = 4;
/** Further starts get this share of a time limit where the best of each block is put together after them. */
export const SHARE_BEFORE_RECOMBINING = 0.85;
/** The distinct solutions that a result lists, and that `solveAll` lists by default. */
export const MAX_SOLUTIONS = 20;
export const ALL_SOLUTIONS = 1000;
/** Two local solutions are one if they differ by this share. At a degenerate one the engine is no more exact. */
export const SAME_SOLUTION = 1e-3;
/** As often as a progress bar is worth redrawing. */
export const PROGRESS_SECONDS = 0.1;
