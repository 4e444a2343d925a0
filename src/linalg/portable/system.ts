import type { AssemblyTree } from "./assembly-tree";
import { floats, type Floats, type int } from "../../wasm/machine";
import { Multifrontal } from "./multifrontal";
import { ScaledMatrix } from "./scaled-matrix";

/** A residual that is far below what a Newton step needs. */
export const ACCURATE = 1e-10;
/** Refinement goes on while each step cuts the residual to this share, and for at most so many steps. */
const PROGRESS = 0.25;
const MAX_REFINEMENTS = 8;

/** A matrix with its factors, and the vectors of a solve. */
export class System {
  readonly matrix: ScaledMatrix;
  readonly method: Multifrontal;
  /** In the caller's order: the right-hand side, and then the solution. In between it holds residuals. */
  readonly vector: Floats;
  private readonly b: Floats;
  private x: Floats;
  private trial: Floats;
  private readonly scratch: Floats;

  constructor(
    readonly tree: AssemblyTree,
    positives: int,
  ) {
    const matrix = new ScaledMatrix(tree, positives);
    const scratch = floats(tree.size);
    this.matrix = matrix;
    this.scratch = scratch;
    this.vector = floats(tree.size);
    this.b = floats(tree.size);
    this.x = floats(tree.size);
    this.trial = floats(tree.size);
    this.method = new Multifrontal(tree, matrix, scratch);
  }

  /** Solves in place in `vector`, and returns the residual. `again` keeps the last right-hand side. */
  solve(again: boolean, accuracy: number): number {
    const { b, vector } = this;
    const { size, order } = this.tree;
    const { scale } = this.matrix;
    if (!again) for (let k = 0; k < size; k++) b[k] = scale[k] * vector[order[k]];
    vector.set(b);
    const error = this.refine(vector, accuracy);
    const { x } = this;
    for (let k = 0; k < size; k++) vector[order[k]] = scale[k] * x[k];
    return error;
  }

  /** Solves for x from r, a copy of b, refined until the residual is within `accuracy`. */
  private refine(r: Floats, accuracy: number): number {
    const { matrix, b, scratch } = this;
    const { factors } = this.method;
    factors.solve(r, this.x);
    let error = matrix.residual(b, this.x, r, scratch);
    for (let step = 0; step < MAX_REFINEMENTS && error > accuracy; step++) {
      const { x, trial } = this;
      factors.solve(r, trial);
      for (let k = 0, size = x.length; k < size; k++) trial[k] += x[k];
      const reached = matrix.residual(b, trial, r, scratch);
      if (!(reached < error)) break;
      this.x = trial;
      this.trial = x;
      if (reached > PROGRESS * error) return reached;
      error = reached;
    }
    return error;
  }
}
