import { NONE } from "../../core/portable/nodes";
import { type Bytes, bytes, floats, type Floats, type int, ints, type Ints } from "../../wasm/machine";
import { type Net, REGISTER_OF_ONE, REGISTER_OF_TWO } from "./net";
import { Gate } from "./sweeps";

/** The dense kernel does this many operations of a factorisation in the time of one elsewhere. */
const DENSE_SPEED: number = 8;

/**
 * The second derivatives of the terms in their own inputs. With h = adjoint[slot]·registers[register],
 * a block adds h·(∇a∇bᵀ + ∇b∇aᵀ) to the Hessian, where a and b are the slots `first` and `second`.
 * Where `second` is NONE it adds h·∇a∇aᵀ. Blocks are in the order of their slots.
 */
export interface Blocks {
  readonly slot: Ints;
  readonly register: Ints;
  readonly first: Ints;
  readonly second: Ints;
}

export interface Curvature {
  /** 1 for each variable that has an entry in the Hessian. */
  readonly curved: Bytes;
  /** A bound from above on the `workOf` the Hessian. */
  readonly mostWork: number;
}

export function findBlocks(net: Net): Blocks {
  const { kind, cell, terms, secondStart, second } = net;
  let count = 0;
  for (let t = 0; t < terms.length; t++) {
    const gate = kind[terms[t]];
    if (gate === Gate.Product || gate === Gate.Square) count++;
    else if (gate >= Gate.Traced)
      count += (secondStart[gate - Gate.Traced + 1] - secondStart[gate - Gate.Traced]) / 3;
  }
  const blocks: Blocks = {
    slot: ints(count),
    register: ints(count),
    first: ints(count),
    second: ints(count),
  };
  for (let t = 0, b = 0; t < terms.length; t++) {
    const g = terms[t];
    if (kind[g] === Gate.Product) setBlock(net, blocks, b++, g, REGISTER_OF_ONE, 0, 1);
    else if (kind[g] === Gate.Square) setBlock(net, blocks, b++, g, REGISTER_OF_TWO, 0, 0);
    else if (kind[g] >= Gate.Traced) {
      const template = kind[g] - Gate.Traced;
      for (let k = secondStart[template]; k < secondStart[template + 1]; k += 3)
        setBlock(net, blocks, b++, g, cell[g] + second[k + 2], second[k], second[k + 1]);
    }
  }
  return blocks;
}

/** Makes block b that of inputs i and j of gate g. */
function setBlock(net: Net, blocks: Blocks, b: int, g: int, register: int, i: int, j: int): void {
  blocks.slot[b] = net.n + g;
  blocks.register[b] = register;
  blocks.first[b] = net.source[net.start[g] + i];
  blocks.second[b] = i === j ? NONE : net.source[net.start[g] + j];
}

export function surveyCurvature(net: Net): Curvature {
  const blocks = findBlocks(net);
  return { curved: curvedVariables(net, blocks), mostWork: workOf(blocks, widthBounds(net)) };
}

function curvedVariables(net: Net, blocks: Blocks): Bytes {
  const { n, kind, start, source, weight } = net;
  const { first, second } = blocks;
  const curved = bytes(n + kind.length);
  for (let b = 0; b < first.length; b++)
    curved[first[b]] = curved[second[b] === NONE ? first[b] : second[b]] = 1;
  for (let g = kind.length - 1; g >= 0; g--) {
    if (!curved[n + g]) continue;
    for (let e = start[g]; e < start[g + 1]; e++)
      if (kind[g] !== Gate.Form || weight[e] !== 0) curved[source[e]] = 1;
  }
  const variables = bytes(n);
  for (let j = 0; j < n; j++) variables[j] = curved[j];
  return variables;
}

/** The operations that fill every block and factor the largest, given how many variables lie under each slot. */
export function workOf(blocks: Blocks, width: Floats): number {
  const { first, second } = blocks;
  let filling: number = 0;
  let side: number = 0;
  for (let k = 0; k < first.length; k++) {
    const a = width[first[k]];
    const b = second[k] === NONE ? a : width[second[k]];
    filling += (a * b) / 2;
    side = Math.max(side, Math.min(a, b));
  }
  return filling + (side * side * side) / (3 * DENSE_SPEED);
}

/** Quick, but it counts a variable once for every path to it. */
function widthBounds(net: Net): Floats {
  const { n, kind, start, source } = net;
  const width = floats(n + kind.length);
  for (let j = 0; j < n; j++) width[j] = 1;
  for (let g = 0; g < kind.length; g++) {
    let total: number = 0;
    for (let e = start[g]; e < start[g + 1]; e++) total += width[source[e]];
    width[n + g] = Math.min(total, n);
  }
  return width;
}
