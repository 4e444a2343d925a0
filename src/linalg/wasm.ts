/** Just enough of WebAssembly's binary format to write the dense kernel as nested expressions. */
export type Code = readonly number[];
/** The index of a parameter or local variable. */
export type Local = number;

/** A function without a result. Its locals are numbered in this order; parameters are 32-bit integers. */
export interface Procedure {
  readonly name: string;
  readonly parameters: number;
  readonly integers: number;
  readonly vectors: number;
  readonly body: Code;
}

const I32 = 0x7f;
const V128 = 0x7b;
const SIMD = 0xfd;
const END = 0x0b;
/** Accesses are aligned to 2³ bytes. */
const ALIGNMENT = 3;

/** LEB128 of a number that is not negative. A signed one must leave the top bit of its last group clear. */
function leb(value: number, signed = false): Code {
  return value < (signed ? 64 : 128) ? [value] : [(value & 127) | 128, ...leb(value >>> 7, signed)];
}

export const sequence = (...parts: Code[]): Code => ([] as number[]).concat(...parts);
export const get = (local: Local): Code => [0x20, local];
export const set = (local: Local, value: Code): Code => sequence(value, [0x21, local]);
export const integer = (value: number): Code => sequence([0x41], leb(value, true));
export const add = (a: Code, b: Code): Code => sequence(a, b, [0x6a]);
export const multiply = (a: Code, b: Code): Code => sequence(a, b, [0x6c]);
export const less = (a: Code, b: Code): Code => sequence(a, b, [0x49]);
export const advance = (local: Local, step: Code): Code => set(local, add(get(local), step));
export const doWhile = (body: Code, condition: Code): Code =>
  sequence([0x03, 0x40], body, condition, [0x0d, 0, END]);

/** Operations on pairs of 64-bit floats. Addresses and offsets are in bytes. */
export const f64x2 = {
  zero: (): Code => sequence([SIMD, 0x0c], new Array<number>(16).fill(0)),
  load: (address: Code, offset: number): Code => sequence(address, [SIMD, 0x00, ALIGNMENT], leb(offset)),
  loadTwice: (address: Code, offset: number): Code => sequence(address, [SIMD, 0x0a, ALIGNMENT], leb(offset)),
  store: (address: Code, offset: number, value: Code): Code =>
    sequence(address, value, [SIMD, 0x0b, ALIGNMENT], leb(offset)),
  add: (a: Code, b: Code): Code => sequence(a, b, [SIMD], leb(0xf0)),
  subtract: (a: Code, b: Code): Code => sequence(a, b, [SIMD], leb(0xf1)),
  multiply: (a: Code, b: Code): Code => sequence(a, b, [SIMD], leb(0xf2)),
};

const sized = (bytes: Code): Code => sequence(leb(bytes.length), bytes);
const list = (items: Code[]): Code => sequence(leb(items.length), ...items);
const text = (ascii: string): Code => sized(Array.from(ascii, (letter) => letter.charCodeAt(0)));
const section = (id: number, items: Code[]): Code => sequence([id], sized(list(items)));

/** A module that exports the procedures, and imports its memory as `kernel.memory`. */
export function assemble(procedures: readonly Procedure[]): Uint8Array<ArrayBuffer> {
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const types = procedures.map((p) =>
    sequence([0x60], sized(new Array<number>(p.parameters).fill(I32)), [0]),
  );
  const functions = procedures.map((_, index) => [index]);
  const exported = procedures.map((p, index) => sequence(text(p.name), [0x00, index]));
  const bodies = procedures.map((p) => sized(sequence([2, p.integers, I32, p.vectors, V128], p.body, [END])));
  return Uint8Array.from(
    sequence(
      header,
      section(1, types),
      section(2, [sequence(text("kernel"), text("memory"), [0x02, 0x00, 0])]),
      section(3, functions),
      section(7, exported),
      section(10, bodies),
    ),
  );
}
