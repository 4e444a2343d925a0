import type { PaperOptions } from "../../core/paper-options";
import { largest } from "../../linalg/largest";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import { AuxiliaryKkt, type ByIndex, zero } from "./kkt";
import { ACTIVE_SET } from "./settings";

/** Whether a row belongs to a set. */
type RowSet = (row: number) => boolean;

export interface SelectedRows {
  /** L = J ∪ (T∖I₁), the rows whose gradients make up A. */
  readonly includes: RowSet;
  /** π̃ = −(AᵀA)⁻¹Aᵀ∇f of Step 5, indexed by row. */
  readonly estimate: Float64Array;
}

/** Algorithm A, with the multiplier function that the paper leaves open. */
export class AlgorithmA {
  private readonly gram: AuxiliaryKkt;

  constructor(
    private readonly problem: AuxiliaryProblem,
    private readonly options: PaperOptions,
  ) {
    this.gram = new AuxiliaryKkt(problem, { patterns: [], values: [] });
  }

  /** Undefined if the rows that cannot be left out are dependent beyond repair. */
  select(at: Iterate): SelectedRows | undefined {
    const { p } = this.problem;
    const rho = this.multiplierFunction(at);
    let includes: RowSet = (i) => i >= p;
    let size = -1;
    let logDeterminant = -Infinity;
    // Steps 1 to 3. Where H 2.3 fails at active rows, the loop ends when ε underflows.
    for (let epsilon = this.options.epsilon0; epsilon > 0; epsilon /= 2) {
      let count = 0;
      for (let i = 0; i < p; i++) if (-epsilon * rho[i] <= at.r[i]) count++; // (2.10)
      if (count !== size) {
        const width = epsilon;
        includes = (i): boolean => i >= p || -width * rho[i] <= at.r[i];
        logDeterminant = this.logDeterminant(includes, at);
        size = count;
      }
      if (logDeterminant >= Math.log(epsilon) || count === 0) break;
    }
    if (logDeterminant === -Infinity && !this.factor(includes, at, ACTIVE_SET.regularisation))
      return undefined;
    return { includes, estimate: this.gram.solveFor((j) => -at.gradient[j], zero).v };
  }

  private factor(rows: RowSet, at: Iterate, D: number): boolean {
    return this.factorWeighted(at, (i) => (rows(i) ? D : Infinity));
  }

  /** With B = I, so that a solve is one of least squares. */
  private factorWeighted(at: Iterate, D: ByIndex): boolean {
    this.gram.load(at, D, 1);
    return this.gram.factor(0);
  }

  /**
   * log det AᵀA. If the penalised rows are dependent among themselves, no choice of J can help, so the
   * result is then the factor that J adds to their regularised determinant.
   */
  private logDeterminant(rows: RowSet, at: Iterate): number {
    const of = (subset: RowSet, D: number): number =>
      this.factor(subset, at, D) ? this.gram.logAbsDeterminant() : -Infinity;
    const plain = of(rows, 0);
    const penalised: RowSet = (i) => i >= this.problem.p;
    if (plain > -Infinity || of(penalised, 0) > -Infinity) return plain;
    const base = of(penalised, ACTIVE_SET.regularisation);
    return base > -Infinity ? of(rows, ACTIVE_SET.regularisation) - base : base;
  }

  /**
   * ϱ of Definition 2.2, for the rows g. The estimate λ minimises ‖∇f + Σ λᵢhᵢ‖² + γ Σ (λᵢgᵢ)², and is
   * kept above a floor that vanishes at a K-T point.
   */
  private multiplierFunction(at: Iterate): Float64Array {
    const { p } = this.problem;
    if (p === 0) return new Float64Array(0);
    const weight = (i: number): number =>
      ACTIVE_SET.regularisation + (i < p ? this.options.gamma * at.r[i] ** 2 : 0);
    if (!this.factorWeighted(at, weight)) return new Float64Array(p).fill(ACTIVE_SET.leastMultiplier);
    const { u: residual, v: lambda } = this.gram.solveFor((j) => -at.gradient[j], zero);
    const error = Math.min(1, Math.max(largest(residual), largest(at.r.subarray(p))));
    return lambda.slice(0, p).map((value) => Math.max(value, ACTIVE_SET.leastMultiplier * error));
  }
}
