import type { Functions } from "../autodiff/functions";
import { randomStream } from "../core/random";
import { beginPhase, endPhase } from "../core/profile";

/** So many products with random signs give the length of each row of the Hessian to within about a third. */
const PROBES = 4;

/** The Hessian of the Lagrangian by its products alone, with a diagonal that stands in for it in a factorisation. */
export class HessianProducts {
  /** About the length of each row, so it is 0 for a variable that has no curvature. */
  private readonly diagonal: Float64Array;
  private readonly multipliers: Float64Array;
  private weight = 1;

  constructor(private readonly functions: Functions) {
    this.diagonal = new Float64Array(functions.n);
    this.multipliers = new Float64Array(functions.m);
  }

  /** Takes the Lagrangian weight·f + λᵀr at the point that was last evaluated, and returns the diagonal. */
  load(weight: number, multipliers: Float64Array): Float64Array {
    const { diagonal } = this;
    this.weight = weight;
    this.multipliers.set(multipliers);
    const random = randomStream(0, 0);
    const product = new Float64Array(diagonal.length);
    diagonal.fill(0);
    for (let probe = 0; probe < PROBES; probe++) {
      // Sizes that differ keep two entries of a row from cancelling in every probe.
      this.times(
        diagonal.map(() => (random() < 0.5 ? -1 : 1) * (0.5 + random())),
        product,
      );
      for (let j = 0; j < diagonal.length; j++) diagonal[j] += product[j] ** 2 / PROBES;
    }
    for (let j = 0; j < diagonal.length; j++) diagonal[j] = Math.sqrt(diagonal[j]);
    return diagonal;
  }

  /** The Hessian less `diagonal`, times v. The functions must still be at the point of `load`. */
  restTimes(v: Float64Array, out: Float64Array): void {
    const { diagonal } = this;
    this.times(v, out);
    for (let j = 0; j < diagonal.length; j++) out[j] -= diagonal[j] * v[j];
  }

  /** An infinite curvature, as of x^1.5 at 0, counts as none. */
  private times(v: Float64Array, out: Float64Array): void {
    const began = beginPhase();
    this.functions.hessianVector(this.weight, this.multipliers, v, out);
    for (let j = 0; j < this.diagonal.length; j++) if (!Number.isFinite(out[j])) out[j] = 0;
    endPhase("evaluation", began);
  }
}
