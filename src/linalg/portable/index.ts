/** What WebAssembly exports. There an object or an array is an address, so each field that Ldl reads has a function. */
import { assemblyTree, type AssemblyTree } from "./assembly-tree";
import type { EliminationTree } from "./elimination-tree";
import type { Floats, int, Ints } from "../../wasm/machine";
import type { Factorisation } from "./multifrontal";
import { chooseOrder } from "./ordering";
import { System } from "./system";

export * from "../../wasm/memory";

export function analyse(size: int, row: Ints, column: Ints): EliminationTree {
  return chooseOrder(size, { row, column });
}

export function nonzeros(tree: EliminationTree): number {
  return tree.nonzeros;
}

export function plan(tree: EliminationTree, row: Ints, column: Ints, since: int): AssemblyTree {
  return assemblyTree({ row, column }, tree, since);
}

export function newSystem(tree: AssemblyTree, positives: int): System {
  return new System(tree, positives);
}

/** Where `load` finds the values. */
export function values(system: System): Floats {
  return system.method.factors.lower;
}

export function load(system: System): boolean {
  return system.matrix.load(values(system));
}

export function factor(system: System, limit: number): Factorisation {
  return system.method.factor(system.matrix.entries, limit);
}

export function negatives(system: System): int {
  return system.method.factors.negatives;
}

export function growth(system: System): number {
  return system.method.front.growth;
}

export function assumedSign(system: System): boolean {
  return system.method.front.assumedSign;
}

export function vector(system: System): Floats {
  return system.vector;
}

export function solve(system: System, again: boolean, accuracy: number): number {
  return system.solve(again, accuracy);
}

/** Numbers whose product is 1 / |det|. They take the place of the solution. */
export function inverseDeterminant(system: System): Floats {
  const { vector } = system;
  const { scale } = system.matrix;
  const { inverse, blockRows, coupling, blocks } = system.method.factors;
  vector.set(inverse);
  for (let k = 0; k < blocks; k++) {
    const i = blockRows[2 * k];
    const j = blockRows[2 * k + 1];
    vector[i] = vector[j] = Math.sqrt(Math.abs(inverse[i] * inverse[j] - coupling[k] * coupling[k]));
  }
  for (let i = 0; i < vector.length; i++) vector[i] = Math.abs(vector[i]) * scale[i] * scale[i];
  return vector;
}
