import { checkHeap } from "../../core/heap";
import { shown } from "../../core/shown";
import { ModelError } from "../../errors";
import { decodeText } from "../text";

/** The largest MPS or AUX file, in megabytes. It holds about two million entries, far more than a search can use. */
export const MAX_MEGABYTES = 64;
/** What a file's words, entries and graph take on the heap, for each of its bytes. */
const HEAP_PER_BYTE = 12;

/** Fortran writes its exponents with a D. */
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const INFINITE = /^[+-]?inf(inity)?$/i;
/** From here on, a bound or a right-hand side means "none". */
const NO_LIMIT = 1e30;

export type FileKind = "MPS" | "AUX";

/** A fault in one of the two files. Its message is one line. */
export class MpsError extends ModelError {
  constructor(
    readonly file: FileKind,
    readonly fault: string,
  ) {
    super(`Cannot read the ${file} file: ${fault}.`);
  }
}

/** The words of a line that is neither blank nor a comment. */
export class Line {
  constructor(
    private readonly file: FileKind,
    private readonly position: number,
    readonly words: readonly string[],
  ) {}

  fault(cause: string): MpsError {
    return new MpsError(this.file, `line ${this.position}: ${cause}`);
  }

  finite(word: string): number {
    if (!NUMBER.test(word)) throw this.fault(`expected a number, found ${shown(word)}`);
    const value = Number(word.replace(/d/i, "e"));
    if (!Number.isFinite(value)) throw this.fault(`the number ${shown(word)} is too large`);
    return value;
  }

  /** A number that may be infinite. */
  limit(word: string): number {
    const value = INFINITE.test(word) ? (word[0] === "-" ? -NO_LIMIT : NO_LIMIT) : this.finite(word);
    return Math.abs(value) >= NO_LIMIT ? value * Infinity : value;
  }
}

export function* linesOf(input: string | Uint8Array, file: FileKind): Generator<Line> {
  if (input.length > MAX_MEGABYTES * 2 ** 20)
    throw new MpsError(file, `it is larger than the limit of ${MAX_MEGABYTES} MB`);
  if (input[0] === 0x1f && input[1] === 0x8b) throw new MpsError(file, "it is compressed; unpack it first");
  checkHeap(HEAP_PER_BYTE * input.length, `Reading the ${file} file`);
  const text = typeof input === "string" ? input : decodeText(input).text;
  let position = 0;
  for (const [, content] of text.matchAll(/([^\r\n]*)(?:\r{0,2}\n|\r|$)/g)) {
    position++;
    const trimmed = content.trim();
    if (trimmed !== "" && !/^[*#]/.test(trimmed)) yield new Line(file, position, trimmed.split(/\s+/));
  }
}

/** Whether a word such as MAX or MINIMIZE asks to maximise. */
export function isMaximum(line: Line, word: string): boolean {
  if (!/^(min|max)(imi[sz]e)?$/i.test(word)) throw line.fault(`expected MIN or MAX, found ${shown(word)}`);
  return /^max/i.test(word);
}
