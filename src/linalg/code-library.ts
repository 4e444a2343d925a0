import { checkpoint } from "./interrupt";
import { copyIn, copyOut, facadeAt, type Instance, type Portable, type Schema } from "./records";
import { Exhausted, MAX_BYTES, Workspace } from "./workspace";

const PAGE_BYTES = 2 ** 16;
/** Small tasks share a memory of this size, since one each would cost more than doing them. */
const SHARED_BYTES = 2 ** 22;
/** A call that ran out of memory begins again, so it gets much more. */
const RETRY_GROWTH = 4;

/** The contents of a module.json. */
interface Compiled extends Schema {
  readonly words: readonly number[];
}

/** The name of a function that the code exports, and what that function takes and gives. */
type Name<Code> = keyof Code & string;
type Arguments<F> = F extends (...args: infer A) => unknown ? A : never;
type Value<F> = F extends (...args: never[]) => infer R ? R : never;

/** A record that stays where it was made, and the code that can work on it there. */
export interface Kept<Code, T> {
  readonly code: Code;
  readonly record: T;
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
    private readonly compiled: Compiled,
    private readonly imports: WebAssembly.ModuleImports = {},
  ) {
    this.plain = new Workspace(this, javascript, undefined);
  }

  /** Calls a function on copies of its arguments, so it must change none. It is thought to need this many bytes. */
  run<K extends Name<Code>>(bytes: number, name: K, ...args: Arguments<Code[K]>): Value<Code[K]> {
    return this.call(bytes, name, args, false).record as Value<Code[K]>;
  }

  /** The same, but the record that it makes stays in place. The functions that are given it must not allocate. */
  keep<K extends Name<Code>>(
    bytes: number,
    name: K,
    ...args: Arguments<Code[K]>
  ): Kept<Code, Value<Code[K]>> {
    return this.call(bytes, name, args, true) as Kept<Code, Value<Code[K]>>;
  }

  /** A workspace with about this many bytes free. Those that are never used cost nothing. */
  workspace(bytes: number): Workspace<Code> {
    return this.workspaceIn(this.instanceFor(bytes));
  }

  ownWorkspace(bytes: number): Workspace<Code> {
    return this.workspaceIn(this.instantiate(bytes));
  }

  instantiate(bytes: number): Instance<Code> | undefined {
    if (this.module === null) return undefined;
    try {
      this.module ??= new WebAssembly.Module(new Int32Array(this.compiled.words));
      const memory = new WebAssembly.Memory({ initial: Math.ceil(Math.min(bytes, MAX_BYTES) / PAGE_BYTES) });
      const host = { ...this.imports, checkpoint, exhausted, log: Math.log, exp: Math.exp, pow: Math.pow };
      const { exports } = new WebAssembly.Instance(this.module, { env: { memory }, host });
      const { buffer } = memory;
      return {
        code: exports as unknown as Code,
        schema: this.compiled,
        buffer,
        bytes: new Uint8Array(buffer),
        words: new Int32Array(buffer),
        floats: new Float64Array(buffer),
      };
    } catch {
      this.module ??= null;
      return undefined;
    }
  }

  private instanceFor(bytes: number): Instance<Code> | undefined {
    if (bytes > SHARED_BYTES / 2) return this.instantiate(bytes);
    if (!this.shared || this.shared.words[0] + bytes > SHARED_BYTES)
      this.shared = this.instantiate(SHARED_BYTES);
    return this.shared;
  }

  private workspaceIn(instance: Instance<Code> | undefined): Workspace<Code> {
    return instance ? new Workspace(this, instance.code, instance) : this.plain;
  }

  private call(bytes: number, name: Name<Code>, args: unknown[], stays: boolean): Kept<Code, unknown> {
    const invoke = (code: Code, values: unknown[]): number =>
      (code[name] as (...values: unknown[]) => number)(...values);
    const { parameters, result } = this.compiled.functions[name];
    for (let next = this.instanceFor(bytes); next;) {
      const instance = next;
      const { code } = instance;
      let top = code.mark();
      try {
        const value = invoke(
          code,
          parameters.map((type, k) => copyIn(instance, args[k], type)),
        );
        if (!stays) return { code, record: copyOut(instance, value, result) };
        top = code.mark();
        return { code, record: facadeAt(instance, value >>> 0, result) };
      } catch (error) {
        if (!(error instanceof Exhausted)) throw error;
        next = error.bytes < MAX_BYTES ? this.instantiate(RETRY_GROWTH * error.bytes) : undefined;
      } finally {
        code.release(top);
      }
    }
    return { code: this.plain.code, record: invoke(this.plain.code, args) };
  }
}

function exhausted(bytes: number): never {
  throw new Exhausted(bytes);
}
