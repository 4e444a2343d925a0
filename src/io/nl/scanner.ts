/** What `Scanner.key` returns when the file has ended. */
export const END = -1;

/** The tokens of a .nl file's body, which are the same in its text and binary forms. */
export interface Scanner {
  /** An upper bound on the number of tokens that are left. */
  readonly remaining: number;
  /** The character that opens a segment, an expression node or a bound, as its code. */
  key(): number;
  integer(): number;
  /** An integer that the binary form holds in two bytes. */
  short(): number;
  /** Never NaN. */
  real(): number;
  word(): string;
  /** The comment that ends this record, or "". */
  comment(): string;
  /** Ends a record. */
  endLine(): void;
  /** Throws a ModelError that gives the place. */
  fail(cause: string): never;
}

export const CUT_SHORT = "the file ends too early; it was probably cut short";

/** Reads an index below `count`. `what` is the kind of thing that is counted. */
export function readIndex(scanner: Scanner, count: number, what: string): number {
  const index = scanner.integer();
  if (index < 0 || index >= count) scanner.fail(`there is no ${what} ${index}: the header declares ${count}`);
  return index;
}

/** Reads the length of a list that must fit in the rest of the file. */
export function readCount(scanner: Scanner): number {
  const count = scanner.integer();
  if (count < 0) scanner.fail(`a count cannot be negative, but this one is ${count}`);
  if (count > scanner.remaining) scanner.fail(`${count} entries are announced, but ${CUT_SHORT}`);
  return count;
}

export function readFinite(scanner: Scanner, what: string): number {
  const value = scanner.real();
  if (!Number.isFinite(value)) scanner.fail(`${what} must be finite, but it is ${value}`);
  return value;
}

/** Fails on a `key` that is not the `expected` kind of thing. */
export function unexpectedKey(scanner: Scanner, key: number, expected: string): never {
  if (key === END) scanner.fail(CUT_SHORT);
  const found = key > 32 && key < 127 ? `"${String.fromCharCode(key)}"` : `the byte ${key}`;
  return scanner.fail(`expected ${expected}, found ${found}`);
}
