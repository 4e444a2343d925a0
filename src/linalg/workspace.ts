import { checkpoint } from "./interrupt";
import * as portable from "./portable";
import words from "./wasm/module.json";

/** Somewhere for the code of portable/ to run. What it returns means nothing except to the same code, and to a view. */
export interface Workspace {
  readonly code: typeof portable;
  /** A view of the first entries of an array, which lasts until the workspace is enlarged. */
  ints(array: Int32Array, length: number): Int32Array;
  floats(array: Float64Array, length: number): Float64Array;
  /** A copy with room for this many bytes, in which all addresses hold, if there can be one. */
  enlarged(bytes: number): Workspace | undefined;
}

/** Thrown by code that needs a larger workspace. */
export class Exhausted extends Error {
  constructor(readonly bytes: number) {
    super();
  }
}

/** Serves where WebAssembly or its SIMD is missing or forbidden, and past the 4 GB that it can address. */
export const JAVASCRIPT: Workspace = {
  code: portable,
  ints: (array, length) => array.subarray(0, length),
  floats: (array, length) => array.subarray(0, length),
  enlarged: () => undefined,
};

const PAGE_BYTES = 2 ** 16;
const MAX_BYTES = 2 ** 32;
/** Small matrices share a memory of this size, since one each would cost more than solving them. */
const SHARED_BYTES = 2 ** 22;

let compiled: WebAssembly.Module | undefined;

/**
 * Nothing in a memory is freed: the garbage collector takes it whole, with the last of its matrices. Nor does it
 * grow. That would detach its buffer, after which V8 checks every access to any typed array in the process.
 */
class Wasm implements Workspace {
  readonly code: typeof portable;
  private readonly buffer: ArrayBuffer;
  /** Its first word counts the bytes in use, and its second those that ever were. */
  private readonly head: Uint32Array;

  constructor(bytes: number) {
    compiled ??= new WebAssembly.Module(Int32Array.from(words));
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    const exhausted = (needed: number): never => {
      throw new Exhausted(needed);
    };
    const { exports } = new WebAssembly.Instance(compiled, {
      env: { memory },
      host: { checkpoint, exhausted },
    });
    this.code = exports as unknown as typeof portable;
    this.buffer = memory.buffer;
    this.head = new Uint32Array(this.buffer, 0, 2);
  }

  get freeBytes(): number {
    return this.buffer.byteLength - this.head[0];
  }

  ints(array: Int32Array, length: number): Int32Array {
    return new Int32Array(this.buffer, Number(array) >>> 0, length);
  }

  floats(array: Float64Array, length: number): Float64Array {
    return new Float64Array(this.buffer, Number(array) >>> 0, length);
  }

  enlarged(bytes: number): Workspace | undefined {
    const larger = this.buffer.byteLength < MAX_BYTES ? tryWasm(2 * bytes) : undefined;
    if (!larger) return undefined;
    new Uint8Array(larger.buffer).set(new Uint8Array(this.buffer, 0, this.head[0]));
    larger.head[1] = this.head[0];
    return larger;
  }
}

function tryWasm(bytes: number): Wasm | undefined {
  try {
    return new Wasm(Math.min(bytes, MAX_BYTES));
  } catch {
    return undefined;
  }
}

/** Null once WebAssembly has failed, so that a page's policy is not tried for every matrix. */
let shared: Wasm | null | undefined;

/** A workspace with about this many bytes free. Those that are never used cost nothing. */
export function workspaceFor(bytes: number): Workspace {
  if (shared === null) return JAVASCRIPT;
  if (bytes > SHARED_BYTES / 2) return tryWasm(bytes) ?? JAVASCRIPT;
  if (!shared || shared.freeBytes < bytes) shared = tryWasm(SHARED_BYTES) ?? (compiled ? undefined : null);
  return shared ?? JAVASCRIPT;
}
