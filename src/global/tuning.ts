/** A node is closed when it cannot improve the objective by this share. HiGHS is asked for a hundredth of it. */
export const OPTIMALITY_GAP = 1e-7;
export const HIGHS_TOLERANCE = 1e-9;
/** How closely an answer of HiGHS must satisfy the optimality conditions to be believed. */
export const TRUSTED_RESIDUAL = 1e-7;
/** A sum that is this small beside its terms is zero but for rounding. */
export const ROUNDING = 1e-12;
/** HiGHS drops smaller entries of a matrix and reads larger bounds as infinite, which would change the model. */
export const SMALLEST_ENTRY = 1e-12;
export const LARGEST_BOUND = 1e20;
/** The largest cost is scaled to 1, or to more if that keeps the least one well above the tolerances. */
export const USUAL_LEAST_COST = 1e-4;
/** Rounding in larger costs would reach the tolerance of HiGHS. */
export const LARGEST_COST = 1e6;
/** A smaller cost could pass for a residual, so a model that has one gets no proof. */
export const FAINTEST_COST = 10 * TRUSTED_RESIDUAL;
/** The active-set method may cycle. This many steps for each row and column is far more than it needs. */
export const QP_STEPS_PER_UNKNOWN = 50;
/** An unbounded relaxation is looked at in a box this much larger than a feasible point, only to pick a pair. */
export const LOOKING_BOX = 1e4;

/** A pair counts as satisfied at a vertex, which is exact but for rounding, or at a point of the engine. */
export const VERTEX_VIOLATION = 1e-9;
export const ENGINE_VIOLATION = 1e-6;
/** Open nodes take about 100 bytes each. */
export const MAX_OPEN_NODES = 2_000_000;
/** A relaxation that takes the engine longer is better split further. */
export const NODE_ITERATIONS = 150;

/** A proof that takes long tries a local solve from a node's point now and then, ever more rarely. */
export const FIRST_ROUNDING = 100;
export const ROUNDING_GROWTH = 1.3;

/** A search without a proof ends after this many starts, and this many nodes, that improved nothing. */
export const IDLE_STARTS = 60;
export const IDLE_NODES = 400;
/** A node costs a fraction of a start, which also checks the players. */
export const NODES_PER_START = 4;
/** The distinct solutions that a result lists. */
export const MAX_SOLUTIONS = 20;
/** As often as a progress bar is worth redrawing. */
export const PROGRESS_SECONDS = 0.1;
