import { diagonalPattern, type SymmetricPattern } from "../../linalg/pattern";
import type { Product } from "../conjugate-gradients";
import { HessianProducts } from "../hessian-products";
import { distance, signOf } from "../sides";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Hessian } from "./metric";

/** The lower triangle of a φ row's Hessian, over its y, its w and μ. */
const PHI_ROWS = [0, 1, 1, 2, 2, 2];
const PHI_COLUMNS = [0, 0, 1, 0, 1, 2];

/** The Hessian of the Lagrangian: the model's own part, then a block for each φ row, then the entry of 1 − e^μ. */
abstract class SecondDerivatives implements Hessian {
  readonly isDefinite = false;
  readonly pattern: SymmetricPattern;
  readonly values: Float64Array;
  protected readonly own: Float64Array;
  /** Where the blocks begin that curve downwards in y and w. */
  private concave: number[] = [];

  constructor(
    protected readonly problem: AuxiliaryProblem,
    own: SymmetricPattern,
  ) {
    const { ySide, wSide } = problem.program;
    const mu = problem.size - 1;
    const count = own.row.length + PHI_ROWS.length * ySide.length + 1;
    const row = new Int32Array(count).fill(mu);
    const column = new Int32Array(count).fill(mu);
    row.set(own.row);
    column.set(own.column);
    for (let j = 0, e = own.row.length; j < ySide.length; j++) {
      const variables = [ySide[j] >> 1, wSide[j] >> 1, mu];
      for (let k = 0; k < PHI_ROWS.length; k++, e++) {
        row[e] = variables[PHI_ROWS[k]];
        column[e] = variables[PHI_COLUMNS[k]];
      }
    }
    this.pattern = { row, column };
    this.values = new Float64Array(count);
    this.own = this.values.subarray(0, own.row.length);
  }

  moveTo(at: Iterate, c: number, pi: Float64Array): void {
    const { problem, values } = this;
    const { program, rows } = problem;
    const mu = at.z[problem.size - 1];
    problem.returnTo(at);
    this.loadOwn(at, problem.programMultipliers(pi, c));
    this.concave = [];
    rows.forEach(({ kind, index, sign }, i) => {
      if (kind === "mu") values[values.length - 1] = (c - pi[i]) * Math.exp(mu);
      if (kind !== "phi") return;
      const [ySide, wSide] = [program.ySide[index], program.wSide[index]];
      const y = signOf(ySide) * distance(program, at.z, ySide);
      const w = signOf(wSide) * distance(program, at.z, wSide);
      const bend = (sign * (pi[i] - c)) / (y * y + w * w + 2 * mu) ** 1.5;
      const first = this.own.length + PHI_ROWS.length * index;
      values[first] = -bend * (w * w + 2 * mu);
      values[first + 1] = bend * y * w;
      values[first + 2] = -bend * (y * y + 2 * mu);
      values[first + 3] = bend * y;
      values[first + 4] = bend * w;
      values[first + 5] = bend;
      if (bend > 0) this.concave.push(first);
    });
  }

  /** Without these the model lies above the truth, which harms it less than a shift δ of every variable. */
  readonly flatten = (): boolean => {
    const blocks = this.concave.splice(0);
    for (const first of blocks) this.values.fill(0, first, first + PHI_ROWS.length - 1);
    return blocks.length > 0;
  };

  protected abstract loadOwn(at: Iterate, multipliers: Float64Array): void;
}

/** The model's part is assembled, and sparse. */
export class ExactHessian extends SecondDerivatives {
  constructor(problem: AuxiliaryProblem) {
    super(problem, problem.program.functions.hessianPattern);
  }

  /** An infinite curvature, as of x^1.5 at 0, counts as none. */
  protected loadOwn(_: Iterate, multipliers: Float64Array): void {
    const { own } = this;
    this.problem.program.functions.hessian(1, multipliers, own);
    for (let e = 0; e < own.length; e++) if (!Number.isFinite(own[e])) own[e] = 0;
  }
}

/** The model's part is never assembled: a diagonal stands in for it, and its products make up the rest. */
export class ProductHessian extends SecondDerivatives {
  private readonly products: HessianProducts;
  private at: Iterate | undefined;

  constructor(problem: AuxiliaryProblem) {
    super(problem, diagonalPattern(problem.program.functions.n));
    this.products = new HessianProducts(problem.program.functions);
  }

  readonly rest: Product = (v, out) => {
    if (this.at) this.problem.returnTo(this.at);
    this.products.restTimes(v, out);
    out.fill(0, this.own.length, this.problem.size);
  };

  protected loadOwn(at: Iterate, multipliers: Float64Array): void {
    this.at = at;
    this.own.set(this.products.load(1, multipliers));
  }
}
