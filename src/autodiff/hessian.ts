import type { Handle } from "../wasm/handles";
import type { SymmetricPattern } from "../linalg/pattern";
import { ints } from "../wasm/storage";
import type { Circuit } from "./circuit";
import type { Gradients } from "./gradients";
import { SWEEPS } from "./library";
import { bytesToPlan } from "./wire";

/** The lower triangle of the Lagrangian's Hessian. */
export class SparseHessian {
  readonly pattern: SymmetricPattern;
  /** The rest are explained in HessianPlan. */
  private readonly descent: Handle<Int32Array>;
  private readonly fixed: Handle<Int32Array>;
  private readonly coefficients: Handle<Float64Array>;
  private readonly stripes: readonly [
    rows: Handle<Int32Array>,
    stripes: Handle<Int32Array>,
    entries: Handle<Int32Array>,
    column: Handle<Int32Array>,
  ];
  private readonly work: Handle<Float64Array>;
  private readonly out: Handle<Float64Array>;

  constructor(
    private readonly circuit: Circuit,
    private readonly gradients: Gradients,
  ) {
    const { workspace, wiring } = circuit;
    const take = (array: Int32Array): Handle<Int32Array> => workspace.takeInts(array);
    const plan = SWEEPS.run(bytesToPlan(wiring), "planHessian", wiring, gradients.entries);
    const { descent, fixed, coefficients, rows, stripes } = plan;
    const pattern = (this.pattern = { row: plan.row, column: plan.column });
    this.descent = take(descent);
    this.fixed = take(fixed);
    this.coefficients = workspace.takeFloats(coefficients);
    const needed = (array: Int32Array): Handle<Int32Array> => take(rows.length > 0 ? array : ints(0));
    this.stripes = [take(rows), take(stripes), needed(pattern.column), needed(gradients.entries.column)];
    this.work = workspace.zeros(wiring.n);
    this.out = workspace.zeros(pattern.row.length);
  }

  evaluate(objectiveWeight: number, multipliers: Float64Array, out: Float64Array): void {
    const { workspace, board, adjoint } = this.circuit;
    this.circuit.seed(objectiveWeight, multipliers);
    workspace.code.fixedCurvature(board, adjoint, this.descent, this.fixed, this.coefficients, this.out);
    workspace.code.addStripes(board, adjoint, ...this.stripes, this.gradients.current, this.work, this.out);
    out.set(workspace.view(this.out, this.pattern.row.length));
  }
}
