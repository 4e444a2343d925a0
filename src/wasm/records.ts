/** Carries numbers, arrays and records of them into the memory of WebAssembly, and out again. */
import type { Arena } from "./arena";

interface Field {
  readonly name: string;
  readonly type: string;
  readonly offset: number;
}

/** The types of a portable folder, as scripts/wasm-schema.mjs writes them down. */
export interface Schema {
  readonly functions: Readonly<Record<string, { readonly parameters: string[]; readonly result: string }>>;
  readonly records: Readonly<Record<string, { readonly bytes: number; readonly fields: Field[] }>>;
}

/** A module of WebAssembly, and the memory that it runs on. */
export interface WasmInstance {
  /** Its functions take and return only numbers. An array or a record is its address, as a signed integer. */
  readonly exports: Readonly<Record<string, (...args: number[]) => number>>;
  readonly schema: Schema;
  readonly arena: Arena;
}

interface ViewMaker {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): ArrayBufferView;
}

const VIEWS: Readonly<Record<string, ViewMaker | undefined>> = {
  Bytes: Uint8Array,
  Ints: Int32Array,
  Floats: Float64Array,
};

type Fields = Record<string, unknown>;

/** A number as it is, and for anything else the address of a copy. */
export function copyIn(instance: WasmInstance, value: unknown, type: string): number {
  const { exports, arena } = instance;
  if (type === "Floats" || type === "Ints" || type === "Bytes") {
    const array = value as ArrayLike<number>;
    const make = type === "Floats" ? exports.newFloats : type === "Ints" ? exports.newInts : exports.newBytes;
    const target = type === "Floats" ? arena.floats : type === "Ints" ? arena.words : arena.bytes;
    const address = make(array.length) >>> 0;
    target.set(array, address / target.BYTES_PER_ELEMENT);
    return address;
  }
  const layout = instance.schema.records[type];
  if (!layout) return value as number;
  const address = exports.newBytes(layout.bytes) >>> 0;
  for (const field of layout.fields)
    write(instance, address, field, copyIn(instance, (value as Fields)[field.name], field.type));
  return address;
}

/** What a function returned. Its arrays share one new buffer, since each large one may set off a garbage collection. */
export function copyOut(instance: WasmInstance, value: number, type: string): unknown {
  const room = new ArrayBuffer(8 * lengthOf(instance, value, type));
  const target = new Uint8Array(room);
  let used = 0;
  const copy = (entry: number, kind: string): unknown => {
    const address = entry >>> 0;
    const View = VIEWS[kind];
    if (View) {
      const length = instance.arena.words[address / 4 - 1];
      const size = length * View.BYTES_PER_ELEMENT;
      target.set(instance.arena.bytes.subarray(address, address + size), used);
      const array = new View(room, used, length);
      used += 8 * Math.ceil(size / 8);
      return array;
    }
    const layout = instance.schema.records[kind];
    if (!layout) return entry;
    const record: Fields = {};
    for (const field of layout.fields) record[field.name] = copy(read(instance, address, field), field.type);
    return record;
  };
  return copy(value, type);
}

/** How many floats the arrays of a value would fill. */
function lengthOf(instance: WasmInstance, value: number, type: string): number {
  const address = value >>> 0;
  const View = VIEWS[type];
  if (View) return Math.ceil((instance.arena.words[address / 4 - 1] * View.BYTES_PER_ELEMENT) / 8);
  let total = 0;
  for (const field of instance.schema.records[type]?.fields ?? [])
    total += lengthOf(instance, read(instance, address, field), field.type);
  return total;
}

function read({ arena }: WasmInstance, address: number, { type, offset }: Field): number {
  return type === "number" ? arena.floats[(address + offset) / 8] : arena.words[(address + offset) / 4];
}

function write({ arena }: WasmInstance, address: number, { type, offset }: Field, value: number): void {
  if (type === "number") arena.floats[(address + offset) / 8] = value;
  else arena.words[(address + offset) / 4] = value;
}

/** Stands for a record that stays in WebAssembly. Passed to a function there, it turns into its address. */
class Facade {
  constructor(
    readonly instance: WasmInstance,
    readonly address: number,
  ) {}

  valueOf(): number {
    return this.address;
  }
}

const facades = new WeakMap<object, typeof Facade>();

/** A record whose arrays are views of the memory, and whose numbers are read and written there. */
export function facadeAt(instance: WasmInstance, address: number, type: string): unknown {
  const View = VIEWS[type];
  if (View) return new View(instance.arena.buffer, address, instance.arena.words[address / 4 - 1]);
  const layout = instance.schema.records[type];
  let Kind = facades.get(layout);
  if (!Kind) facades.set(layout, (Kind = withNumbers(layout.fields.filter(isNumber))));
  const facade = new Kind(instance, address) as unknown as Fields;
  for (const field of layout.fields)
    if (!isNumber(field))
      facade[field.name] = facadeAt(instance, read(instance, address, field) >>> 0, field.type);
  return facade;
}

function isNumber({ type }: Field): boolean {
  return type === "number" || type === "int";
}

function withNumbers(fields: readonly Field[]): typeof Facade {
  class Kind extends Facade {}
  for (const field of fields) {
    Object.defineProperty(Kind.prototype, field.name, {
      get(this: Facade): number {
        return read(this.instance, this.address, field);
      },
      set(this: Facade, value: number): void {
        write(this.instance, this.address, field, value);
      },
    });
  }
  return Kind;
}
