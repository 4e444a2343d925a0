import { NONE } from "../core/graph";
import { ints } from "../linalg/storage";
import { type Circuit, REGISTER_OF_ONE, REGISTER_OF_TWO, Gate, type Wiring } from "./circuit";

/**
 * The second derivatives of the terms in their own inputs. With h = adjoint[slot]·registers[register],
 * a block adds h·(∇a∇bᵀ + ∇b∇aᵀ) to the Hessian, where a and b are the slots `first` and `second`.
 * Where `second` is NONE it adds h·∇a∇aᵀ. Blocks are in the order of their slots.
 */
export interface Blocks {
  readonly slot: Int32Array;
  readonly register: Int32Array;
  readonly first: Int32Array;
  readonly second: Int32Array;
}

export function findBlocks(wiring: Wiring): Blocks {
  const { n, kind, start, cell, source, templates, terms } = wiring;
  let count = 0;
  for (let t = 0; t < terms.length; t++) {
    const type = kind[terms[t]];
    if (type === Gate.Product || type === Gate.Square) count++;
    else if (type >= Gate.Traced) count += templates[type - Gate.Traced].second.length / 3;
  }
  const blocks = { slot: ints(count), register: ints(count), first: ints(count), second: ints(count) };
  let next = 0;
  const add = (g: number, register: number, i: number, j: number): void => {
    blocks.slot[next] = n + g;
    blocks.register[next] = register;
    blocks.first[next] = source[start[g] + i];
    blocks.second[next++] = i === j ? NONE : source[start[g] + j];
  };
  for (let t = 0; t < terms.length; t++) {
    const g = terms[t];
    if (kind[g] === Gate.Product) add(g, REGISTER_OF_ONE, 0, 1);
    else if (kind[g] === Gate.Square) add(g, REGISTER_OF_TWO, 0, 0);
    else if (kind[g] >= Gate.Traced) {
      const { second } = templates[kind[g] - Gate.Traced];
      for (let k = 0; k < second.length; k += 3) add(g, cell[g] + second[k + 2], second[k], second[k + 1]);
    }
  }
  return blocks;
}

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
