import { largest } from "../linalg/largest";
import { Kkt } from "./kkt";
import type { Linearisation } from "./linearisation";

/** A slope or a multiplier below this share of its like is zero. A verified solution is no more exact. */
export const ZERO = 1e-7;

/** Changing many constraints at once is quick but may cycle, so later rounds change only the first. */
const BLOCK_ROUNDS = 12;
const MAX_ROUNDS = 300;

/** Minimise ½dᵀHd + qᵀd over the active constraints aᵢᵀd + bᵢ ≥ 0, to first order in the multipliers y. */
export interface ConeProblem {
  readonly isEquality: Uint8Array;
  /** Constraints that are left out. */
  readonly ignored?: Uint8Array;
  readonly b: Float64Array;
  /** A constraint with a multiplier stays held, unless redundant ones can take the multiplier over. */
  readonly y: Float64Array;
  /** With no `hessian`, H is the identity. */
  objective(y: Float64Array): { readonly hessian?: Float64Array; readonly q: Float64Array };
}

export type ConeSolution =
  | {
      readonly kind: "solved";
      readonly step: Float64Array;
      readonly y: Float64Array;
      /** The rates of change of the multipliers. */
      readonly duals: Float64Array;
      /** Below this, a slope or a rate is zero. */
      readonly tolerance: number;
    }
  | { readonly kind: "unbounded"; readonly step: Float64Array }
  | { readonly kind: "infeasible" | "unsettled" };

/** Solves ConeProblems by holding and releasing constraints. */
export class ConeSolver {
  readonly kkt: Kkt;
  /** The first constraint that had to be held or released since this was cleared. */
  switched: number | undefined;

  constructor(private readonly at: Linearisation) {
    this.kkt = new Kkt(at);
  }

  solve(problem: ConeProblem): ConeSolution {
    const { at, kkt } = this;
    const { isEquality, ignored, b } = problem;
    let { y } = problem;
    let { hessian, q } = problem.objective(y);
    const inequalities = [...isEquality.keys()].filter((i) => !isEquality[i] && !ignored?.[i]);
    const held = isEquality.map((flag, i) => (flag || y[i] > 0 ? 1 : 0));
    // The Hessian may be convex only along more constraints than have multipliers.
    if (!kkt.factor(hessian, held)) for (const i of inequalities) held[i] = 1;

    for (let round = 0; round < MAX_ROUNDS && kkt.factor(hessian, held); round++) {
      const { kind, step, duals } = kkt.solve(q, b);
      let changes: number[];
      if (kind === "conflict") {
        const least = ZERO * largest(duals);
        const falling = inequalities.filter((i) => held[i] && duals[i] < -least);
        if (falling.length === 0) return { kind: "infeasible" };
        if (falling.every((i) => y[i] > 0)) {
          y = shiftMultipliers(y, duals, falling);
          ({ hessian, q } = problem.objective(y));
        }
        changes = falling.filter((i) => y[i] === 0);
      } else if (kind === "flat") {
        const least = ZERO * largest(step);
        changes = inequalities.filter((i) => !held[i] && at.slope(i, step) < -least);
        if (changes.length === 0) return least > 0 ? { kind: "unbounded", step } : { kind: "unsettled" };
      } else {
        const tolerance = ZERO * Math.max(largest(step), largest(q), largest(b));
        changes = inequalities.filter((i) =>
          held[i] ? y[i] === 0 && duals[i] < -tolerance : at.slope(i, step) + b[i] < -tolerance,
        );
        if (changes.length === 0) return { kind, step, y, duals, tolerance };
      }
      this.switched ??= changes[0];
      for (const i of round < BLOCK_ROUNDS ? changes : changes.slice(0, 1)) held[i] ^= 1;
    }
    return { kind: "unsettled" };
  }
}

/** Moves the multipliers along `ray` until the first of the falling ones is zero. */
function shiftMultipliers(y: Float64Array, ray: Float64Array, falling: readonly number[]): Float64Array {
  const length = falling.reduce((least, i) => Math.min(least, -y[i] / ray[i]), Infinity);
  const noise = ZERO * largest(ray);
  return y.map((before, i) => {
    const after = Math.abs(ray[i]) > noise ? before + length * ray[i] : before;
    return Math.abs(after) > ZERO * Math.abs(before) ? after : 0;
  });
}
