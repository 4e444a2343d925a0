/** Chooses the memory for each task in WebAssembly. The first write to a page costs more than most work on it. */
import { floats } from "./storage";

const PAGE_BYTES = 2 ** 16;
/** As in wasm/machine.as. */
const ALIGNMENT = 16;
/** WebAssembly's addresses have 32 bits. */
export const MAX_BYTES = 2 ** 32;
/** Small records share an arena of this size, since one each would cost more than making them. */
const SHARED_BYTES = 2 ** 22;
/** Scratch space stays for the next model, unless more of it than this was written. */
const RETAINED_BYTES = 2 ** 26;
/** Records leave this share of a scratch arena free, for factors that outgrow their plan. */
const HEADROOM = 0.1;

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

  /** Zeros from the top of the stack, which must have room for them. */
  takeFloats(length: number): Float64Array {
    const { words, used } = this;
    const start = used + ALIGNMENT;
    words[0] = start + ALIGNMENT * Math.ceil((8 * length) / ALIGNMENT);
    words[1] = Math.max(words[1] >>> 0, this.used);
    return new Float64Array(this.buffer, start, length).fill(0);
  }
}

let shared: Arena | undefined;
let scratch: Arena | undefined;

/** Bytes that are never written cost nothing. Undefined if they cannot be had. */
export function newArena(bytes: number): Arena | undefined {
  try {
    return new Arena(new WebAssembly.Memory({ initial: Math.ceil(Math.min(bytes, MAX_BYTES) / PAGE_BYTES) }));
  } catch {
    return undefined;
  }
}

/** For a task that leaves nothing behind. */
export function scratchArena(bytes: number): Arena | undefined {
  if (!scratch || scratch.free < Math.min(bytes, MAX_BYTES))
    scratch = newArena(Math.max(SHARED_BYTES, 2 * bytes));
  return scratch;
}

/** For records that stay. Those of a large model take over the pages that compiling it has written. */
export function lastingArena(bytes: number): Arena | undefined {
  if (bytes <= SHARED_BYTES / 2)
    return shared && shared.free >= bytes ? shared : (shared = newArena(SHARED_BYTES));
  return largeScratchFor(bytes) ?? newArena(bytes);
}

/** Zeros that last as long as a compiled model. Those of a large one take over such pages too. */
export function lastingFloats(length: number): Float64Array {
  const arena = 8 * length > SHARED_BYTES / 2 ? largeScratchFor(8 * length) : undefined;
  return arena ? arena.takeFloats(length) : floats(length);
}

function largeScratchFor(bytes: number): Arena | undefined {
  return scratch?.isLarge && scratch.free - bytes >= HEADROOM * scratch.buffer.byteLength
    ? scratch
    : undefined;
}

/** Leaves the scratch space of a large model to its records, if it has any, and otherwise to the garbage collector. */
export function dropLargeScratch(): void {
  if (scratch?.isLarge) scratch = undefined;
}
