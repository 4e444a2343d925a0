// machine.ts for WebAssembly. An array is its address, with its length just before.

export type int = i32;

@external("host", "checkpoint")
export declare function checkpoint(): void;

/** As in interrupt.ts. */
@inline
export function checkpointAt(k: i32): void {
  if ((k & 0x3fff) == 0x3fff) checkpoint();
}

@external("host", "log")
export declare function log(x: f64): f64;

@external("host", "exp")
export declare function exp(x: f64): f64;

@external("host", "pow")
export declare function pow(x: f64, y: f64): f64;

/** Throws. The host copies the memory to a larger one, and calls again. */
@external("host", "exhausted")
declare function exhausted(bytes: f64): void;

/** The first words of memory: the top of the stack, and the highest that it has been. Above that are only zeros. */
const TOP: usize = 0;
const HIGHEST: usize = 4;
/** The alignment of a vector. Each array has that much before it, for its length. */
const ALIGNMENT: usize = 16;

export function allocate(size: u64): usize {
  const start = load<usize>(TOP) + ALIGNMENT;
  const needed = (<u64>start + size + ALIGNMENT - 1) & ~<u64>(ALIGNMENT - 1);
  if (needed + ALIGNMENT >= <u64>memory.size() << 16) exhausted(<f64>needed);
  const end = <usize>needed;
  const highest = load<usize>(HIGHEST);
  if (start < highest) memory.fill(start, 0, (end < highest ? end : highest) - start);
  if (end > highest) store<usize>(HIGHEST, end);
  store<usize>(TOP, end);
  return start;
}

/** Each entry is stored as a T, and read and written as a V. */
@unmanaged
@final
export class Numbers<T, V> {
  @inline
  get length(): i32 {
    return load<i32>(changetype<usize>(this) - 4);
  }

  /** The address of an entry. Only the tests' build checks the index. */
  @inline
  at(index: i32): usize {
    if (!ASC_NO_ASSERT && <u32>index >= <u32>this.length) unreachable();
    return changetype<usize>(this) + (<usize>index << alignof<T>());
  }

  @inline
  @operator("[]")
  read(index: i32): V {
    return <V>load<T>(this.at(index));
  }

  @inline
  @operator("[]=")
  write(index: i32, value: V): void {
    store<T>(this.at(index), value);
  }

  fill(value: V): Numbers<T, V> {
    if (value == 0) memory.fill(changetype<usize>(this), 0, <usize>this.length << alignof<T>());
    else for (let k = 0, length = this.length; k < length; k++) this.write(k, value);
    return this;
  }

  set(source: Numbers<T, V>): void {
    if (!ASC_NO_ASSERT && source.length > this.length) unreachable();
    memory.copy(changetype<usize>(this), changetype<usize>(source), <usize>source.length << alignof<T>());
  }
}

export type Bytes = Numbers<u8, i32>;
export type Ints = Numbers<i32, i32>;
export type Floats = Numbers<f64, f64>;

function numbers<T, V>(length: i32): Numbers<T, V> {
  const start = allocate(<u64><u32>length << alignof<T>());
  store<i32>(start - 4, length);
  return changetype<Numbers<T, V>>(start);
}

export function bytes(length: i32): Bytes {
  return numbers<u8, i32>(length);
}

/** Past the MAX_ENTRIES of storage.ts, the host goes on in JavaScript, which has the message for it. */
export function ints(length: i32): Ints {
  if (length > 1 << 27) exhausted(Infinity);
  return numbers<i32, i32>(length);
}

export function floats(length: i32): Floats {
  return numbers<f64, f64>(length);
}

@inline
export function min(a: i32, b: i32): i32 {
  return select(a, b, a < b);
}

@inline
export function max(a: i32, b: i32): i32 {
  return select(a, b, a > b);
}

@inline
export function imul(a: i32, b: i32): i32 {
  return a * b;
}

/** One instruction, where a comparison would be a branch that is often mispredicted. */
@inline
export function larger(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

@inline
export function toInt(value: f64): i32 {
  return <i32>value;
}

export function firstInts(array: Ints, length: i32): Ints {
  store<i32>(changetype<usize>(array) - 4, length);
  return array;
}

export function firstFloats(array: Floats, length: i32): Floats {
  store<i32>(changetype<usize>(array) - 4, length);
  return array;
}

export function mark(): i32 {
  return load<i32>(TOP);
}

export function release(place: i32): void {
  store<i32>(TOP, place);
}

export function retain(array: Ints, length: i32): Ints {
  const start = load<usize>(TOP) + ALIGNMENT;
  const bytes = <usize>length << 2;
  memory.copy(start, changetype<usize>(array), bytes);
  store<i32>(start - 4, length);
  store<usize>(TOP, (start + bytes + ALIGNMENT - 1) & ~(ALIGNMENT - 1));
  return changetype<Ints>(start);
}
