/**
 * The types and primitives of portable code, which is compiled twice: as TypeScript, and by AssemblyScript to
 * WebAssembly. There machine.as stands in for this file. docs/linear-algebra.md has the rules.
 */
export { checkpoint, checkpointAt } from "./interrupt";
export { bytes, floats, ints } from "./storage";

/** 32 bits in WebAssembly, where `number` is always a float. */
export type int = number;
export type Bytes = Uint8Array;
export type Ints = Int32Array;
export type Floats = Float64Array;

export const min: (a: int, b: int) => int = Math.min;
export const imul: (a: int, b: int) => int = Math.imul;
export const max: (a: int, b: int) => int = Math.max;

/** WebAssembly calls the host's, so that the two agree to the last bit. */
export const { log, exp, pow } = Math;

/** The second if it is larger, and so never a NaN in its place. */
export function larger(a: number, b: number): number {
  return a < b ? b : a;
}

export function toInt(value: number): int {
  return value | 0;
}

/** The first entries of an array, which is itself of no further use. */
export function firstInts(array: Ints, length: int): Ints {
  return array.subarray(0, length);
}

export function firstFloats(array: Floats, length: int): Floats {
  return array.subarray(0, length);
}

/** A place in the memory of WebAssembly, which is a stack. */
export function mark(): int {
  return 0;
}

/** Frees all that was made since `mark`. Here the garbage collector sees to that. */
export const release: (place: int) => void = () => {};

/** Right after a `release`, saves the first entries of an array that it freed. Keep arrays in the order of their making. */
export function retain(array: Ints, length: int): Ints {
  return length < array.length ? array.slice(0, length) : array;
}
