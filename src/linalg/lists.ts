import { floats, ints } from "./storage";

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
