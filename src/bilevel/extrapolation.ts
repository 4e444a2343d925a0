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
    const last = { image, residual: minus(image, 1, z) };
    const basis: FixedPointStep[] = [];
    let best: FixedPointStep = last;
    for (const earlier of this.steps) {
      const difference = without(last, 1, earlier);
      const fresh = basis.reduce(orthogonalTo, difference);
      if (dot(fresh, fresh) <= BILEVEL.leaders.independence ** 2 * dot(difference, difference)) continue;
      basis.push(fresh);
      best = orthogonalTo(best, fresh);
    }
    this.steps = [last, ...this.steps].slice(0, BILEVEL.leaders.memory);
    return best.image;
  }
}

function orthogonalTo(step: FixedPointStep, other: FixedPointStep): FixedPointStep {
  return without(step, dot(step, other) / dot(other, other), other);
}

function without(step: FixedPointStep, share: number, other: FixedPointStep): FixedPointStep {
  return {
    image: minus(step.image, share, other.image),
    residual: minus(step.residual, share, other.residual),
  };
}

function minus(a: Float64Array, share: number, b: Float64Array): Float64Array {
  return a.map((value, k) => value - share * b[k]);
}

function dot(a: FixedPointStep, b: FixedPointStep): number {
  return a.residual.reduce((total, value, k) => total + value * b.residual[k], 0);
}
