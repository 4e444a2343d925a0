import type { Functions } from "../../autodiff/functions";
import { beginPhase, endPhase } from "../../core/profile";
import { randomStream } from "../../core/random";
import { diagonalPattern, type SymmetricPattern } from "../../linalg/pattern";
import { allFinite } from "../portable/slopes";
import { PRODUCTS } from "../settings";
import type { MatrixProduct } from "./conjugate-gradients";

/**
 * The Hessian of the Lagrangian, as a KktSystem takes it. It is either assembled, or known `byProducts` alone: then
 * its entries are a diagonal that stands in for it, and `rest` multiplies by the difference.
 */
export class LagrangianHessian {
  readonly pattern: SymmetricPattern;
  /** The functions must still be at the point of `load`. */
  readonly rest: MatrixProduct | undefined;
  /** About the length of each row, so it is 0 for a variable that has no curvature. */
  private readonly diagonal: Float64Array;
  private multipliers = new Float64Array(0);
  private weight = 1;

  constructor(
    private functions: Functions,
    byProducts: boolean,
  ) {
    this.pattern = byProducts ? diagonalPattern(functions.n) : functions.hessianPattern;
    this.diagonal = new Float64Array(byProducts ? functions.n : 0);
    this.rest = byProducts ? this.restTimes.bind(this) : undefined;
  }

  /** Writes the entries for weight·f + λᵀr, at the point that was last evaluated. */
  load(weight: number, multipliers: Float64Array, out: Float64Array, functions = this.functions): void {
    if (!this.rest) {
      functions.hessian(weight, multipliers, out);
      return dropInfinite(out);
    }
    [this.functions, this.weight, this.multipliers] = [functions, weight, multipliers.slice()];
    out.set(this.estimateDiagonal());
  }

  /** A product with random signs has, in each entry, about the length of that row. */
  private estimateDiagonal(): Float64Array {
    const { diagonal } = this;
    const random = randomStream(0, 0);
    const product = new Float64Array(diagonal.length);
    diagonal.fill(0);
    for (let probe = 0; probe < PRODUCTS.probes; probe++) {
      // Sizes that differ keep two entries of a row from cancelling in every probe.
      const signs = diagonal.map(() => (random() < 0.5 ? -1 : 1) * (0.5 + random()));
      this.times(signs, product);
      for (let j = 0; j < diagonal.length; j++) diagonal[j] += product[j] ** 2 / PRODUCTS.probes;
    }
    return diagonal.map((square, j) => (diagonal[j] = Math.sqrt(square)));
  }

  private restTimes(v: Float64Array, out: Float64Array): void {
    const { diagonal } = this;
    this.times(v, out);
    for (let j = 0; j < diagonal.length; j++) out[j] -= diagonal[j] * v[j];
  }

  private times(v: Float64Array, out: Float64Array): void {
    const began = beginPhase();
    this.functions.hessianVector(this.weight, this.multipliers, v, out);
    dropInfinite(out);
    endPhase("evaluation", began);
  }
}

/** An infinite curvature, as of x^1.5 at 0, counts as none. */
function dropInfinite(values: Float64Array): void {
  if (!allFinite(values))
    for (let e = 0; e < values.length; e++) if (!Number.isFinite(values[e])) values[e] = 0;
}
