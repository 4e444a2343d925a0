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
