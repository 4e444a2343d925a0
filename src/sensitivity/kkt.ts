import { ROUNDING } from "../core/tolerances";
import { largest } from "../linalg/largest";
import { Ldl } from "../linalg/ldl";
import { saddlePattern, type SymmetricPattern } from "../linalg/pattern";
import type { Linearisation } from "./linearisation";

/** Curvature within this many times the solution's error cannot be told from none, within these limits. */
const CURVATURE_MARGIN = 100;
const LEAST_SHIFT = 1e-10;
const GREATEST_SHIFT = 1e-6;

/** Lets redundant constraints be factored. It is small, as a long chain of equations is ill-conditioned too. */
const DUAL_SHIFT = 1e-12;

/** Refinement goes on while it halves the residual, and long enough for a ray to stand out if it does not. */
const MIN_REFINEMENTS = 3;
const MAX_REFINEMENTS = 50;

/** A residual above this share of the right-hand side means that the equations have no solution. */
const CONSISTENT = 1e-6;

/** The residual that the roundings of a solve leave, as a share of the solution. */
const RESIDUAL_NOISE = 10 * ROUNDING;

export interface KktSolution {
  /** "conflict": the constraints contradict each other. "flat": the objective falls along a line. */
  readonly kind: "solved" | "conflict" | "flat";
  /** For "flat", the direction of that line. */
  readonly step: Float64Array;
  /** For "conflict", the direction in which the multipliers grow without changing their sum of gradients. */
  readonly duals: Float64Array;
}

/**
 * Minimises ½dᵀHd + qᵀd with aᵢᵀd + bᵢ = 0 for the held constraints. The matrix may be singular: it is
 * factored with a small shift, and refinement either removes the shift or shows why there is no solution.
 * The engine's Projection has the same pattern, but it shifts until there is a step, which would hide just that.
 */
export class Kkt {
  factorisations = 0;
  /** The entries of the factors. */
  readonly size: number;
  private readonly ldl: Ldl;
  private readonly pattern: SymmetricPattern;
  /** The diagonal, the Hessian and the constraints, without the shift. */
  private readonly entries: Float64Array;
  private readonly shift: number;
  private current?: { hessian: Float64Array | undefined; held: Uint8Array; convex: boolean };

  constructor(private readonly at: Linearisation) {
    const { n, pattern, hessianPattern, constraints } = at;
    const order = n + constraints.length;
    this.pattern = saddlePattern(n, [hessianPattern], pattern);
    this.entries = new Float64Array(this.pattern.row.length);
    this.ldl = new Ldl(order, this.pattern, n);
    this.size = this.ldl.nonzeros + order;
    this.shift = Math.min(Math.max(CURVATURE_MARGIN * at.error, LEAST_SHIFT), GREATEST_SHIFT);
  }

  /** Returns whether H is convex along the held constraints. With no `hessian`, H is the identity. */
  factor(hessian: Float64Array | undefined, held: Uint8Array): boolean {
    const { current, entries } = this;
    if (current && current.hessian === hessian && held.every((flag, i) => flag === current.held[i])) {
      return current.convex;
    }
    const { n, jacobian, pattern } = this.at;
    const first = entries.length - jacobian.length;
    entries.fill(0).set(jacobian, first);
    if (hessian) entries.set(hessian, n + held.length);
    else entries.fill(1, 0, n);
    held.forEach((flag, i) => {
      if (flag) return;
      entries[n + i] = -1;
      entries.fill(0, first + pattern.start[i], first + pattern.start[i + 1]);
    });
    const shifted = entries.slice();
    for (let k = 0; k < n + held.length; k++) shifted[k] += k < n ? this.shift : -DUAL_SHIFT;
    const convex = this.ldl.factor(shifted) && this.ldl.negatives === held.length;
    this.factorisations++;
    this.current = { hessian, held: held.slice(), convex };
    return convex;
  }

  solve(q: Float64Array, b: Float64Array): KktSolution {
    const { n } = this.at;
    const { entries } = this;
    const { row, column } = this.pattern;
    const { held } = this.current!;
    const rhs = new Float64Array(n + held.length).map((_, k) =>
      k < n ? -q[k] : held[k - n] ? -b[k - n] : 0,
    );
    const size = largest(rhs);
    const x = new Float64Array(rhs.length);
    const change = new Float64Array(rhs.length);
    const residual = rhs.slice();
    for (let round = 1, error = size; round <= MAX_REFINEMENTS && error > RESIDUAL_NOISE * size; round++) {
      this.ldl.solve(residual, change);
      for (let k = 0; k < x.length; k++) x[k] += change[k];
      residual.set(rhs);
      for (let k = 0; k < entries.length; k++) {
        residual[row[k]] -= entries[k] * x[column[k]];
        if (row[k] !== column[k]) residual[column[k]] -= entries[k] * x[row[k]];
      }
      const before = error;
      error = largest(residual);
      if (round >= MIN_REFINEMENTS && !(error < before / 2)) break;
    }
    const conflict = largest(residual, n) > CONSISTENT * size + RESIDUAL_NOISE * largest(x, 0, n);
    const flat = !(largest(residual, 0, n) <= CONSISTENT * size + RESIDUAL_NOISE * largest(x));
    const answer = conflict || flat ? change : x;
    return {
      kind: conflict ? "conflict" : flat ? "flat" : "solved",
      step: answer.subarray(0, n),
      duals: answer.subarray(n).map((entry) => -entry),
    };
  }
}
