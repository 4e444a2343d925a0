import { type Kernel, TILE } from "./kernel";
import {
  add,
  advance,
  assemble,
  type Code,
  doWhile,
  f64x2,
  get,
  integer,
  less,
  multiply,
  type Procedure,
  sequence,
  set,
} from "./wasm";

const PAGE_BYTES = 65_536;
/** Pages cost nothing until they are touched, so memory starts at 2 MB, and grows with up to 32 MB to spare. */
const FIRST_LENGTH = 2 ** 18;
const MOST_SPARE = 2 ** 22;

// Parameters as in Kernel, then integer locals, then vectors. SUMS is the first of a run.
const [C, L, W, STRIDE, ROWS, DEPTH, I, J, AT_C, AT_L, AT_W, END_W, UPPER, LOWER, FACTOR, SUMS] =
  Array(16).keys();

/** Updates rows I to I + 3 of `columns` columns from J on, with all the sums in registers. */
function tile(columns: number): Code {
  const each = (code: (j: number) => Code[]): Code => sequence(...[...Array(columns).keys()].flatMap(code));
  const accumulate = (sum: number, part: number): Code =>
    set(sum, f64x2.add(get(sum), f64x2.multiply(get(part), get(FACTOR))));
  const subtract = (sum: number, offset: number): Code =>
    f64x2.store(get(AT_C), offset, f64x2.subtract(f64x2.load(get(AT_C), offset), get(sum)));
  return sequence(
    each((j) => [set(SUMS + 2 * j, f64x2.zero()), set(SUMS + 2 * j + 1, f64x2.zero())]),
    set(AT_L, add(get(L), get(I))),
    set(AT_W, add(get(W), get(J))),
    set(END_W, add(get(AT_W), multiply(get(DEPTH), get(STRIDE)))),
    doWhile(
      sequence(
        set(UPPER, f64x2.load(get(AT_L), 0)),
        set(LOWER, f64x2.load(get(AT_L), 16)),
        each((j) => [
          set(FACTOR, f64x2.loadTwice(get(AT_W), 8 * j)),
          accumulate(SUMS + 2 * j, UPPER),
          accumulate(SUMS + 2 * j + 1, LOWER),
        ]),
        advance(AT_L, get(STRIDE)),
        advance(AT_W, get(STRIDE)),
      ),
      less(get(AT_W), get(END_W)),
    ),
    set(AT_C, add(get(C), get(I))),
    each((j) => [subtract(SUMS + 2 * j, 0), subtract(SUMS + 2 * j + 1, 16), advance(AT_C, get(STRIDE))]),
  );
}

function tilesDown(columns: number): Code {
  return doWhile(sequence(tile(columns), advance(I, integer(8 * TILE))), less(get(I), get(ROWS)));
}

function procedure(name: string, body: Code): Procedure {
  const toBytes = [C, L, W, STRIDE, ROWS].map((local) => set(local, multiply(get(local), integer(8))));
  const vectors = SUMS + 2 * TILE - UPPER;
  return { name, parameters: I, integers: UPPER - I, vectors, body: sequence(...toBytes, body) };
}

/** Browsers compile a module synchronously only if it is small: the strictest limit is 4096 bytes. */
export function kernelModule(): Uint8Array<ArrayBuffer> {
  const nextColumns = sequence(
    advance(J, integer(8 * TILE)),
    advance(C, multiply(get(STRIDE), integer(TILE))),
  );
  const triangle = doWhile(sequence(set(I, get(J)), tilesDown(TILE), nextColumns), less(get(J), get(ROWS)));
  return assemble([procedure("updateColumn", tilesDown(1)), procedure("updateTriangle", triangle)]);
}

/** The kernel in WebAssembly SIMD. It adds in the plain kernel's order, so the two agree to the last bit. */
export class SimdKernel implements Kernel {
  updateColumn!: Kernel["updateColumn"];
  updateTriangle!: Kernel["updateTriangle"];
  private readonly module = new WebAssembly.Module(kernelModule());
  private view = this.instantiate(FIRST_LENGTH);

  reserve(length: number): Float64Array {
    if (this.view.length < length) this.view = this.instantiate(Math.min(2 * length, length + MOST_SPARE));
    return this.view;
  }

  /**
   * Memory is replaced and never grown. Growing detaches its buffer, and after the first detachment V8 adds a
   * check to every access to a typed array in the process.
   */
  private instantiate(length: number): Float64Array {
    const memory = new WebAssembly.Memory({ initial: Math.ceil((8 * length) / PAGE_BYTES) });
    const { exports } = new WebAssembly.Instance(this.module, { kernel: { memory } });
    this.updateColumn = exports.updateColumn as Kernel["updateColumn"];
    this.updateTriangle = exports.updateTriangle as Kernel["updateTriangle"];
    return new Float64Array(memory.buffer);
  }
}
