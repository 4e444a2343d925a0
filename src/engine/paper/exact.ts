import type { SymmetricPattern } from "../../linalg/pattern";
import type { MatrixProduct } from "../kkt/conjugate-gradients";
import { LagrangianHessian } from "../kkt/hessian";
import { distance, signOf } from "../sides";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Hessian } from "./metric";

/** The lower triangle of a φ row's Hessian, over its y, its w and μ. */
const PHI_ROWS = [0, 1, 1, 2, 2, 2];
const PHI_COLUMNS = [0, 0, 1, 0, 1, 2];

/** The Hessian of the Lagrangian of (1.5), in two parts: a block for each φ row with the entry of 1 − e^μ, and the model's own. */
export class ExactHessian implements Hessian {
  readonly isDefinite = false;
  readonly patterns: readonly SymmetricPattern[];
  readonly values: readonly Float64Array[];
  readonly rest: MatrixProduct | undefined;
  private readonly own: LagrangianHessian;
  private at!: Iterate;
  /** Where the blocks begin that curve downwards in y and w. */
  private concave: number[] = [];

  constructor(
    private readonly problem: AuxiliaryProblem,
    byProducts: boolean,
  ) {
    const { functions, ySide, wSide } = problem.program;
    const mu = problem.size - 1;
    const indices = (places: number[]): Int32Array =>
      Int32Array.from([
        ...[...ySide].flatMap((y, j) => places.map((k) => [y >> 1, wSide[j] >> 1, mu][k])),
        mu,
      ]);
    const { pattern, rest } = (this.own = new LagrangianHessian(functions, byProducts));
    this.patterns = [{ row: indices(PHI_ROWS), column: indices(PHI_COLUMNS) }, pattern];
    this.values = this.patterns.map(({ row }) => new Float64Array(row.length));
    this.rest =
      rest &&
      ((v, out): void => {
        problem.returnTo(this.at);
        rest(v, out);
        out.fill(0, functions.n, problem.size);
      });
  }

  moveTo(at: Iterate, c: number, pi: Float64Array): void {
    const { problem } = this;
    const { program, rows } = problem;
    const [values, own] = this.values;
    const mu = at.z[problem.size - 1];
    problem.returnTo((this.at = at));
    this.own.load(1, problem.programMultipliers(pi, c), own);
    this.concave = [];
    rows.forEach(({ kind, index, sign }, i) => {
      if (kind === "mu") values[values.length - 1] = (c - pi[i]) * Math.exp(mu);
      if (kind !== "phi") return;
      const [ySide, wSide] = [program.ySide[index], program.wSide[index]];
      const y = signOf(ySide) * distance(program, at.z, ySide);
      const w = signOf(wSide) * distance(program, at.z, wSide);
      const scale = (sign * (pi[i] - c)) / (y * y + w * w + 2 * mu) ** 1.5;
      const first = PHI_ROWS.length * index;
      [-(w * w + 2 * mu), y * w, -(y * y + 2 * mu), y, w, 1].forEach(
        (entry, k) => (values[first + k] = scale * entry),
      );
      if (scale > 0) this.concave.push(first);
    });
  }

  /** Without these blocks the quadratic model overestimates, which harms it less than a shift δ of every variable. */
  dropConcave(): boolean {
    const blocks = this.concave.splice(0);
    for (const first of blocks) this.values[0].fill(0, first, first + PHI_ROWS.length - 1);
    return blocks.length > 0;
  }
}
