import { ModelError } from "../src/errors";
import { describe, isList, isRecord, quote } from "./checks";
import type { Names } from "./model/names";

/** One T, or arrays and keyed objects of them, nested in any way. */
export type Nested<T> = T | Collection<T>;
export type Collection<T> = ArrayLike<Nested<T>> | { readonly [label: string]: Nested<T> };

/** The shape of T, with each Leaf in it replaced by To. */
export type Shaped<T, Leaf, To> = T extends Leaf
  ? To
  : T extends readonly unknown[]
    ? { -readonly [K in keyof T]: Shaped<T[K], Leaf, To> }
    : T extends ArrayLike<infer Element>
      ? Shaped<Element, Leaf, To>[]
      : { -readonly [K in keyof T]: Shaped<T[K], Leaf, To> };

/** The indices and labels that lead to a leaf. It is reused from one leaf to the next. */
export type Path = readonly (string | number)[];

/** Far beyond any real data, and soon reached by an object that contains itself. */
const MAX_DEPTH = 32;

export function isCollection(value: unknown): boolean {
  return isList(value) || isRecord(value);
}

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

/** The same shape with `change` applied to each leaf. A hole in an array is a leaf that is undefined. */
export function mapLeaves(value: unknown, change: (leaf: unknown, path: Path) => unknown): unknown {
  const path: (string | number)[] = [];
  const child = (item: unknown, key: string | number): unknown => {
    path.push(key);
    const changed = visit(item);
    path.pop();
    return changed;
  };
  const visit = (item: unknown): unknown => {
    if (path.length > MAX_DEPTH) throw new ModelError("An array or object is nested in itself.");
    if (isList(item)) return tabulate(item.length, (i) => child(item[i], i));
    if (!isRecord(item)) return change(item, path);
    return Object.fromEntries(Object.keys(item).map((key) => [key, child(item[key], key)]));
  };
  return visit(value);
}

/**
 * Walks two collections of one shape: arrays are matched by position and keyed objects by label. With
 * `spread`, a single value on one side goes with every leaf of the other.
 */
export function zipLeaves(
  call: string,
  [first, second]: readonly [unknown, unknown],
  join: (a: unknown, b: unknown, path: Path) => unknown,
  spread: boolean = false,
): unknown {
  if (spread && !isCollection(first)) return mapLeaves(second, (b, path) => join(first, b, path));
  if (spread && !isCollection(second)) return mapLeaves(first, (a, path) => join(a, second, path));
  checkSameShape(call, first, second, []);
  return mapLeaves(first, (a, path) => {
    let b = second;
    for (const key of path) b = (b as Record<string | number, unknown>)[key];
    return join(a, b, path);
  });
}

function checkSameShape(call: string, a: unknown, b: unknown, path: Path): void {
  if (path.length > MAX_DEPTH) return;
  const differ = (how: string): ModelError =>
    new ModelError(`The arguments of ${call} ${how}${path.length > 0 ? ` at ${subscript(path)}` : ""}.`);
  const descend = (x: unknown, y: unknown, key: string | number): void => {
    if (isCollection(x) || isCollection(y)) checkSameShape(call, x, y, [...path, key]);
  };
  if (isList(a) && isList(b)) {
    if (a.length !== b.length) throw differ(`have unequal lengths, ${a.length} and ${b.length}`);
    for (let i = 0; i < a.length; i++) descend(a[i], b[i], i);
  } else if (isRecord(a) && isRecord(b)) {
    const lone = [...Object.keys(a), ...Object.keys(b)].find(
      (key) => !Object.hasOwn(a, key) || !Object.hasOwn(b, key),
    );
    if (lone !== undefined) throw differ(`have different labels: only one has ${quote(lone)}`);
    for (const key of Object.keys(a)) descend(a[key], b[key], key);
  } else if (isCollection(a) || isCollection(b)) {
    throw differ(`differ in shape: one is ${describe(a)} and the other ${describe(b)}`);
  }
}

/** A checked member of a family, waiting to be added to the model. */
class Pending<T> {
  readonly suffix: string;
  /** False if a label has a comma, so that another path may be spelled the same. */
  readonly distinct: boolean;

  constructor(
    readonly item: T,
    path: Path,
  ) {
    this.suffix = subscript(path);
    this.distinct = !path.some(hasComma);
  }
}

function hasComma(key: string | number): boolean {
  return typeof key === "string" && key.includes(",");
}

export function pending<T>(item: T, path: Path): unknown {
  return new Pending(item, path);
}

/** The name of one thing or a family, before it is made unique among `names`. */
export interface Naming {
  readonly names: Names;
  readonly name: string;
  readonly madeUp: boolean;
}

/**
 * The second half of adding a family. The first half checks every member and wraps it with `pending`,
 * so that a mistake in the last one leaves the model as it was. `add` gets each one's unique name.
 */
export function commit<T>(
  checked: unknown,
  naming: Naming,
  add: (item: T, name: string) => unknown,
): unknown {
  const { names, name, madeUp } = naming;
  const family = names.claim(name, madeUp);
  if (checked instanceof Pending) return add(checked.item as T, family);
  return mapLeaves(checked, (leaf) => {
    const { item, suffix, distinct } = leaf as Pending<T>;
    return add(item, names.claim(family + suffix, distinct));
  });
}
