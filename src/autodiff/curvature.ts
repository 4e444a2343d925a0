import type { Circuit } from "./circuit";
import { findBlocks } from "./portable/blocks";

/** Multiplies the Hessian of the Lagrangian by a vector. */
export class HessianProduct {
  /** These are arrays of the circuit's workspace. */
  private readonly blocks: readonly [Int32Array, Int32Array, Int32Array, Int32Array];
  private readonly tangent: Float64Array;
  private readonly change: Float64Array;

  constructor(private readonly circuit: Circuit) {
    const { workspace, slots } = circuit;
    const { slot, register, first, second } = findBlocks(circuit.wiring);
    const take = (array: Int32Array): Int32Array => workspace.takeInts(array);
    this.blocks = [take(slot), take(register), take(first), take(second)];
    this.tangent = workspace.zeros(slots);
    this.change = workspace.zeros(slots);
  }

  multiply(
    objectiveWeight: number,
    multipliers: Float64Array,
    vector: Float64Array,
    out: Float64Array,
  ): void {
    const { workspace, board, adjoint, wiring } = this.circuit;
    workspace.write(this.tangent, vector, wiring.n);
    this.circuit.seed(objectiveWeight, multipliers);
    workspace.code.multiplyHessian(board, ...this.blocks, this.tangent, adjoint, this.change);
    out.set(workspace.view(this.change, wiring.n));
  }
}
