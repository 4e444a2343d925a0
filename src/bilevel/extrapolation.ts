import { add, dot, norm } from "../engine/vectors";
import { BILEVEL } from "./settings";

interface FixedPointStep {
  readonly image: Float64Array;
  readonly residual: Float64Array;
}

/** Anderson's acceleration of z ← g(z). It also finds a fixed point that the plain iteration circles or leaves. */
export class Extrapolation {
  /** Newest first. */
  private steps: FixedPointStep[] = [];

  forget(): void {
    this.steps = [];
  }

  /** The mix of the images so far whose residuals g(z) − z cancel best. */
  next(z: Float64Array, image: Float64Array): Float64Array {
    const last = { image, residual: add(image, z, -1) };
    const basis: FixedPointStep[] = [];
    let best: FixedPointStep = last;
    for (const earlier of this.steps) {
      const difference = without(last, 1, earlier);
      const fresh = basis.reduce(orthogonalTo, difference);
      if (norm(fresh.residual) <= BILEVEL.leaders.independence * norm(difference.residual)) continue;
      basis.push(fresh);
      best = orthogonalTo(best, fresh);
    }
    this.steps = [last, ...this.steps].slice(0, BILEVEL.leaders.memory);
    return best.image;
  }
}

function orthogonalTo(step: FixedPointStep, other: FixedPointStep): FixedPointStep {
  return without(step, dot(step.residual, other.residual) / dot(other.residual, other.residual), other);
}

function without(step: FixedPointStep, share: number, other: FixedPointStep): FixedPointStep {
  return {
    image: add(step.image, other.image, -share),
    residual: add(step.residual, other.residual, -share),
  };
}
