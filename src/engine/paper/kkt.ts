import { KktSystem } from "../kkt/system";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Metric } from "./metric";

/** The entries of a vector, by variable or by row. */
export type ByIndex = (index: number) => number;

/** A solution u for the variables and v for the rows. v is zero for the rows that are not in A. */
export interface SplitSolution {
  readonly u: Float64Array;
  readonly v: Float64Array;
}

export function zero(): number {
  return 0;
}

/** The KKT system of problem (1.5). μ meets every φ row; the ordering puts it last, as a border. */
export class AuxiliaryKkt extends KktSystem {
  constructor(
    { size, pattern }: AuxiliaryProblem,
    private readonly metric: Metric,
  ) {
    super(size, metric.patterns, pattern);
    this.rest = metric.rest;
  }

  /** Takes B + `damping`·I, the rows' gradients at a point, and their weights. D = ∞ leaves a row out. */
  load(at: Iterate, D: ByIndex, damping = 0): void {
    const { n, diagonal, removed } = this;
    this.blocks.forEach((block, k) => block.set(this.metric.values[k]));
    diagonal.fill(damping, 0, n);
    for (let k = n; k < diagonal.length; k++) removed[k] = (diagonal[k] = D(k - n)) === Infinity ? 1 : 0;
    this.loadJacobian(at.h);
  }

  /** Loads and factors. A wrong inertia is first blamed on φ's curvature, and then corrected by δ. */
  factorConvex(at: Iterate, D: ByIndex, damping: number): boolean {
    do {
      this.load(at, D, damping);
      if (this.factor(0)) return true;
    } while (this.metric.dropConcave?.());
    return this.correctInertia(0);
  }

  /** Solves Bu + Av = top, Aᵀu − Dv = bottom. */
  solveFor(top: ByIndex, bottom: ByIndex): SplitSolution {
    const out = new Float64Array(this.diagonal.length);
    this.solve(this.stacked(top, bottom), out);
    return { u: out.subarray(0, this.n), v: out.subarray(this.n) };
  }

  /** The correction d₁ that changes each row's linear model by the given amount. */
  correction(change: ByIndex): Float64Array {
    const both = this.stacked(zero, change);
    this.solveFactored(both, both);
    return both.subarray(0, this.n);
  }

  private stacked(top: ByIndex, bottom: ByIndex): Float64Array {
    return this.diagonal.map((_, k) => (k < this.n ? top(k) : bottom(k - this.n)));
  }
}
