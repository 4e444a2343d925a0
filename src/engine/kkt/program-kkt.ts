import type { Functions } from "../../autodiff/functions";
import type { Program } from "../program";
import { LagrangianHessian } from "./hessian";
import { KktSystem } from "./system";

/** The KKT system of a Program. Bounds and φ rows are eliminated beforehand, so they appear only in `diagonal` and `cross`. */
export class ProgramKkt extends KktSystem {
  /** For each pair, the entry of B between its two variables. */
  readonly cross = this.blocks[0];

  constructor(
    { functions, ySide, wSide }: Program,
    private readonly hessian = new LagrangianHessian(functions, functions.isHessianCostly === true),
  ) {
    const pairs = { row: ySide.map((side) => side >> 1), column: wSide.map((side) => side >> 1) };
    super(functions.n, [pairs, hessian.pattern], functions.jacobianPattern);
  }

  /** Takes the Hessian of weight·f + λᵀr for B. `functions` may be any with the Program's patterns. */
  loadHessian(functions: Functions, weight: number, multipliers: Float64Array): void {
    this.hessian.load(weight, multipliers, this.blocks[1], functions);
    this.rest = this.hessian.rest;
  }

  /** Takes B = 0, for a step that only has to meet the rows. */
  clearHessian(): void {
    for (const block of this.blocks) block.fill(0);
    this.rest = undefined;
  }
}
