import { type Arena, dropLargeScratch, lastingArena, MAX_BYTES, newArena, scratchArena } from "./arena";
import type { OnHandles, OnRecords } from "./handles";
import { checkpoint } from "./interrupt";
import { copyIn, copyOut, facadeAt, type WasmInstance, type Schema } from "./records";
import { Exhausted, Workspace } from "./workspace";

/** A call that ran out of memory begins again, so it gets much more. */
const RETRY_GROWTH = 4;

/** The contents of a module.json. */
interface Compiled extends Schema {
  readonly words: readonly number[];
}

/** The name of a function that the code exports, and what that function takes and gives. */
type Name<Code> = keyof Code & string;
type Arguments<F> = F extends (...args: infer A) => unknown ? A : never;
type ResultOf<F> = F extends (...args: never[]) => infer R ? R : never;

/** A record that stays where it was made, and the code that can work on it there. */
export interface Resident<Code, T> {
  readonly code: OnRecords<Code>;
  readonly record: T;
}

/** One portable folder, as JavaScript and as the words of a WebAssembly module. */
export class Library<Code> {
  /** Serves where WebAssembly or its SIMD is missing or forbidden. It copies nothing, and has no limit of size. */
  readonly plain: Workspace<Code>;
  /** Null once compiling has failed, so that a page's policy is not tried again and again. */
  private module: WebAssembly.Module | null | undefined = undefined;
  private readonly instances = new WeakMap<Arena, WasmInstance>();

  constructor(
    private readonly javascript: Code,
    private readonly compiled: Compiled,
    private readonly imports: WebAssembly.ModuleImports = {},
  ) {
    this.plain = new Workspace(this, javascript as OnHandles<Code>, undefined);
  }

  /** Calls a function on copies of its arguments, so it must change none. It is thought to need this many bytes. */
  run<K extends Name<Code>>(bytes: number, name: K, ...args: Arguments<Code[K]>): ResultOf<Code[K]> {
    return this.call(bytes, name, args, false).record as ResultOf<Code[K]>;
  }

  /** The same, but the record that it makes stays in place. The functions that are given it must not allocate. */
  create<K extends Name<Code>>(
    bytes: number,
    name: K,
    ...args: Arguments<Code[K]>
  ): Resident<Code, ResultOf<Code[K]>> {
    return this.call(bytes, name, args, true) as Resident<Code, ResultOf<Code[K]>>;
  }

  /** A workspace with about this many bytes free. */
  workspace(bytes: number, choose: typeof newArena = lastingArena): Workspace<Code> {
    const instance = this.instanceFor(bytes, choose);
    return instance ? new Workspace(this, instance.exports as OnHandles<Code>, instance) : this.plain;
  }

  /** The module in the arena that `choose` gives, or undefined if either cannot be had. */
  instanceFor(bytes: number, choose: typeof newArena): WasmInstance | undefined {
    const arena = this.module === null ? undefined : choose(bytes);
    return arena && (this.instances.get(arena) ?? this.instantiate(arena));
  }

  private instantiate(arena: Arena): WasmInstance | undefined {
    try {
      this.module ??= new WebAssembly.Module(new Int32Array(this.compiled.words));
      const host = { ...this.imports, checkpoint, exhausted, log: Math.log, exp: Math.exp, pow: Math.pow };
      const { exports } = new WebAssembly.Instance(this.module, { env: { memory: arena.memory }, host });
      const instance = { exports: exports as WasmInstance["exports"], schema: this.compiled, arena };
      this.instances.set(arena, instance);
      return instance;
    } catch {
      this.module ??= null;
      return undefined;
    }
  }

  private call(bytes: number, name: Name<Code>, args: unknown[], stays: boolean): Resident<Code, unknown> {
    const { parameters, result } = this.compiled.functions[name];
    for (let next = this.instanceFor(bytes, stays ? lastingArena : scratchArena); next;) {
      const instance = next;
      const { exports, arena } = instance;
      const code = exports as OnRecords<Code>;
      let top = exports.mark();
      try {
        const value = exports[name](...parameters.map((type, k) => copyIn(instance, args[k], type)));
        if (!stays) return { code, record: copyOut(instance, value, result) };
        top = exports.mark();
        return { code, record: facadeAt(instance, value >>> 0, result) };
      } catch (error) {
        if (!(error instanceof Exhausted)) throw error;
        next = error.bytes < MAX_BYTES ? this.instanceFor(RETRY_GROWTH * error.bytes, newArena) : undefined;
      } finally {
        exports.release(top);
        // A solve drops it at its end. This is for other callers.
        if (arena.isLarge) queueMicrotask(dropLargeScratch);
      }
    }
    const plain = this.javascript[name] as (...args: unknown[]) => unknown;
    return { code: this.javascript as OnRecords<Code>, record: plain(...args) };
  }
}

function exhausted(bytes: number): never {
  throw new Exhausted(bytes);
}
