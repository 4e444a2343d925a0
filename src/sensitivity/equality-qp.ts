import { isSame } from "../core/same";
import { combineInto, keepOnly } from "../engine/vectors";
import { largest } from "../linalg/largest";
import type { Linearisation } from "./linearisation";
import {
  CONSISTENT,
  DUAL_SHIFT,
  ERROR_MARGIN,
  PRIMAL_SHIFT,
  REFINEMENTS,
  RESIDUAL_NOISE,
  ZERO,
} from "./settings";

/** A change of the variables and of the multipliers. */
export interface PrimalDual {
  readonly step: Float64Array;
  readonly duals: Float64Array;
}

export interface KktSolution extends PrimalDual {
  /**
   * "infeasible": the working set's equations contradict each other, and the multipliers can grow along `duals` without
   * changing their sum of gradients. "unbounded": the objective falls along the ray `step`.
   */
  readonly kind: "solved" | "infeasible" | "unbounded";
}

/**
 * Minimises ½dᵀHd + qᵀd subject to aᵢᵀd + bᵢ = 0 for the constraints of a working set. The KKT matrix may be singular:
 * it is factored with a small regularisation, and iterative refinement either removes that or yields a ray.
 */
export class EqualityQp {
  factorisations = 0;
  private current?: { hessian: Float64Array | undefined; working: Uint8Array; isConvex: boolean };

  constructor(private readonly at: Linearisation) {}

  /** Returns whether H is convex on the null space of the working set. With no `hessian`, H is the identity. */
  factor(hessian: Float64Array | undefined, working: Uint8Array): boolean {
    const { current } = this;
    const { structure, jacobian, active } = this.at;
    const { n, kkt } = structure;
    if (current && current.hessian === hessian && structure.factoredBy === this)
      if (isSame(working, current.working)) return current.isConvex;
    structure.factoredBy = this;
    kkt.blocks[0].fill(hessian ? 0 : 1);
    if (hessian) kkt.blocks[1].set(hessian);
    else kkt.blocks[1].fill(0);
    for (let i = 0; i < working.length; i++) kkt.removed[n + i] = 1 - working[i];
    kkt.loadJacobian(jacobian);
    const shift = Math.min(Math.max(ERROR_MARGIN * active.error, PRIMAL_SHIFT.least), PRIMAL_SHIFT.most);
    kkt.diagonal.fill(shift, 0, n).fill(DUAL_SHIFT, n);
    // No inertia correction: that would hide a lack of curvature, which is the answer here.
    const isConvex = kkt.factor(0);
    this.factorisations++;
    this.current = { hessian, working: working.slice(), isConvex };
    return isConvex;
  }

  solve(q: Float64Array, b: Float64Array): KktSolution {
    const { n, count, kkt } = this.at.structure;
    const { working } = this.current!;
    const [rhs, x, change] = [0, 1, 2].map(() => new Float64Array(n + count));
    combineInto(rhs, 1, q, -1);
    keepOnly(combineInto(rhs.subarray(n), 1, b, -1), working);
    const size = largest(rhs);
    const residual = rhs.slice();
    for (let round = 1, error = size; round <= REFINEMENTS.most && error > RESIDUAL_NOISE * size; round++) {
      kkt.solve(residual, change);
      combineInto(x, 1, change, 1);
      kkt.multiply(x, residual);
      combineInto(residual, -1, rhs, 1);
      const before = error;
      error = largest(residual);
      if (round >= REFINEMENTS.least && !(error < before / 2)) break;
    }
    const isInfeasible = largest(residual, n) > CONSISTENT * size + RESIDUAL_NOISE * largest(x, 0, n);
    const isUnbounded = !(largest(residual, 0, n) <= CONSISTENT * size + RESIDUAL_NOISE * largest(x));
    const answer = isInfeasible || isUnbounded ? change : x;
    const kind = isInfeasible ? "infeasible" : isUnbounded ? "unbounded" : "solved";
    return {
      kind,
      step: answer.subarray(0, n),
      duals: combineInto(new Float64Array(count), 1, answer.subarray(n), -1),
    };
  }

  /** A vector in general position in the null space of the KKT matrix, if that is singular: r − K⁺Kr. */
  nullVector(): PrimalDual | undefined {
    const { n, count, irregular, kkt } = this.at.structure;
    const { working } = this.current!;
    const [r, product] = [irregular.slice(), new Float64Array(n + count)];
    keepOnly(r.subarray(n), working);
    kkt.multiply(r, product);
    const { step, duals } = this.solve(product.subarray(0, n), product.subarray(n));
    combineInto(r, 1, step, 1);
    combineInto(r.subarray(n), -1, duals, 1);
    if (largest(r) <= ZERO) return undefined;
    for (let k = 0; k < r.length; k++) if (Math.abs(r[k]) <= ZERO) r[k] = 0;
    return { step: r.subarray(0, n), duals: r.subarray(n) };
  }
}
