import { ModelError } from "../errors";
import { MAX_BYTES, newArena } from "./arena";
import type { Handle, OnHandles } from "./handles";
import type { Library } from "./library";
import type { WasmInstance } from "./records";
import { floats } from "./storage";

/** Thrown by code that needs more memory than its workspace has. */
export class Exhausted extends ModelError {
  constructor(readonly bytes: number) {
    super("The model is too large: its matrices need more memory than can be had.");
  }
}

/** Portable code and the memory that it runs on: an instance of WebAssembly, or plain JavaScript if there is none. */
export class Workspace<Code> {
  constructor(
    private readonly library: Library<Code>,
    /** Replaced when the workspace moves to a larger memory. Handles stay valid. */
    public code: OnHandles<Code>,
    private instance: WasmInstance | undefined,
  ) {}

  /** Runs `work`, which may allocate, and runs it again in a larger memory for as long as it asks for one. */
  withRoom<T>(work: (code: OnHandles<Code>) => T): T {
    for (;;) {
      try {
        return work(this.code);
      } catch (error) {
        if (!(error instanceof Exhausted && this.move(2 * error.bytes))) throw error;
      }
    }
  }

  /** Hands an array over to the code. WebAssembly gets a copy, and JavaScript the array itself. */
  takeInts(array: Int32Array): Handle<Int32Array> {
    if (!this.instance) return array as never;
    const address = this.withRoom(() => this.instance!.exports.newInts(array.length)) >>> 0;
    this.instance.arena.words.set(array, address / 4);
    return address as never;
  }

  takeFloats(array: Float64Array): Handle<Float64Array> {
    if (!this.instance) return array as never;
    const copy = this.zeros(array.length);
    this.write(copy, array, array.length);
    return copy;
  }

  zeros(length: number): Handle<Float64Array> {
    return this.withRoom(() => this.instance?.exports.newFloats(length) ?? floats(length)) as never;
  }

  /** Entries of one of the code's arrays. The view lasts until the next allocation. */
  view(handle: Handle<Float64Array>, length: number, from: number = 0): Float64Array {
    const target = handle as unknown as number | Float64Array;
    if (typeof target !== "number") return target.subarray(from, from + length);
    return new Float64Array(this.instance!.arena.buffer, (target >>> 0) + 8 * from, length);
  }

  /** Copies the first `length` values into one of the code's arrays. */
  write(handle: Handle<Float64Array>, values: Float64Array, length: number): void {
    const target = handle as unknown as number | Float64Array;
    const first = values.length > length ? values.subarray(0, length) : values;
    if (typeof target === "number") this.instance!.arena.floats.set(first, (target >>> 0) / 8);
    else target.set(first);
  }

  private move(bytes: number): boolean {
    const old = this.instance!.arena;
    const mayGrow = old.buffer.byteLength < MAX_BYTES && bytes < Infinity;
    const larger = mayGrow && this.library.instanceFor(bytes, newArena);
    if (!larger) return false;
    larger.arena.bytes.set(old.bytes.subarray(0, old.used));
    larger.arena.words[1] = old.used;
    this.instance = larger;
    this.code = larger.exports as OnHandles<Code>;
    return true;
  }
}
