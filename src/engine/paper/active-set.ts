import type { PaperOptions } from "../../core/paper-options";
import { largest } from "../../linalg/largest";
import { AlgorithmA } from "./algorithm-a";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Hessian } from "./metric";
import type { Projected, Projection } from "./projection";
import { type ByIndex, AuxiliaryKkt, type SplitSolution, zero } from "./kkt";
import type { SearchRay } from "./search";
import { ACTIVE_SET } from "./settings";
import { add, dot, norm, roundingAt } from "../vectors";

/** c_{k+1} of (2.22). */
function nextPenalty(c: number, estimates: Float64Array, { delta1, delta2 }: PaperOptions): number {
  const needed = estimates.reduce((most, value) => Math.max(most, -value), -Infinity) + delta1;
  return needed > c ? Math.max(needed, c + delta2) : c;
}

/** The projection as printed, (2.12) to (2.17). P and Q are never formed: each product is a solve with [B A; Aᵀ 0]. */
export class ActiveSetProjection implements Projection {
  private readonly algorithmA: AlgorithmA;
  private readonly kkt: AuxiliaryKkt;
  private c: number;
  private last: Projected | undefined;

  constructor(
    private readonly problem: AuxiliaryProblem,
    private readonly B: Hessian,
    private readonly options: PaperOptions,
  ) {
    this.algorithmA = new AlgorithmA(problem, options);
    this.kkt = new AuxiliaryKkt(problem, B);
    this.c = options.c1;
  }

  project(at: Iterate): Projected | undefined {
    const { problem, last, options } = this;
    const active = this.algorithmA.select(at);
    if (!active) return undefined;
    const c = (this.c = nextPenalty(this.c, active.estimate.subarray(problem.p), options));
    this.B.moveTo(at, last?.c ?? 0, last?.pi ?? active.estimate);

    const projected = this.projectGradient(at, active.includes);
    if (!projected) return undefined;
    // ∇θ_c is ∇f less c times columns of A, so c only shifts π, as in (3.4). Leaving it out avoids cancellation.
    const pi = projected.v.map((value, i) => (i < problem.p ? value : value + c));
    const V: ByIndex = (i) => (pi[i] > 0 ? -at.r[i] : pi[i]);
    const d0 = add(projected.u, this.kkt.solveFor(zero, V).u); // (2.14)
    const rho = -dot(problem.gradient(at, c), d0);
    if (!Number.isFinite(rho)) return undefined;
    return (this.last = {
      at,
      c,
      pi,
      d0,
      merit: (trial) => problem.theta(trial, c),
      corrected: () => this.corrected(at, d0, rho),
      feasible: () => (rho > 0 ? this.feasible(at, pi, d0, rho) : undefined),
    });
  }

  /** Factors the matrix for the rows L, and gives −P∇f and −Q∇f. */
  private projectGradient(at: Iterate, L: (row: number) => boolean): SplitSolution | undefined {
    const { kkt, B, last, options } = this;
    const descent: ByIndex = (j) => -at.gradient[j];
    if (B.isDefinite) {
      kkt.load(at, (i) => (L(i) ? 0 : Infinity));
      if (kkt.factor(0)) return kkt.solveFor(descent, zero);
    }
    // The paper's B is positive definite. A Hessian is damped, by an amount that vanishes with d₀ and so keeps the rate.
    const damping = B.isDefinite ? 0 : options.b1 * Math.min(1, last ? Math.sqrt(largest(last.d0)) : 1);
    const { regularisation } = ACTIVE_SET;
    if (!kkt.factorConvex(at, (i) => (L(i) ? regularisation : Infinity), damping)) return undefined;
    // One refinement takes out what the regularisation adds to Aᵀd₀.
    const { v } = kkt.solveFor(descent, zero);
    return kkt.solveFor(descent, (i) => -regularisation * v[i]);
  }

  /** Along d = d₀ + d₁ of (2.15). It is not finite where the rows are undefined at z + d₀. */
  private corrected(at: Iterate, d0: Float64Array, rho: number): SearchRay | undefined {
    const { tau, unit, xi, delta0, alpha, sigma } = this.options;
    const F = this.problem.evaluate(add(at.z, d0)).r;
    const margin = Math.max((norm(d0) / unit) ** tau, roundingAt(at.z));
    const d = add(
      d0,
      this.kkt.correction((i) => -margin - F[i]),
    );
    const isSteep = rho >= xi * (Math.max(norm(d0), norm(d)) / unit) ** delta0; // (2.17)
    return isSteep ? this.straight(at, d, alpha * rho, sigma) : undefined;
  }

  /** Along q = ρ(d₀ + d₂) of (2.16). A ρ below 1 would only make the search begin too short, so it counts as 1. */
  private feasible(at: Iterate, pi: Float64Array, d0: Float64Array, rho: number): SearchRay | undefined {
    const inward = rho / (1 + 2 * Math.abs(pi.reduce((total, value) => total + value, 0)));
    const q = add(d0, this.kkt.solveFor(zero, () => -inward).u).map((value) => Math.max(1, rho) * value);
    const descent = -this.options.upsilon * dot(this.problem.gradient(at, this.c), q);
    return this.straight(at, q, descent, Number.MIN_VALUE);
  }

  private straight(
    at: Iterate,
    direction: Float64Array,
    descent: number,
    shortest: number,
  ): SearchRay | undefined {
    if (!direction.every(Number.isFinite)) return undefined;
    return {
      descent,
      longest: 1,
      shortest,
      trials: (length) => [this.problem.evaluate(add(at.z, direction, length))],
    };
  }
}
