import { ModelError } from "../errors";
import { MAX_BYTES, newArena } from "./arena";
import type { Library } from "./library";
import { addressOf, type Instance, type Portable } from "./records";

/** Thrown by code that needs more memory than its workspace has. */
export class Exhausted extends ModelError {
  constructor(readonly bytes: number) {
    super("The model is too large: its matrices need more memory than can be had.");
  }
}

/** Where portable code runs. What that code returns means nothing except to the same code, and to a view. */
export class Workspace<Code extends Portable> {
  constructor(
    private readonly library: Library<Code>,
    /** It changes when the workspace moves. Addresses hold. */
    public code: Code,
    private instance: Instance<Code> | undefined,
  ) {}

  /** Runs `work`, which may allocate, and runs it again in a larger memory for as long as it asks for one. */
  withRoom<T>(work: (code: Code) => T): T {
    for (;;) {
      try {
        return work(this.code);
      } catch (error) {
        if (!(error instanceof Exhausted && this.move(2 * error.bytes))) throw error;
      }
    }
  }

  /** The array for the code's use: itself in JavaScript, and otherwise a copy. */
  takeInts(array: Int32Array): Int32Array {
    if (!this.instance) return array;
    const copy = this.withRoom((code) => code.newInts(array.length));
    this.instance.arena.words.set(array, addressOf(copy) / 4);
    return copy;
  }

  takeFloats(array: Float64Array): Float64Array {
    if (!this.instance) return array;
    const copy = this.zeros(array.length);
    this.write(copy, array, array.length);
    return copy;
  }

  zeros(length: number): Float64Array {
    return this.withRoom((code) => code.newFloats(length));
  }

  /** Entries of one of the code's arrays. The view lasts until the next allocation. */
  view(array: Float64Array, length: number, from: number = 0): Float64Array {
    if (!this.instance) return array.subarray(from, from + length);
    return new Float64Array(this.instance.arena.buffer, addressOf(array) + 8 * from, length);
  }

  /** Copies the first `length` values into one of the code's arrays. */
  write(array: Float64Array, values: Float64Array, length: number): void {
    const first = values.length > length ? values.subarray(0, length) : values;
    if (this.instance) this.instance.arena.floats.set(first, addressOf(array) / 8);
    else array.set(first);
  }

  private move(bytes: number): boolean {
    const old = this.instance!.arena;
    const mayGrow = old.buffer.byteLength < MAX_BYTES && bytes < Infinity;
    const larger = mayGrow && this.library.instanceFor(bytes, newArena);
    if (!larger) return false;
    larger.arena.bytes.set(old.bytes.subarray(0, old.used));
    larger.arena.words[1] = old.used;
    this.instance = larger;
    this.code = larger.code;
    return true;
  }
}
