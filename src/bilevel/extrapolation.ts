/** Earlier steps that are remembered. A linear map with this many slow directions is solved exactly. */
const DEPTH = 20;
/** A step that the later ones span up to this share of its length adds nothing but noise. */
const INDEPENDENT = 1e-4;

interface Step {
  readonly image: Float64Array;
  readonly residual: Float64Array;
}

/** Anderson's acceleration of z ← g(z). It also finds a fixed point that the plain iteration circles or leaves. */
export class Extrapolation {
  /** Newest first. */
  private steps: Step[] = [];

  forget(): void {
    this.steps = [];
  }

  /** The mix of the images so far whose residuals g(z) − z cancel best. */
  next(z: Float64Array, image: Float64Array): Float64Array {
    const last = { image, residual: minus(image, 1, z) };
    const basis: Step[] = [];
    let best: Step = last;
    for (const earlier of this.steps) {
      const difference = without(last, 1, earlier);
      const fresh = basis.reduce(orthogonalTo, difference);
      if (dot(fresh, fresh) <= INDEPENDENT ** 2 * dot(difference, difference)) continue;
      basis.push(fresh);
      best = orthogonalTo(best, fresh);
    }
    this.steps = [last, ...this.steps].slice(0, DEPTH);
    return best.image;
  }
}

function orthogonalTo(step: Step, other: Step): Step {
  return without(step, dot(step, other) / dot(other, other), other);
}

function without(step: Step, share: number, other: Step): Step {
  return {
    image: minus(step.image, share, other.image),
    residual: minus(step.residual, share, other.residual),
  };
}

function minus(a: Float64Array, share: number, b: Float64Array): Float64Array {
  return a.map((value, k) => value - share * b[k]);
}

function dot(a: Step, b: Step): number {
  return a.residual.reduce((total, value, k) => total + value * b.residual[k], 0);
}
