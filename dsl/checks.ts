import { ModelError } from "../src/errors";

/** The method by which our own objects say what they are in a message. */
export const DESCRIBE: unique symbol = Symbol("describe");

/** Keeps a quoted value to about half a line. */
export const QUOTE_LENGTH = 60;

export function quote(text: string): string {
  return `"${text.length > QUOTE_LENGTH ? `${text.slice(0, QUOTE_LENGTH)}…` : text}"`;
}

/** Any value, for the "but got …" of a message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `the bigint ${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  if (DESCRIBE in value) return (value as { [DESCRIBE](): string })[DESCRIBE]();
  if (isList(value)) return `an array of length ${value.length}`;
  return isRecord(value) ? "an object" : `an instance of ${value.constructor?.name}`;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function isMap(value: unknown): value is ReadonlyMap<unknown, unknown> {
  return (value as Partial<Map<unknown, unknown>> | undefined)?.[Symbol.toStringTag] === "Map";
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

/** True for a plain object, also one of another realm, as the REPL and notebooks make them. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function expected(what: string, wanted: string, value: unknown, hint: string = ""): ModelError {
  return new ModelError(`${what} must be ${wanted}, but got ${describe(value)}.${hint && ` ${hint}`}`);
}

export function finiteNumber(value: unknown, what: string): number {
  if (typeof value !== "number" || !Number.isFinite(value)) throw expected(what, "a finite number", value);
  return value;
}

/** Refuses bounds that no number lies between. */
export function checkBounds(lower: number, upper: number, what: string): void {
  if (lower > upper)
    throw new ModelError(`The bounds of ${what} are crossed: lower ${lower} is above upper ${upper}.`);
  if (lower === Infinity) throw new ModelError(`The lower bound of ${what} cannot be Infinity.`);
  if (upper === -Infinity) throw new ModelError(`The upper bound of ${what} cannot be -Infinity.`);
}

/** An optional options object with no keys but the `known` ones. `call` is the method that was given it. */
export function checkOptions<K extends string>(
  options: unknown,
  known: readonly K[],
  call: string,
): Readonly<Partial<Record<K, unknown>>> {
  if (options === undefined) return {} as Partial<Record<K, unknown>>;
  if (!isRecord(options)) throw expected(`The options of ${call}`, "an object", options);
  for (const key of Object.keys(options)) {
    if (known.includes(key as K)) continue;
    const list = `The options are ${known.join(", ")}.`;
    throw new ModelError(`${call} has no option ${quote(key)}.${suggestion(key, known)} ${list}`);
  }
  return options as Partial<Record<K, unknown>>;
}

/** " Did you mean …?" if one of the candidates is close to `word`, and otherwise nothing. */
export function suggestion(word: string, candidates: Iterable<string>): string {
  if (word.length > QUOTE_LENGTH) return "";
  let best: string | undefined;
  let least = Math.floor(word.length / 3) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best === undefined ? "" : ` Did you mean ${quote(best)}?`;
}

/** Inserting, deleting or changing a letter counts 1, and so does swapping two neighbours. */
function editDistance(a: string, b: string): number {
  const table = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 0; i < a.length; i++) {
    const [above, row] = [table[i], [i + 1]];
    for (let j = 0; j < b.length; j++) {
      const swap =
        i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? table[i - 1][j - 1] + 1 : Infinity;
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + (a[i] === b[j] ? 0 : 1), swap));
    }
    table.push(row);
  }
  return table[a.length][b.length];
}

/** Outside strict mode, JavaScript would ignore an assignment to one of these getters without a word. */
export function refuseAssignment(
  prototype: object,
  keys: readonly string[],
  advice: (key: string) => string,
): void {
  for (const key of keys) {
    Object.defineProperty(prototype, key, {
      set(): never {
        throw new ModelError(`"${key}" cannot be assigned. ${advice(key)}`);
      },
    });
  }
}
