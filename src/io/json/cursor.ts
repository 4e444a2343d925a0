import { shown } from "../../core/shown";
import { ModelError } from "../../errors";

const SPECIAL_NUMBERS: ReadonlyMap<unknown, number> = new Map([
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
]);

/** An unchecked value with its place in the document, which every fault reports. */
export class Cursor {
  constructor(
    readonly value: unknown,
    private readonly parent?: Cursor,
    private readonly key?: string | number,
  ) {}

  get path(): string {
    if (!this.parent) return "";
    const above = this.parent.path;
    return typeof this.key === "number" ? `${above}[${this.key}]` : `${above}${above && "."}${this.key}`;
  }

  fault(problem: string): ModelError {
    return new ModelError(`Cannot load the model: ${this.path || "the document"} ${problem}.`);
  }

  expected(wanted: string): ModelError {
    return this.fault(
      this.value === undefined
        ? `is missing; it must be ${wanted}`
        : `must be ${wanted}, but is ${shown(this.value)}`,
    );
  }

  at(key: string | number): Cursor {
    return new Cursor((this.value as Record<string | number, unknown>)[key], this, key);
  }

  /** What `read` makes of this value, or undefined if it is absent. */
  optional<T>(read: (cursor: Cursor) => T): T | undefined {
    return this.value === undefined ? undefined : read(this);
  }

  /** A field that is not known is refused: dropping it would silently load another model. */
  object(known?: readonly string[]): this {
    const { value } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value)) throw this.expected("an object");
    const stray = known && Object.keys(value).find((key) => !known.includes(key));
    if (stray !== undefined)
      throw this.fault(`has the unknown field ${shown(stray)}; it may have ${known?.join(", ")}`);
    return this;
  }

  array(): readonly unknown[] {
    if (!Array.isArray(this.value)) throw this.expected("an array");
    return this.value;
  }

  list<T>(read: (item: Cursor) => T): T[] {
    return Array.from(this.array(), (_, index) => read(this.at(index)));
  }

  name(): string {
    if (typeof this.value !== "string" || this.value === "") throw this.expected("a name");
    return this.value;
  }

  oneOf<const T>(choices: readonly T[]): T {
    if (!choices.includes(this.value as T)) throw this.expected(choices.map(shown).join(" or "));
    return this.value as T;
  }

  /** False if it is absent. */
  flag(): boolean {
    return this.value !== undefined && this.oneOf([true, false]);
  }

  number(): number {
    const number = typeof this.value === "number" ? this.value : SPECIAL_NUMBERS.get(this.value);
    if (number === undefined || Number.isNaN(number)) throw this.expected("a number");
    return number;
  }

  finite(): number {
    const number = this.number();
    if (!Number.isFinite(number)) throw this.expected("a finite number");
    return number;
  }

  /** An index into `count` things, which `what` names in the singular with its article. */
  index(count: number, what: string): number {
    const { value } = this;
    if (typeof value === "number" && Number.isInteger(value) && value >= 0 && value < count) return value + 0;
    throw this.expected(`the index of ${what} (${count === 0 ? "there is none" : `0 to ${count - 1}`})`);
  }
}
