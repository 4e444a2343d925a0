import { randomStream } from "../../core/random";
import { checkpoint } from "../../wasm/interrupt";
import type { Ldl } from "../../linalg/ldl";
import type { SymmetricPattern } from "../../linalg/pattern";
import { dot } from "../vectors";
import { PRODUCTS } from "../settings";

/** out = M·v for a symmetric M. */
export type MatrixProduct = (v: Float64Array, out: Float64Array) => void;

/**
 * Solves [B A; Aᵀ −D] where B is known only by its products, given the factors of [G A; Aᵀ −D] for a sparse G.
 * Each residual goes through those factors, which apply the projection P of (2.12) in the metric G, so
 * every iterate meets the rows exactly. The multipliers take up each residual's part along A as it
 * appears, which keeps the inner products free of cancellation.
 */
export class ConjugateGradients {
  /** The entries of G, and for each row its entry −D. */
  private readonly metricEntries: number[] = [];
  private readonly rowEntry: Int32Array;

  /** The first n unknowns are the variables. `values` is the matrix that `ldl` holds the factors of. */
  constructor(
    private readonly n: number,
    size: number,
    private readonly pattern: SymmetricPattern,
    private readonly values: Float64Array,
    private readonly ldl: Ldl,
  ) {
    this.rowEntry = new Int32Array(size);
    pattern.row.forEach((i, e) => {
      if (i < n && pattern.column[e] < n) this.metricEntries.push(e);
      else if (i === pattern.column[e]) this.rowEntry[i] = e;
    });
  }

  /**
   * `rest` multiplies by B − G. It stops at a direction of negative curvature, and returns that curvature
   * for a unit length; otherwise it returns undefined.
   */
  solve(
    rest: MatrixProduct,
    rhs: Float64Array,
    out: Float64Array,
    steps: number = PRODUCTS.mostSteps,
  ): number | undefined {
    const { n, ldl } = this;
    const size = this.rowEntry.length;
    const [residual, z, Gz, p, Gp, Bp, Bd] = Array.from({ length: 7 }, () => new Float64Array(size));
    ldl.solve(rhs, out);
    rest(out, residual);
    this.metricTimes(out, Bd);
    for (let j = 0; j < n; j++) {
      Bd[j] += residual[j];
      residual[j] = -residual[j];
    }
    // For a row, `lead` is how far its multiplier is ahead of its share of the step, and the residual is D times that.
    const lead = new Float64Array(size);
    const most = Math.min(steps, PRODUCTS.stepsPerVariable * n);
    for (let step = 0, first = 0, last = 0; ; step++) {
      checkpoint();
      ldl.solve(residual, z);
      for (let k = n; k < size; k++) {
        out[k] += z[k];
        z[k] = lead[k] += z[k];
      }
      this.metricTimes(z, Gz);
      const square = dot(z, Gz, size);
      first ||= square;
      const energy = Math.min(first, Math.abs(dot(out, Bd, n)));
      const goal = Math.max(
        Math.min(PRODUCTS.forcing ** 2, Math.sqrt(energy)) * energy,
        PRODUCTS.leastResidual * first,
      );
      if (square < 0) return square / dot(z, z, n);
      if (!(square > goal) || step >= most) return undefined;

      const beta = step === 0 ? 0 : square / last;
      last = square;
      for (let k = 0; k < size; k++) {
        p[k] = z[k] + beta * p[k];
        Gp[k] = Gz[k] + beta * Gp[k];
      }
      rest(p, Bp);
      for (let k = 0; k < size; k++) Bp[k] = k < n ? Bp[k] + Gp[k] : Gp[k];
      const curvature = dot(p, Bp, size);
      if (!(curvature > 0)) return curvature / dot(p, p, n);
      const alpha = square / curvature;
      for (let k = 0; k < size; k++) residual[k] = Gz[k] - alpha * Bp[k];
      for (let k = n; k < size; k++) lead[k] -= alpha * p[k];
      for (let j = 0; j < n; j++) {
        out[j] += alpha * p[j];
        Bd[j] += alpha * Bp[j];
      }
    }
  }

  /** Stands in for the inertia of a factorisation: a few steps from a random start, over the variables not `held`. */
  findsNegativeCurvature(rest: MatrixProduct, held: Uint8Array): boolean {
    const random = randomStream(0, 1);
    const rhs = Float64Array.from(held, (isHeld, k) => (k < this.n && !isHeld ? random() - 0.5 : 0));
    return this.solve(rest, rhs, new Float64Array(rhs.length), PRODUCTS.curvatureSteps) !== undefined;
  }

  /** G on the variables, and D on the rows. */
  private metricTimes(v: Float64Array, out: Float64Array): void {
    const { n, values, rowEntry } = this;
    const { row, column } = this.pattern;
    out.fill(0, 0, n);
    for (const e of this.metricEntries) {
      out[row[e]] += values[e] * v[column[e]];
      if (row[e] !== column[e]) out[column[e]] += values[e] * v[row[e]];
    }
    for (let k = n; k < out.length; k++) out[k] = -values[rowEntry[k]] * v[k];
  }
}
