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
  /** The diagonal, the Hessian and the constraints, without the regularisation. */
  private entries = new Float64Array(0);
  private current?: { hessian: Float64Array | undefined; working: Uint8Array; isConvex: boolean };

  constructor(private readonly at: Linearisation) {}

  /** Returns whether H is convex on the null space of the working set. With no `hessian`, H is the identity. */
  factor(hessian: Float64Array | undefined, working: Uint8Array): boolean {
    const { current } = this;
    const { structure, jacobian, active } = this.at;
    const { n, count, pattern, kktPattern, ldl } = structure;
    if (current && current.hessian === hessian && structure.factored === this.entries)
      if (working.every((flag, i) => flag === current.working[i])) return current.isConvex;
    const entries = (structure.factored = this.entries = new Float64Array(kktPattern.row.length));
    const first = entries.length - jacobian.length;
    if (hessian) entries.set(hessian, n + count);
    else entries.fill(1, 0, n);
    for (let i = 0; i < count; i++) {
      if (!working[i]) entries[n + i] = -1;
      else for (let k = pattern.start[i]; k < pattern.start[i + 1]; k++) entries[first + k] = jacobian[k];
    }
    const shift = Math.min(Math.max(ERROR_MARGIN * active.error, PRIMAL_SHIFT.least), PRIMAL_SHIFT.most);
    const shifted = entries.slice();
    for (let k = 0; k < n + count; k++) shifted[k] += k < n ? shift : -DUAL_SHIFT;
    const isConvex = ldl.factor(shifted) && ldl.negatives === count;
    this.factorisations++;
    this.current = { hessian, working: working.slice(), isConvex };
    return isConvex;
  }

  solve(q: Float64Array, b: Float64Array): KktSolution {
    const { n, count, ldl } = this.at.structure;
    const { working } = this.current!;
    const [rhs, x, change] = [0, 1, 2].map(() => new Float64Array(n + count));
    for (let j = 0; j < n; j++) rhs[j] = -q[j];
    for (let i = 0; i < count; i++) if (working[i]) rhs[n + i] = -b[i];
    const size = largest(rhs);
    const residual = rhs.slice();
    for (let round = 1, error = size; round <= REFINEMENTS.most && error > RESIDUAL_NOISE * size; round++) {
      ldl.solve(residual, change);
      for (let k = 0; k < x.length; k++) x[k] += change[k];
      residual.set(rhs);
      this.subtractProduct(x, residual);
      const before = error;
      error = largest(residual);
      if (round >= REFINEMENTS.least && !(error < before / 2)) break;
    }
    const isInfeasible = largest(residual, n) > CONSISTENT * size + RESIDUAL_NOISE * largest(x, 0, n);
    const isUnbounded = !(largest(residual, 0, n) <= CONSISTENT * size + RESIDUAL_NOISE * largest(x));
    const answer = isInfeasible || isUnbounded ? change : x;
    for (let k = n; k < answer.length; k++) answer[k] = -answer[k];
    const kind = isInfeasible ? "infeasible" : isUnbounded ? "unbounded" : "solved";
    return { kind, step: answer.subarray(0, n), duals: answer.subarray(n) };
  }

  /** A vector in general position in the null space of the KKT matrix, if that is singular: r − K⁺Kr. */
  nullVector(): PrimalDual | undefined {
    const { n, count, irregular } = this.at.structure;
    const { working } = this.current!;
    const [r, product] = [irregular.slice(), new Float64Array(n + count)];
    for (let i = 0; i < count; i++) r[n + i] *= working[i];
    this.subtractProduct(r, product);
    const { step, duals } = this.solve(product.subarray(0, n), product.subarray(n));
    for (let k = 0; k < r.length; k++) {
      const entry = k < n ? r[k] - step[k] : -r[k] - duals[k - n];
      r[k] = Math.abs(entry) <= ZERO ? 0 : entry;
    }
    return largest(r) === 0 ? undefined : { step: r.subarray(0, n), duals: r.subarray(n) };
  }

  private subtractProduct(x: Float64Array, from: Float64Array): void {
    const { entries } = this;
    const { row, column } = this.at.structure.kktPattern;
    for (let k = 0; k < entries.length; k++) {
      if (entries[k] === 0) continue;
      from[row[k]] -= entries[k] * x[column[k]];
      if (row[k] !== column[k]) from[column[k]] -= entries[k] * x[row[k]];
    }
  }
}
