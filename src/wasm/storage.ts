import { ModelError } from "../errors";

/** Small arrays are cut from a shared block, because a buffer of their own costs more than filling them. */
const BLOCK_BYTES = 1 << 16;
const SMALL_BYTES = 1 << 12;

/** About 2.5 GB of indices or numbers. Past it, a clear refusal is better than running out of memory. */
export const MAX_ENTRIES = 1 << 27;

let block = new ArrayBuffer(0);
let used = 0;

/** The offset of fresh zeros in `block`. No byte is handed out twice. */
function reserve(bytes: number): number {
  if (used + bytes > block.byteLength) {
    block = new ArrayBuffer(BLOCK_BYTES);
    used = 0;
  }
  const offset = used;
  used += (bytes + 7) & ~7;
  return offset;
}

export function bytes(length: number): Uint8Array {
  if (length > SMALL_BYTES) return new Uint8Array(length);
  const offset = reserve(length);
  return new Uint8Array(block, offset, length);
}

export function ints(length: number): Int32Array {
  if (4 * length > SMALL_BYTES) return new Int32Array(checked(length));
  const offset = reserve(4 * length);
  return new Int32Array(block, offset, length);
}

export function floats(length: number): Float64Array {
  if (8 * length > SMALL_BYTES) return new Float64Array(checked(length));
  const offset = reserve(8 * length);
  return new Float64Array(block, offset, length);
}

/** As `slice`, for an array that will not be kept for long: a small one holds on to its whole block. */
export function copyOf(array: Float64Array): Float64Array {
  const copy = floats(array.length);
  copy.set(array);
  return copy;
}

function checked(length: number): number {
  if (length <= MAX_ENTRIES) return length;
  throw new ModelError(
    `The model's derivatives have more than ${MAX_ENTRIES / 2} entries. ` +
      "Give large shared subexpressions a variable and an equality of their own.",
  );
}
