import { ModelError } from "../../errors";
import { CUT_SHORT, END, type Scanner } from "./scanner";

/** Reads the binary form: keys are single bytes, integers have 32 bits and records have no terminator. */
export class BinaryScanner implements Scanner {
  private readonly view: DataView;
  /** Where the last token began. */
  private mark: number;

  constructor(
    private readonly bytes: Uint8Array,
    private position: number,
    private readonly littleEndian: boolean,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.mark = position;
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  key(): number {
    return this.remaining > 0 ? this.bytes[this.take(1)] : END;
  }

  integer(): number {
    return this.view.getInt32(this.take(4), this.littleEndian);
  }

  short(): number {
    return this.view.getInt16(this.take(2), this.littleEndian);
  }

  real(): number {
    const value = this.view.getFloat64(this.take(8), this.littleEndian);
    if (Number.isNaN(value)) this.fail("expected a number, found NaN");
    return value;
  }

  word(): string {
    const length = this.integer();
    if (length <= 0) this.fail(`a name cannot have the length ${length}`);
    return new TextDecoder().decode(this.bytes.subarray(this.take(length), this.position));
  }

  comment(): string {
    return "";
  }

  endLine(): void {}

  fail(cause: string): never {
    throw new ModelError(`byte ${this.mark}: ${cause}`);
  }

  private take(size: number): number {
    this.mark = this.position;
    if (size > this.remaining) this.fail(CUT_SHORT);
    this.position += size;
    return this.mark;
  }
}
