import type { Handle } from "../wasm/handles";
import type { Circuit } from "./circuit";
import { findBlocks } from "./portable/blocks";

/** Multiplies the Hessian of the Lagrangian by a vector. */
export class HessianProduct {
  private readonly blocks: readonly [
    Handle<Int32Array>,
    Handle<Int32Array>,
    Handle<Int32Array>,
    Handle<Int32Array>,
  ];
  private readonly tangent: Handle<Float64Array>;
  private readonly change: Handle<Float64Array>;

  constructor(private readonly circuit: Circuit) {
    const { workspace, slots } = circuit;
    const { slot, register, first, second } = findBlocks(circuit.wiring);
    const take = (array: Int32Array): Handle<Int32Array> => workspace.takeInts(array);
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
