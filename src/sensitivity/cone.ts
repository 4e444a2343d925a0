import { largest } from "../linalg/largest";
import { EqualityQp } from "./equality-qp";
import type { Linearisation } from "./linearisation";
import { PIVOT_ROUNDS, ZERO } from "./settings";

/**
 * Minimise ½dᵀHd + qᵀd over the critical cone: aᵢᵀd + bᵢ ≥ 0 for the active constraints, with equality where the
 * multiplier yᵢ is positive. Its solution is the directional derivative of the problem's.
 */
export interface ConeProblem {
  readonly isEquality: Uint8Array;
  /** Constraints that are left out. */
  readonly ignored?: Uint8Array;
  readonly b: Float64Array;
  /** A constraint with a multiplier stays in the working set, unless redundant ones can take the multiplier over. */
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

/** Solves ConeProblems by an active-set method. */
export class ConeSolver {
  readonly qp: EqualityQp;
  /** The first constraint that entered or left the working set since this was cleared. */
  switched: number | undefined;

  constructor(private readonly at: Linearisation) {
    this.qp = new EqualityQp(at);
  }

  solve(problem: ConeProblem): ConeSolution {
    const { at, qp } = this;
    const { isEquality, ignored, b } = problem;
    let { y } = problem;
    let { hessian, q } = problem.objective(y);
    const inequalities = at.active.inequalities.filter((i) => !isEquality[i] && !ignored?.[i]);
    const working = isEquality.map((flag, i) => (flag || y[i] > 0 ? 1 : 0));
    // The Hessian may be convex only along more constraints than have multipliers.
    if (!qp.factor(hessian, working)) for (const i of inequalities) working[i] = 1;

    for (let round = 0; round < PIVOT_ROUNDS.most && qp.factor(hessian, working); round++) {
      const { kind, step, duals } = qp.solve(q, b);
      let changes: number[];
      if (kind === "infeasible") {
        const least = ZERO * largest(duals);
        const falling = inequalities.filter((i) => working[i] && duals[i] < -least);
        if (falling.length === 0) return { kind: "infeasible" };
        if (falling.every((i) => y[i] > 0)) {
          y = shiftMultipliers(y, duals, falling);
          ({ hessian, q } = problem.objective(y));
        }
        changes = falling.filter((i) => y[i] === 0);
      } else if (kind === "unbounded") {
        const least = ZERO * largest(step);
        changes = inequalities.filter((i) => !working[i] && at.slope(i, step) < -least);
        if (changes.length === 0) return least > 0 ? { kind: "unbounded", step } : { kind: "unsettled" };
      } else {
        const tolerance = ZERO * Math.max(largest(step), largest(q), largest(b));
        changes = inequalities.filter((i) =>
          working[i] ? y[i] === 0 && duals[i] < -tolerance : at.slope(i, step) + b[i] < -tolerance,
        );
        if (changes.length === 0) return { kind, step, y, duals, tolerance };
      }
      this.switched ??= changes[0];
      for (const i of round < PIVOT_ROUNDS.block ? changes : changes.slice(0, 1)) working[i] ^= 1;
    }
    return { kind: "unsettled" };
  }

  /** Whether all multipliers of the solution give hᵀy one value. By Farkas's lemma, that is if both ±h are feasible b. */
  fixesMultipliers(h: Float64Array): boolean {
    const { multipliers, active, structure } = this.at;
    const isEquality = active.isEquality.map((flag, i) => (flag || multipliers[i] !== 0 ? 1 : 0));
    const [y, q] = [new Float64Array(h.length), new Float64Array(structure.n)];
    return [h, h.map((entry) => -entry)].every(
      (b) => this.solve({ isEquality, b, y, objective: () => ({ q }) }).kind !== "infeasible",
    );
  }
}

/** The ratio test: moves the multipliers along `ray` until the first of the falling ones is zero. */
function shiftMultipliers(y: Float64Array, ray: Float64Array, falling: readonly number[]): Float64Array {
  const length = falling.reduce((least, i) => Math.min(least, -y[i] / ray[i]), Infinity);
  const noise = ZERO * largest(ray);
  return y.map((before, i) => {
    const after = Math.abs(ray[i]) > noise ? before + length * ray[i] : before;
    return Math.abs(after) > ZERO * Math.abs(before) ? after : 0;
  });
}
