import { ModelError } from "../errors";
import { checkpoint } from "./interrupt";

/** What every portable folder exports. In WebAssembly an array or an object is an address, whatever its type says. */
export interface Portable {
  newInts(length: number): Int32Array;
  newFloats(length: number): Float64Array;
}

/** Thrown by code that needs more memory than its workspace has. */
export class Exhausted extends ModelError {
  constructor(readonly bytes: number) {
    super("The model is too large: its matrices need more memory than can be had.");
  }
}

const PAGE_BYTES = 2 ** 16;
const MAX_BYTES = 2 ** 32;
/** Small tasks share a memory of this size, since one each would cost more than doing them. */
const SHARED_BYTES = 2 ** 22;

/**
 * Nothing in a memory is freed: the garbage collector takes it whole, with the last of its users. Nor does it
 * grow. That would detach its buffer, after which V8 checks every access to any typed array in the process.
 */
interface Instance<Code> {
  readonly code: Code;
  readonly buffer: ArrayBuffer;
  /** The first word counts the bytes in use, and the second those that ever were. */
  readonly words: Uint32Array;
  readonly floats: Float64Array;
}

/** One portable folder, as JavaScript and as the words of a WebAssembly module. */
export class Library<Code extends Portable> {
  /** Serves where WebAssembly or its SIMD is missing or forbidden. It copies nothing, and has no limit of size. */
  readonly plain: Workspace<Code>;
  /** Null once compiling has failed, so that a page's policy is not tried again and again. */
  private module: WebAssembly.Module | null | undefined = undefined;
  private shared: Instance<Code> | undefined = undefined;

  constructor(
    javascript: Code,
    private readonly words: readonly number[],
    private readonly imports: WebAssembly.ModuleImports = {},
  ) {
    this.plain = new Workspace(this, javascript, undefined);
  }

  /** A workspace with about this many bytes free. Those that are never used cost nothing. */
  workspace(bytes: number): Workspace<Code> {
    if (bytes > SHARED_BYTES / 2) return this.ownWorkspace(bytes);
    if (!this.shared || this.shared.words[0] + bytes > SHARED_BYTES)
      this.shared = this.instantiate(SHARED_BYTES);
    return this.shared ? new Workspace(this, this.shared.code, this.shared) : this.plain;
  }

  ownWorkspace(bytes: number): Workspace<Code> {
    const instance = this.instantiate(bytes);
    return instance ? new Workspace(this, instance.code, instance) : this.plain;
  }

  instantiate(bytes: number): Instance<Code> | undefined {
    if (this.module === null) return undefined;
    try {
      this.module ??= new WebAssembly.Module(Int32Array.from(this.words));
      const memory = new WebAssembly.Memory({ initial: Math.ceil(Math.min(bytes, MAX_BYTES) / PAGE_BYTES) });
      const host = { ...this.imports, checkpoint, exhausted };
      const { exports } = new WebAssembly.Instance(this.module, { env: { memory }, host });
      const { buffer } = memory;
      return {
        code: exports as unknown as Code,
        buffer,
        words: new Uint32Array(buffer),
        floats: new Float64Array(buffer),
      };
    } catch {
      this.module ??= null;
      return undefined;
    }
  }
}

function exhausted(bytes: number): never {
  throw new Exhausted(bytes);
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
    this.instance.words.set(array, addressOf(copy) / 4);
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
    return new Float64Array(this.instance.buffer, addressOf(array) + 8 * from, length);
  }

  /** Copies the first `length` values into one of the code's arrays. */
  write(array: Float64Array, values: Float64Array, length: number): void {
    const first = values.length > length ? values.subarray(0, length) : values;
    if (this.instance) this.instance.floats.set(first, addressOf(array) / 8);
    else array.set(first);
  }

  private move(bytes: number): boolean {
    const old = this.instance!;
    const larger = old.buffer.byteLength < MAX_BYTES && this.library.instantiate(bytes);
    if (!larger) return false;
    new Uint8Array(larger.buffer).set(new Uint8Array(old.buffer, 0, old.words[0]));
    larger.words[1] = old.words[0];
    this.instance = larger;
    this.code = larger.code;
    return true;
  }
}

function addressOf(array: Int32Array | Float64Array): number {
  return (array as unknown as number) >>> 0;
}

/** Above this, a copy in WebAssembly costs too much memory, and V8's optimiser has time to do its work. */
export const MOST_COPIED_BYTES = 2 ** 26;
