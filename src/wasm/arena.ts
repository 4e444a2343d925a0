/** Chooses the memory for each task in WebAssembly. The first write to a page costs more than most work on it. */

const PAGE_BYTES = 2 ** 16;
/** WebAssembly's addresses have 32 bits. */
export const MAX_BYTES = 2 ** 32;
/** Small records share an arena of this size, since one each would cost more than making them. */
const SHARED_BYTES = 2 ** 22;
/** Scratch space stays for its next use, unless more of it than this was written. */
export const RETAINED_BYTES = 2 ** 26;
/**
 * Under `ulimit -v`, V8 collects all garbage several times before it refuses a memory. Asking again only after this
 * many times as long keeps that cost small.
 */
const PAUSE = 100;

/**
 * A stack of bytes that any module can run on. The garbage collector takes it whole, with the last of its users. It
 * never grows: that would detach its buffer, after which V8 checks every access to any typed array.
 */
export class Arena {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  /** The first word counts the bytes in use, and the second those that ever were. */
  readonly words: Int32Array;
  readonly floats: Float64Array;

  constructor(readonly memory: WebAssembly.Memory) {
    const buffer = (this.buffer = memory.buffer);
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
  }

  get used(): number {
    return this.words[0] >>> 0;
  }

  get free(): number {
    return this.buffer.byteLength - this.used;
  }

  get isLarge(): boolean {
    return this.words[1] >>> 0 > RETAINED_BYTES;
  }
}

let shared: Arena | undefined;
let scratch: Arena | undefined;
/** The last request that the system refused, and when one of its size may be made again. */
let refused = { bytes: Infinity, until: 0 };

/** Bytes that are never written cost nothing. Undefined if they cannot be had. */
export function newArena(bytes: number): Arena | undefined {
  const began = performance.now();
  if (bytes >= refused.bytes && began < refused.until) return undefined;
  const pages = Math.ceil(Math.min(bytes, MAX_BYTES) / PAGE_BYTES);
  try {
    // Without a maximum, V8 reserves address space for the memory to grow to 4 GB.
    return new Arena(new WebAssembly.Memory({ initial: pages, maximum: pages }));
  } catch (error) {
    const now = performance.now();
    if (error instanceof RangeError) refused = { bytes, until: now + PAUSE * (now - began) };
    return undefined;
  }
}

/** For a task that leaves nothing behind. */
export function scratchArena(bytes: number): Arena | undefined {
  if (!scratch || scratch.free < Math.min(bytes, MAX_BYTES))
    scratch = newArena(Math.max(SHARED_BYTES, 2 * bytes));
  return scratch;
}

/** For records that stay. */
export function lastingArena(bytes: number): Arena | undefined {
  if (bytes > SHARED_BYTES / 2) return newArena(bytes);
  return shared && shared.free >= bytes ? shared : (shared = newArena(SHARED_BYTES));
}

/** Leaves the scratch space of a large model to the garbage collector. */
export function dropLargeScratch(): void {
  if (scratch?.isLarge) scratch = undefined;
}
