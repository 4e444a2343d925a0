import { ModelError } from "../src/errors";
import { describe, isList, isMap, isRecord, quote } from "./checks";

/** One T, or arrays, keyed objects and Maps of them, nested in any way. */
export type Nested<T> = T | Collection<T>;
export type Collection<T> =
  ArrayLike<Nested<T>> | { readonly [label: string]: Nested<T> } | ReadonlyMap<unknown, Nested<T>>;

/** The shape of T, with each Leaf in it replaced by To. */
export type Shaped<T, Leaf, To> = T extends Leaf
  ? To
  : T extends readonly unknown[]
    ? { -readonly [K in keyof T]: Shaped<T[K], Leaf, To> }
    : T extends ArrayLike<infer Element>
      ? Shaped<Element, Leaf, To>[]
      : T extends ReadonlyMap<infer Key, infer Value>
        ? Map<Key, Shaped<Value, Leaf, To>>
        : { -readonly [K in keyof T]: Shaped<T[K], Leaf, To> };

/** The indices and labels that lead to a leaf. It is reused from one leaf to the next. */
export type Path = readonly (string | number)[];

/** Spells the key of a Map's entry for a Path. */
export type Labeller = (key: unknown, position: number) => string;

/** Far beyond any real data, and soon reached by an object that contains itself. */
export const MAX_DEPTH = 32;

export function isCollection(value: unknown): boolean {
  return isList(value) || isKeyed(value);
}

type Keyed = Readonly<Record<string, unknown>> | ReadonlyMap<unknown, unknown>;

export function isKeyed(value: unknown): value is Keyed {
  return isRecord(value) || isMap(value);
}

/** What a keyed object or a Map holds under `key`, if anything. */
export function entryOf(keyed: Keyed, key: unknown): unknown {
  if (isMap(keyed)) return keyed.get(key);
  return hasKey(keyed, key) ? keyed[key as string] : undefined;
}

function hasKey(keyed: Keyed, key: unknown): boolean {
  return isMap(keyed) ? keyed.has(key) : isWord(key) && Object.hasOwn(keyed, key);
}

function isWord(value: unknown): value is string | number {
  return typeof value === "string" || typeof value === "number";
}

/** A string, a number, or an array of those as the text between a name's brackets. */
export function spelled(label: unknown): string | undefined {
  return isWord(label) || (Array.isArray(label) && label.every(isWord)) ? String(label) : undefined;
}

/** A key that cannot be spelled goes by its position. */
export const plainLabel: Labeller = (key, position) => spelled(key) ?? String(position);

/** "[0,a]", or nothing for the empty path. */
export function subscript(path: Path): string {
  if (path.length === 1) return `[${path[0]}]`;
  return path.length === 0 ? "" : `[${path.join(",")}]`;
}

/** Several times quicker than `Array.from`. */
export function tabulate<T>(length: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let i = 0; i < length; i++) items.push(make(i));
  return items;
}

/** The same kind of collection with `change` applied to each entry, whose label is on `path` meanwhile. */
export function mapEntries(
  collection: unknown,
  path: (string | number)[],
  labelOf: Labeller,
  change: (entry: unknown, key: unknown) => unknown,
): unknown {
  if (path.length >= MAX_DEPTH) throw new ModelError("An array or object is nested in itself.");
  const visit = (entry: unknown, key: unknown, label: string | number): unknown => {
    path.push(label);
    const changed = change(entry, key);
    path.pop();
    return changed;
  };
  if (isList(collection)) return tabulate(collection.length, (i) => visit(collection[i], i, i));
  if (isMap(collection))
    return new Map(Array.from(collection, ([key, entry], i) => [key, visit(entry, key, labelOf(key, i))]));
  return Object.fromEntries(
    Object.entries(collection as object).map(([key, entry]) => [key, visit(entry, key, key)]),
  );
}

/** The same shape with `change` applied to each leaf. A hole in an array is a leaf that is undefined. */
export function mapLeaves(
  value: unknown,
  change: (leaf: unknown, path: Path) => unknown,
  labelOf: Labeller = plainLabel,
): unknown {
  const path: (string | number)[] = [];
  const visit = (item: unknown): unknown =>
    isCollection(item) ? mapEntries(item, path, labelOf, visit) : change(item, path);
  return visit(value);
}

/** Walks two collections of one shape: arrays are matched by position, and keyed objects and Maps by key. */
export function zipLeaves(
  call: string,
  [first, second]: readonly [unknown, unknown],
  join: (a: unknown, b: unknown, path: Path) => unknown,
  labelOf: Labeller = plainLabel,
): unknown {
  const path: (string | number)[] = [];
  const visit = (a: unknown, b: unknown): unknown => {
    if (!isCollection(a) && !isCollection(b)) return join(a, b, path);
    const how = difference(a, b, labelOf);
    if (how)
      throw new ModelError(
        `The arguments of ${call} ${how}${path.length > 0 ? ` at ${subscript(path)}` : ""}.`,
      );
    return mapEntries(a, path, labelOf, (entry, key) =>
      visit(entry, isList(b) ? b[key as number] : entryOf(b as Keyed, key)),
    );
  };
  return visit(first, second);
}

/** How two values differ in their outermost level, if they do. */
function difference(a: unknown, b: unknown, labelOf: Labeller): string | undefined {
  if (isList(a) && isList(b))
    return a.length === b.length ? undefined : `have unequal lengths, ${a.length} and ${b.length}`;
  if (!isKeyed(a) || !isKeyed(b))
    return `differ in shape: one is ${describe(a)} and the other ${describe(b)}`;
  for (const [one, other] of [
    [a, b],
    [b, a],
  ]) {
    const keys = isMap(one) ? [...one.keys()] : Object.keys(one);
    const lone = keys.findIndex((key) => !hasKey(other, key));
    if (lone < 0) continue;
    const hint = isWord(keys[lone]) ? "" : " (keys that are objects match only if they are the same object)";
    return `have different labels: only one has ${quote(labelOf(keys[lone], lone))}${hint}`;
  }
  return undefined;
}
