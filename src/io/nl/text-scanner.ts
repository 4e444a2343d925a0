import { ModelError } from "../../errors";
import { CUT_SHORT, END, type Scanner } from "./scanner";

const enum Char {
  Tab = 9,
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Hash = 35,
  Plus = 43,
  Minus = 45,
  Point = 46,
  Zero = 48,
  Nine = 57,
}

/** The powers of ten that a float64 holds exactly. An exact integer divided by one is correctly rounded. */
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?inf(inity)?$/i;

/** Enough of a bad token to recognise it, while the message stays one short line. */
const QUOTED_LENGTH = 24;

/** Reads the text form in place, byte by byte. Lines are counted only for a message. */
export class TextScanner implements Scanner {
  position = 0;
  /** Where the last token began. */
  private mark = 0;
  private lineStart = 0;
  private readonly decoder = new TextDecoder();

  constructor(private readonly bytes: Uint8Array) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  key(): number {
    if (this.position >= this.bytes.length || this.bytes[this.position] <= Char.Hash) this.skipBlankLines();
    if (this.position >= this.bytes.length) return END;
    return this.bytes[(this.mark = this.position++)];
  }

  integer(): number {
    const { bytes } = this;
    let at = this.beginToken();
    const negative = bytes[at] === Char.Minus;
    if (negative || bytes[at] === Char.Plus) at++;
    const first = at;
    let value = 0;
    for (; at < bytes.length && bytes[at] >= Char.Zero && bytes[at] <= Char.Nine; at++) {
      value = value * 10 + (bytes[at] - Char.Zero);
    }
    if (at === first || !this.endsToken(at)) this.expected("an integer");
    this.position = at;
    return negative ? 0 - value : value;
  }

  short(): number {
    return this.integer();
  }

  real(): number {
    const { bytes } = this;
    let at = this.beginToken();
    const negative = bytes[at] === Char.Minus;
    if (negative) at++;
    const first = at;
    let digits = 0;
    let point = -1;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte >= Char.Zero && byte <= Char.Nine) digits = digits * 10 + (byte - Char.Zero);
      else if (byte === Char.Point && point < 0) point = at;
      else break;
    }
    const decimals = point < 0 ? 0 : at - point - 1;
    const plain = at - first > (point < 0 ? 0 : 1) && this.endsToken(at);
    if (!plain || digits > Number.MAX_SAFE_INTEGER || decimals >= EXACT_POWERS.length) return this.slowReal();
    this.position = at;
    return (negative ? -digits : digits) / EXACT_POWERS[decimals];
  }

  word(): string {
    this.beginToken();
    const word = this.token();
    if (word === "") this.expected("a name");
    this.position += word.length;
    return word;
  }

  /** The next character, which stays unread. */
  peek(): string {
    return String.fromCharCode(this.bytes[this.position] ?? 0);
  }

  /** Whether another token follows on this line. */
  hasToken(): boolean {
    return !this.endsToken(this.beginToken());
  }

  comment(): string {
    const begin = this.beginToken();
    if (this.bytes[begin] !== Char.Hash) return "";
    this.skipToLineBreak();
    return this.decoder.decode(this.bytes.subarray(begin + 1, this.position)).trim();
  }

  endLine(): void {
    const { bytes } = this;
    if (this.position >= bytes.length) {
      // The last number may have lost digits, and nothing else in the file would show it.
      this.fail(
        "the last line has no line break, so the file may have been cut short; if it is whole, add one",
      );
    }
    if (bytes[this.position] !== Char.LineFeed) {
      if (this.hasToken()) this.expected("the end of the line");
      this.skipToLineBreak();
      if (bytes[this.position] === Char.Return && bytes[this.position + 1] === Char.LineFeed) this.position++;
    }
    if (this.position < bytes.length) this.position++;
    this.lineStart = this.position;
  }

  fail(cause: string): never {
    const { bytes } = this;
    let line = 1;
    for (let at = 0; at < this.mark; at++) {
      if (bytes[at] === Char.LineFeed || (bytes[at] === Char.Return && bytes[at + 1] !== Char.LineFeed))
        line++;
    }
    throw new ModelError(`line ${line}: ${cause}`);
  }

  /** Moves to the next token, which may be on a later line only if it is the first of a record. */
  private beginToken(): number {
    const { bytes } = this;
    if (this.position < bytes.length && bytes[this.position] <= Char.Hash) {
      if (this.position === this.lineStart) this.skipBlankLines();
      while (bytes[this.position] === Char.Space || bytes[this.position] === Char.Tab) this.position++;
    }
    return (this.mark = this.position);
  }

  private skipBlankLines(): void {
    const { bytes } = this;
    while (this.position < bytes.length && this.endsToken(this.position)) {
      if (bytes[this.position] === Char.Hash) this.skipToLineBreak();
      else this.position++;
    }
  }

  private skipToLineBreak(): void {
    const { bytes } = this;
    let at = this.position;
    while (at < bytes.length && bytes[at] !== Char.LineFeed && bytes[at] !== Char.Return) at++;
    this.position = at;
  }

  private endsToken(at: number): boolean {
    if (at >= this.bytes.length) return true;
    const byte = this.bytes[at];
    return (
      byte === Char.LineFeed ||
      byte === Char.Space ||
      byte === Char.Tab ||
      byte === Char.Return ||
      byte === Char.Hash
    );
  }

  /** The token at the mark, one character for each byte. */
  private token(): string {
    let text = "";
    for (let at = this.mark; !this.endsToken(at); at++) text += String.fromCharCode(this.bytes[at]);
    return text;
  }

  private slowReal(): number {
    const text = this.token();
    this.position = this.mark + text.length;
    if (DECIMAL.test(text)) return Number(text);
    if (INFINITE.test(text)) return text[0] === "-" ? -Infinity : Infinity;
    return this.expected("a number");
  }

  private expected(what: string): never {
    const token = this.token();
    if (this.mark >= this.bytes.length) this.fail(CUT_SHORT);
    const shown = token.slice(0, QUOTED_LENGTH).replace(/[^!-~]/g, "?");
    return this.fail(`expected ${what}, found ${token === "" ? "the end of the line" : `"${shown}"`}`);
  }
}
