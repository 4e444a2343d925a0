import { NONE } from "../core/graph";
import { floats, ints } from "../linalg/storage";
import { REGISTER_OF_ONE, REGISTER_OF_TWO, Gate, type Wiring } from "./circuit";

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

/** Sets the adjoints of the roots, which are the rows and then the objective, and clears the others. */
export function seed(adjoint: Float64Array, m: number, weight: number, multipliers: Float64Array): void {
  const firstRow = adjoint.length - 1 - m;
  adjoint.fill(0, 0, firstRow);
  for (let i = 0; i < m; i++) adjoint[firstRow + i] = multipliers[i];
  adjoint[firstRow + m] = weight;
}

/** Multiplies the Hessian of the Lagrangian by a vector, with one sweep up the circuit and one down. */
export class HessianProduct {
  private readonly blocks: Blocks;
  private readonly tangent: Float64Array;
  private readonly adjoint: Float64Array;
  /** The derivative of the adjoint along the vector. */
  private readonly change: Float64Array;

  constructor(
    private readonly wiring: Wiring,
    private readonly m: number,
  ) {
    const slots = wiring.n + wiring.kind.length;
    this.blocks = findBlocks(wiring);
    this.tangent = floats(slots);
    this.adjoint = floats(slots);
    this.change = floats(slots);
  }

  multiply(
    objectiveWeight: number,
    multipliers: Float64Array,
    vector: Float64Array,
    out: Float64Array,
  ): void {
    const { n, kind, start, source, weight, registers } = this.wiring;
    const { tangent, adjoint, change, blocks } = this;
    for (let j = 0; j < n; j++) tangent[j] = vector[j];
    for (let g = 0; g < kind.length; g++) {
      let total = 0;
      for (let e = start[g]; e < start[g + 1]; e++) total += times(tangent[source[e]], weight[e]);
      tangent[n + g] = total;
    }
    seed(adjoint, this.m, objectiveWeight, multipliers);
    change.fill(0);
    for (let g = kind.length - 1, k = blocks.slot.length - 1; g >= 0; g--) {
      for (let e = start[g]; e < start[g + 1]; e++) {
        adjoint[source[e]] += times(adjoint[n + g], weight[e]);
        change[source[e]] += times(change[n + g], weight[e]);
      }
      for (; k >= 0 && blocks.slot[k] === n + g; k--) {
        const h = times(adjoint[n + g], registers[blocks.register[k]]);
        const a = blocks.first[k];
        const b = blocks.second[k];
        change[a] += times(tangent[b === NONE ? a : b], h);
        if (b !== NONE) change[b] += times(tangent[a], h);
      }
    }
    for (let j = 0; j < n; j++) out[j] = change[j];
  }
}

/** A product in which a zero silences an undefined factor. */
function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}
