import type { PaperOptions } from "../../core/paper-options";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import { type Metric, REGULARISATION, Saddle, zero } from "./saddle";
import { add, dot, norm, roundingAt } from "./vectors";

/** What (2.13) and (2.14) give at one point. */
export interface Projected {
  readonly at: Iterate;
  /** π, indexed by row and zero outside L. */
  readonly pi: Float64Array;
  readonly d0: Float64Array;
  /** ρ = −∇θ_cᵀd₀. */
  readonly rho: number;
}

/** The directions (2.12) to (2.16). P and Q are never formed: each product is a solve with [B A; Aᵀ 0]. */
export class Directions {
  private readonly saddle: Saddle;

  constructor(
    private readonly problem: AuxiliaryProblem,
    B: Metric,
    private readonly options: PaperOptions,
  ) {
    this.saddle = new Saddle(problem.size, B, problem.pattern);
  }

  /** Factors the matrix for the rows L and gives π and d₀. The other directions use the same factors. */
  project(at: Iterate, rows: readonly number[], c: number): Projected | undefined {
    const { problem, saddle } = this;
    const regular = saddle.factor(rows, at.h, zero);
    if (!regular && !saddle.factor(rows, at.h, () => REGULARISATION)) return undefined;
    // ∇θ_c is ∇f less c times columns of A, so c only shifts π, as in (3.4). Leaving it out avoids cancellation.
    const descent = (j: number): number => -at.gradient[j];
    const first = saddle.solve(descent, zero);
    // One refinement takes out what the regularisation adds to Aᵀd₀.
    const { u: projected, v: pi } = regular
      ? first
      : saddle.solve(descent, (i) => -REGULARISATION * first.v[i]);
    for (let i = problem.p; i < pi.length; i++) pi[i] += c;
    const d0 = add(
      projected,
      this.timesQt((i) => (pi[i] > 0 ? -at.r[i] : pi[i])),
    );
    const rho = -dot(problem.gradient(at, c), d0);
    return Number.isFinite(rho) ? { at, pi, d0, rho } : undefined;
  }

  /** d = d₀ + d₁ of (2.15). It is not finite where the rows are undefined at z + d₀. */
  corrected({ at, d0 }: Projected): Float64Array {
    const F = this.problem.evaluate(add(at.z, d0)).r;
    const { tau, unit } = this.options;
    const margin = Math.max((norm(d0) / unit) ** tau, roundingAt(at.z));
    return add(
      d0,
      this.timesQt((i) => -margin - F[i]),
    );
  }

  /** q = ρ(d₀ + d₂) of (2.16). */
  feasible({ pi, d0, rho }: Projected): Float64Array {
    const inward = rho / (1 + 2 * Math.abs(pi.reduce((total, value) => total + value, 0)));
    return add(
      d0,
      this.timesQt(() => -inward),
    ).map((value) => rho * value);
  }

  /** Qᵀv. */
  private timesQt(v: (row: number) => number): Float64Array {
    return this.saddle.solve(zero, v).u;
  }
}
