import type { Handle } from "../wasm/handles";
import type { RowPattern } from "../linalg/pattern";
import type { Circuit } from "./circuit";
import { SWEEPS } from "./library";
import type { SlotGradients } from "./portable/planner";
import { bytesToPlan } from "./wire";

/** The sparse gradients, over the variables, of the rows and of the inputs of curved terms. */
export class Gradients {
  readonly entries: SlotGradients;
  readonly jacobianPattern: RowPattern;
  /** The values as of the last `update`. */
  readonly current: Handle<Float64Array>;
  private readonly steps: Handle<Int32Array>;
  private readonly factors: Handle<Float64Array>;
  private readonly moving: Handle<Int32Array>;
  private readonly fixed: Handle<Float64Array>;

  /** Unless it is `forHessian`, it keeps only what the rows need. */
  constructor(
    private readonly circuit: Circuit,
    forHessian: boolean,
  ) {
    const { wiring, workspace, m } = circuit;
    const plan = SWEEPS.run(bytesToPlan(wiring), "planGradients", wiring, m, forHessian);
    const { column, value } = (this.entries = plan.entries);
    this.current = workspace.takeFloats(value);
    this.steps = workspace.takeInts(plan.steps);
    this.factors = workspace.takeFloats(plan.factors);
    this.moving = workspace.takeInts(plan.moving);
    this.fixed = workspace.takeFloats(plan.fixed);
    this.jacobianPattern = {
      start: plan.rowStart,
      column: column.subarray(column.length - plan.rowStart[m]),
    };
  }

  /** The rows' part of the current values. */
  get jacobian(): Float64Array {
    const { length } = this.jacobianPattern.column;
    return this.circuit.workspace.view(this.current, length, this.entries.value.length - length);
  }

  /** Follows a change of the terms' weights. */
  update(): void {
    const { workspace, board } = this.circuit;
    workspace.code.updateGradients(board, this.current, this.steps, this.factors, this.moving, this.fixed);
  }
}
