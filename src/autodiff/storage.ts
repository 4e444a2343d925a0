import { ModelError } from "../errors";

/** Small arrays are cut from a shared block, because a buffer of their own costs more than filling them. */
const BLOCK_BYTES = 1 << 16;
const SMALL_BYTES = 1 << 12;

/** About 2.5 GB of derivative structure. Past it, a clear refusal is better than running out of memory. */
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

function checked(length: number): number {
  if (length <= MAX_ENTRIES) return length;
  throw new ModelError(
    `The model's derivatives have more than ${MAX_ENTRIES / 2} entries. ` +
      "Give large shared subexpressions a variable and an equality of their own.",
  );
}

const MIN_CAPACITY = 16;

/** A growing Int32Array. Pushing may replace `data`. */
export class IntList {
  data: Int32Array;
  length = 0;

  constructor(capacity: number = 0) {
    this.data = ints(Math.max(capacity, MIN_CAPACITY));
  }

  push(value: number): void {
    if (this.length === this.data.length) this.grow();
    this.data[this.length++] = value;
  }

  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }

  private grow(): void {
    const larger = ints(2 * this.length);
    larger.set(this.data);
    this.data = larger;
  }
}

/** A growing Float64Array. Pushing may replace `data`. */
export class FloatList {
  data: Float64Array;
  length = 0;

  constructor(capacity: number = 0) {
    this.data = floats(Math.max(capacity, MIN_CAPACITY));
  }

  push(value: number): void {
    if (this.length === this.data.length) this.grow();
    this.data[this.length++] = value;
  }

  view(): Float64Array {
    return this.data.subarray(0, this.length);
  }

  private grow(): void {
    const larger = floats(2 * this.length);
    larger.set(this.data);
    this.data = larger;
  }
}

/** Below this length, insertion beats a call to the built-in sort. */
const SHORT_RANGE = 24;

/** Sorts values[from..to) upwards. */
export function sortRange(values: Int32Array, from: number, to: number): void {
  let next = from + 1;
  while (next < to && values[next - 1] <= values[next]) next++;
  if (next >= to) return;
  if (to - from > SHORT_RANGE) {
    values.subarray(from, to).sort();
    return;
  }
  for (; next < to; next++) {
    const value = values[next];
    let k = next;
    for (; k > from && values[k - 1] > value; k--) values[k] = values[k - 1];
    values[k] = value;
  }
}
