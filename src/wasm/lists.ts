import {
  firstFloats,
  firstInts,
  floats,
  type Floats,
  type int,
  ints,
  type Ints,
  max,
  toInt,
} from "./machine";

const MIN_CAPACITY = 16;

/** A growing array of integers. Pushing may replace `data`. */
export class IntList {
  data: Ints;
  length: int = 0;

  constructor(capacity: int = 0) {
    this.data = ints(max(capacity, MIN_CAPACITY));
  }

  /** @inline */
  push(value: int): void {
    if (this.length === this.data.length) this.grow();
    this.data[this.length++] = value;
  }

  /** The entries, once all are there. */
  view(): Ints {
    return firstInts(this.data, this.length);
  }

  private grow(): void {
    const larger = ints(max(2 * this.length, MIN_CAPACITY));
    larger.set(this.data);
    this.data = larger;
  }
}

/** A growing array of floats. Pushing may replace `data`. */
export class FloatList {
  data: Floats;
  length: int = 0;

  constructor(capacity: int = 0) {
    this.data = floats(max(capacity, MIN_CAPACITY));
  }

  /** @inline */
  push(value: number): void {
    if (this.length === this.data.length) this.grow();
    this.data[this.length++] = value;
  }

  view(): Floats {
    return firstFloats(this.data, this.length);
  }

  private grow(): void {
    const larger = floats(max(2 * this.length, MIN_CAPACITY));
    larger.set(this.data);
    this.data = larger;
  }
}

/** Sorts values[from..to) upwards, by Shell's method. Most ranges are short or in order already. */
export function sortRange(values: Ints, from: int, to: int): void {
  let sorted = from + 1;
  while (sorted < to && values[sorted - 1] <= values[sorted]) sorted++;
  if (sorted >= to) return;
  let stride = 1;
  while (9 * stride < to - from) stride = 3 * stride + 1;
  for (; stride > 0; stride = toInt((stride - 1) / 3)) {
    for (let next = from + stride; next < to; next++) {
      const value = values[next];
      let k = next;
      for (; k >= from + stride && values[k - stride] > value; k -= stride) values[k] = values[k - stride];
      values[k] = value;
    }
  }
}
