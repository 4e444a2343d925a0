import { beginPhase, endPhase } from "../../core/profile";
import { Ldl } from "../../linalg/ldl";
import { saddlePattern } from "../../linalg/pattern";
import { ConjugateGradients } from "../conjugate-gradients";
import type { AuxiliaryProblem } from "./auxiliary";
import type { Metric } from "./metric";

/** The solution (u, v) of a Saddle; v is indexed by row, and is zero for the rows that are not in A. */
export interface SaddleSolution {
  readonly u: Float64Array;
  readonly v: Float64Array;
}

/** The entries of a vector, by variable or by row. */
export type Entries = (index: number) => number;

/** D for rows that are dependent: far above rounding in AᵀA for scaled rows, and far below any tolerance. */
export const REGULARISATION = 1e-12;
/** The shifts δ that are tried: the first ever, the share of the last one that worked, their growth and their range. */
const SHIFT = { first: 1e-4, recall: 1 / 3, growth: 8, least: 1e-12, most: 1e20 };

export function zero(): number {
  return 0;
}

/**
 * The matrix [B + δE, A; Aᵀ, −D] behind P and Q of (2.12). A holds the gradient of every row, and D = ∞ leaves
 * a row out, so the pattern is analysed once. μ meets every φ row; the ordering puts it last, as a border.
 */
export class Saddle {
  /** The δ of the current factors. */
  shift = 0;
  private lastShift = 0;
  private readonly ldl: Ldl;
  private readonly gradients: ConjugateGradients | undefined;
  /** The diagonal, then B, then A. */
  private readonly values: Float64Array;
  private weights: Entries = zero;

  constructor(
    private readonly problem: AuxiliaryProblem,
    private readonly metric: Metric,
  ) {
    const began = beginPhase();
    const { size, pattern, rows } = problem;
    const order = size + rows.length;
    const entries = saddlePattern(size, [metric.pattern], pattern);
    this.values = new Float64Array(entries.row.length);
    this.ldl = new Ldl(order, entries, size);
    this.gradients = metric.rest && new ConjugateGradients(size, order, entries, this.values, this.ldl);
    endPhase("ordering", began);
  }

  /** False if the matrix is singular, or B + δE is not positive definite along the rows. */
  factor(h: Float64Array, D: Entries, shift = 0): boolean {
    const began = beginPhase();
    const { values, metric } = this;
    const { size, pattern, rows } = this.problem;
    const first = values.length - h.length;
    this.weights = D;
    values.fill((this.shift = shift), 0, size);
    values.set(metric.values, size + rows.length);
    values.set(h, first);
    for (let i = 0; i < rows.length; i++) {
      const isOut = D(i) === Infinity;
      values[size + i] = isOut ? -1 : -D(i);
      if (isOut) values.fill(0, first + pattern.start[i], first + pattern.start[i + 1]);
    }
    const isRight = this.ldl.factor(values) && this.ldl.negatives === rows.length;
    endPhase("factorisation", began);
    return isRight;
  }

  /** Factors and solves with the least δ from `least` on at which no negative curvature shows. */
  solveConvex(
    h: Float64Array,
    D: Entries,
    least: number,
    top: Entries,
    bottom: Entries,
  ): SaddleSolution | undefined {
    for (let shift = least; shift < SHIFT.most;) {
      const found = this.factor(h, D, shift) ? this.solve(top, bottom) : undefined;
      if (found && found.downward === undefined) {
        if (shift > least) this.lastShift = shift;
        return found;
      }
      if (this.metric.flatten?.()) continue;
      const recalled =
        this.lastShift > 0 ? Math.max(SHIFT.least, SHIFT.recall * this.lastShift) : SHIFT.first;
      shift = Math.max(recalled, SHIFT.growth * shift, 2 * (shift - (found?.downward || 0)));
    }
    return undefined;
  }

  /** With B = E and D = 0 this is log det AᵀA. */
  logAbsDeterminant(): number {
    return this.ldl.logAbsDeterminant();
  }

  /** Solves Bu + Av = top, Aᵀu − Dv = bottom. Conjugate gradients may stop short, at a `downward` curvature. */
  solve(top: Entries, bottom: Entries): SaddleSolution & { readonly downward?: number } {
    const { gradients, metric } = this;
    if (!gradients || !metric.rest) return this.solveFactored(top, bottom);
    const rhs = this.stacked(top, bottom);
    const both = new Float64Array(rhs.length);
    const downward = gradients.solve(metric.rest, rhs, both);
    return { ...this.split(both), downward };
  }

  /** As `solve`, with only the entries of B. The rows are met all the same, which is all that a correction needs. */
  solveFactored(top: Entries, bottom: Entries): SaddleSolution {
    const began = beginPhase();
    const both = this.stacked(top, bottom);
    this.ldl.solve(both, both);
    endPhase("solves", began);
    return this.split(both);
  }

  private stacked(top: Entries, bottom: Entries): Float64Array {
    const { size, rows } = this.problem;
    const both = new Float64Array(size + rows.length);
    for (let j = 0; j < size; j++) both[j] = top(j);
    for (let i = 0; i < rows.length; i++) if (this.weights(i) < Infinity) both[size + i] = bottom(i);
    return both;
  }

  private split(both: Float64Array): SaddleSolution {
    return { u: both.subarray(0, this.problem.size), v: both.subarray(this.problem.size) };
  }
}
