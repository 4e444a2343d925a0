// The tuned constants of a local solve: how each kind of path begins, and how much each attempt may spend.
import type { PathStart } from "../engine/program";

/** How a path begins, apart from its point. ν is the barrier parameter, and μ the bound on the pairs' products. */
export type Plan = Pick<PathStart, "phase" | "pairs" | "nu" | "mu" | "adapts" | "isPatient" | "deadline"> & {
  /** How far inside its bounds the start is moved, if not the usual distance. */
  readonly margin?: number;
};

/** μ well above ν lets the objective choose the branches, which finds better solutions than the centre would. */
export const FIRST: Plan = { phase: "path", pairs: "relaxed", nu: 0.1, mu: 1, adapts: true };
/** For a second path: the pairs hardly bind at first. */
export const WIDE: Plan = { ...FIRST, phase: "second", mu: 30, isPatient: true };
/** For a start that is nearly right: a small μ keeps it on its branch. */
export const NEARBY: Plan = { phase: "recover", pairs: "relaxed", nu: 1e-4, mu: 1e-3, margin: 1e-4 };
/** For a path that the objective led astray: feasibility counts for more, and the pairs bind sooner. */
export const CAUTIOUS: Plan = { phase: "recover", pairs: "relaxed", nu: 1, mu: 0.1, margin: 1e-3 };

export const RAY = {
  /** A variable this many units out may be on its way to infinity. */
  far: 1e6,
  /** The first step: one so long that the constants drop out of a straight ray, or else one short enough for a curve. */
  firstGrowths: [1e20, 10],
  /** Beyond this factor the steps grow no further, so that none leaps from an ordinary number to an overflow. */
  mostGrowth: 1e7,
  /** What a path to the ray's first feasible point may take. */
  iterations: 50,
} as const;

/**
 * A feasible point beats a solution if its objective is better by this share. A smaller lead may be bought with
 * violations within the tolerance, and is not worth the loss of a verified answer.
 */
export const CLEAR_LEAD = 0.01;

/** The way back from a plateau, counted in halvings of the distance from a variable's origin. */
export const PLATEAU = {
  /** A step of 16%, so that no variable goes far past its turning point and upsets the others. */
  stride: 0.25,
  accuracy: 1e-4,
  /** As far as a path can have run. */
  halvings: 45,
  /** Variables that come back may push others out. */
  rounds: 3,
} as const;

// Accuracy

/** Newton's last steps give these digits at almost no cost. */
export const DEFAULT_TOLERANCE = 1e-8;
/** A pair whose scaled sides multiply to more than this is judged with its smaller side at zero. */
export const LARGEST_PRODUCT = 1e-4;

// Attempts

/** After a very short first path, an attempt may still take this many iterations. */
export const LEAST_SHARE = 150;
/** A failed path that ends this near to feasibility is worth resuming. */
export const NEARLY_FEASIBLE = 1e-3;
/** A failed path that ends this many times further out than it began is no place to look for a feasible point. */
export const STRAYED = 1e3;
/** A point that the engine accepts and the verifier does not is finished to this much more accuracy. */
export const TIGHTER = 1e-4;
/** With more pairs than this, one wrong branch costs little and a second path costs much. */
export const MOST_PAIRS = 1000;
/** So many pairs are tried on their other branch one by one, at about the cost of one wide path. */
export const MOST_FLIPS = 4;
/** To beat a solution, a path may take `least` iterations and `share` times those of the first path. */
export const FLIP_BUDGET = { least: 10, share: 1 };
export const WIDE_BUDGET = { least: 40, share: 7 };
/** With every slack about this large, the functions hardly matter, so an arc cannot return to where it began. */
export const LARGE_SLACK = 100;
/** How far a saddle point is left, relative to each variable's size. */
export const NUDGE = 0.1;

// Several starts

/** Two solutions are the same if no variable differs by more than this, relative to its size. */
export const SAME_POINT = 1e-4;
/** A wide relaxation forgets where it began, so further starts use narrow ones. */
export const FURTHER_STARTS: readonly Plan[] = [
  { phase: "start", pairs: "relaxed", nu: 1e-3, mu: 1e-3 },
  { phase: "start", pairs: "relaxed", nu: 1e-2, mu: 1e-1 },
];
/** A range of more units than this is a stand-in for "no bound", and says little about where solutions lie. */
export const WIDE_RANGE = 1e3;
/** The reach of successive starts around the user's own, relative to each variable's size. */
export const REACHES = [1, 10, 3, 100, 0.3];

/** For a model with norms. */
export const NORMS = {
  /** Most smooth solves are over after so many iterations, and are never watched. */
  patience: 20,
  /** A look at the norms costs about as much as one evaluation. */
  interval: 5,
  /** A norm below this share of its usual size is heading for its kink, where Newton's steps overshoot. */
  nearKink: 1e-3,
  /** A convex model ends in about 60 in the form that suits it. A longer solve gives way to the next form. */
  mostIterations: 200,
  /** The finishing steps from the end of that path, which is a solution already if they fail. */
  polishIterations: 12,
} as const;
