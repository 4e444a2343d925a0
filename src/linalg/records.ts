/** Carries numbers, arrays and records of them into the memory of WebAssembly, and out again. */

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

/** What every portable folder exports. In WebAssembly an array or an object is an address, whatever its type says. */
export interface Portable {
  newBytes(length: number): Uint8Array;
  newInts(length: number): Int32Array;
  newFloats(length: number): Float64Array;
  mark(): number;
  release(place: number): void;
}

/**
 * A module with its memory. That is never freed in part: the garbage collector takes it whole, with the last of its
 * users. Nor does it grow. That would detach its buffer, after which V8 checks every access to any typed array.
 */
export interface Instance<Code extends Portable = Portable> {
  readonly code: Code;
  readonly schema: Schema;
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  /** The first word counts the bytes in use, and the second those that ever were. */
  readonly words: Int32Array;
  readonly floats: Float64Array;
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

export function addressOf(array: ArrayBufferView): number {
  return (array as unknown as number) >>> 0;
}

/** A number as it is, and for anything else the address of a copy. */
export function copyIn(instance: Instance, value: unknown, type: string): number {
  const { code, words } = instance;
  if (type === "Floats" || type === "Ints" || type === "Bytes") {
    const array = value as ArrayLike<number>;
    const make = type === "Floats" ? code.newFloats : type === "Ints" ? code.newInts : code.newBytes;
    const target = type === "Floats" ? instance.floats : type === "Ints" ? words : instance.bytes;
    const address = addressOf(make(array.length));
    target.set(array, address / target.BYTES_PER_ELEMENT);
    return address;
  }
  const layout = instance.schema.records[type];
  if (!layout) return value as number;
  const address = addressOf(code.newBytes(layout.bytes));
  for (const field of layout.fields) {
    const entry = copyIn(instance, (value as Fields)[field.name], field.type);
    if (field.type === "number") instance.floats[(address + field.offset) / 8] = entry;
    else words[(address + field.offset) / 4] = entry;
  }
  return address;
}

/** What a function returned. Its arrays share one new buffer, since each large one may set off a garbage collection. */
export function copyOut(instance: Instance, value: number, type: string): unknown {
  const room = new ArrayBuffer(8 * lengthOf(instance, value, type));
  const target = new Uint8Array(room);
  let used = 0;
  const copy = (entry: number, kind: string): unknown => {
    const address = entry >>> 0;
    const View = VIEWS[kind];
    if (View) {
      const length = instance.words[address / 4 - 1];
      const size = length * View.BYTES_PER_ELEMENT;
      target.set(instance.bytes.subarray(address, address + size), used);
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
function lengthOf(instance: Instance, value: number, type: string): number {
  const address = value >>> 0;
  const View = VIEWS[type];
  if (View) return Math.ceil((instance.words[address / 4 - 1] * View.BYTES_PER_ELEMENT) / 8);
  let total = 0;
  for (const field of instance.schema.records[type]?.fields ?? [])
    total += lengthOf(instance, read(instance, address, field), field.type);
  return total;
}

function read(instance: Instance, address: number, { type, offset }: Field): number {
  return type === "number" ? instance.floats[(address + offset) / 8] : instance.words[(address + offset) / 4];
}

/** Stands for a record that stays in WebAssembly. Passed to a function there, it turns into its address. */
class Facade {
  constructor(
    readonly instance: Instance,
    readonly address: number,
  ) {}

  valueOf(): number {
    return this.address;
  }
}

const facades = new WeakMap<object, typeof Facade>();

/** A record whose arrays are views of the memory, and whose numbers are read and written there. */
export function facadeAt(instance: Instance, address: number, type: string): unknown {
  const View = VIEWS[type];
  if (View) return new View(instance.buffer, address, instance.words[address / 4 - 1]);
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
        if (field.type === "number") this.instance.floats[(this.address + field.offset) / 8] = value;
        else this.instance.words[(this.address + field.offset) / 4] = value;
      },
    });
  }
  return Kind;
}
