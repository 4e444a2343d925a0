/** The pull of each unknown towards 0, which settles only what the links leave open. */
const PRIOR = 1e-3;
const MAX_STEPS = 60;
/** The answers are exponents, so a residual of this size in one of them changes nothing. */
const SETTLED = 0.01;

/** Least squares on equations of the form p[a] + p[b] = target, as in Curtis and Reid's scaling of a matrix. */
export class Balance {
  private readonly first: number[] = [];
  private readonly second: number[] = [];
  private readonly diagonal: Float64Array;
  private readonly rhs: Float64Array;

  constructor(size: number) {
    this.diagonal = new Float64Array(size).fill(PRIOR);
    this.rhs = new Float64Array(size);
  }

  /** p[a] = target. */
  pin(a: number, target: number): void {
    this.diagonal[a]++;
    this.rhs[a] += target;
  }

  /** p[a] + p[b] = target. */
  link(a: number, b: number, target: number): void {
    this.pin(a, target);
    this.pin(b, target);
    this.first.push(a);
    this.second.push(b);
  }

  /** By conjugate gradients on the normal equations, preconditioned with their diagonal. */
  solve(): Float64Array {
    const { first, second, diagonal } = this;
    const size = diagonal.length;
    const residual = this.rhs.slice();
    const [p, direction, image] = [0, 1, 2].map(() => new Float64Array(size));
    for (let step = 0, last = Infinity; step < MAX_STEPS; step++) {
      let error = 0;
      for (let k = 0; k < size; k++) error += residual[k] ** 2 / diagonal[k];
      if (error <= SETTLED ** 2) break;
      for (let k = 0; k < size; k++) {
        direction[k] = residual[k] / diagonal[k] + (error / last) * direction[k];
        image[k] = diagonal[k] * direction[k];
      }
      for (let e = 0; e < first.length; e++) {
        image[first[e]] += direction[second[e]];
        image[second[e]] += direction[first[e]];
      }
      let curvature = 0;
      for (let k = 0; k < size; k++) curvature += direction[k] * image[k];
      for (let k = 0; k < size; k++) {
        p[k] += (error / curvature) * direction[k];
        residual[k] -= (error / curvature) * image[k];
      }
      last = error;
    }
    return p;
  }
}
