import { ModelError } from "../../src/errors";
import { expected, isList, isMap, quote } from "../checks";
import type { Operand } from "../expressions/expr";
import {
  entryOf,
  isCollection,
  isKeyed,
  MAX_DEPTH,
  type Nested,
  type Path,
  subscript,
  tabulate,
} from "../shapes";

/** A dimension of a family of variables: a count, or a list of labels. */
export type Axis = number | readonly string[];
export type Axes = readonly Axis[];

/** An index of an Axis. */
export type KeyOf<A> = A extends readonly string[] ? A[number] : number;

/** An array along a count, and a keyed object along labels. */
export type Along<A extends Axis, T> = A extends readonly string[] ? Record<A[number], T> : T[];

/** A table with one level for each axis. */
export type Over<A extends Axes, T> = A extends readonly [
  infer First extends Axis,
  ...infer Rest extends Axes,
]
  ? Along<First, Over<Rest, T>>
  : A extends readonly []
    ? T
    : Nested<T>;

/** Data along an Axis. Along labels it is keyed, or an array in the labels' order. */
type Data<A extends Axis, T> =
  | ArrayLike<T>
  | ReadonlyMap<A extends readonly string[] ? string : number, T>
  | (A extends readonly string[] ? Record<A[number], T> : never);

type DataOver<A extends Axes, T> = A extends readonly [infer First extends Axis, ...infer Rest extends Axes]
  ? Data<First, DataOver<Rest, T>>
  : A extends readonly []
    ? T
    : Nested<T>;

type PerIndex<A extends Axes, T> = T | DataOver<A, T> | ((...keys: { [K in keyof A]: KeyOf<A[K]> }) => T);

/** The options of `var`, for a family. */
export interface Each<Bound, Start, Flag> {
  /** -Infinity by default. A bound may be a parameter, or an expression of parameters. */
  readonly lower?: Bound;
  /** Infinity by default. */
  readonly upper?: Bound;
  readonly start?: Start;
  readonly nominal?: Start;
  readonly integer?: Flag;
  readonly binary?: Flag;
}

/** Each option is one value for all, data in the shape of the variables, or a function of the indices. */
export type TableOptions<A extends Axes> = Each<
  PerIndex<A, Operand>,
  PerIndex<A, number>,
  PerIndex<A, boolean>
>;

type PerItem<Item, T> =
  T | ArrayLike<T> | ReadonlyMap<Item, T> | Readonly<Record<string, T>> | ((item: Item) => T);

/** Each option is one value for all, data by item or in the items' order, or a function of the item. */
export interface ItemOptions<Item> extends Each<
  PerItem<Item, Operand>,
  PerItem<Item, number>,
  PerItem<Item, boolean>
> {
  /** What stands between the brackets of a name. By default a string, a number or an array is its own label. */
  readonly label?: (item: Item) => string | number | readonly (string | number)[];
}

/** Returns how many entries a table over the axes takes. */
export function checkAxes(axes: readonly unknown[], name: string): number {
  if (axes.length >= MAX_DEPTH) throw new ModelError(`${name} has too many axes: ${axes.length}.`);
  let count = 1;
  for (const axis of axes) {
    if (Array.isArray(axis)) checkLabels(axis, name);
    else if (!Number.isInteger(axis) || (axis as number) < 0) {
      const hint = isMap(axis) || axis instanceof Set ? OTHER_ITEMS : "";
      throw expected(`The size of ${name}`, "a whole number or an array of labels", axis, hint);
    }
    count *= Math.max(1, lengthOf(axis as Axis));
  }
  return count;
}

const OTHER_ITEMS = "For any other items write varsOver(name, items).";

function checkLabels(labels: readonly unknown[], name: string): void {
  const seen = new Set<string>();
  for (const label of labels) {
    if (typeof label !== "string") {
      const hint = "For a 2 × 3 matrix write vars(name, 2, 3); for numbered labels, labels.map(String).";
      throw expected(`A label of ${name}`, "a string", label, typeof label === "number" ? hint : OTHER_ITEMS);
    }
    if (seen.has(label)) throw new ModelError(`The label ${quote(label)} of ${name} is repeated.`);
    seen.add(label);
  }
}

export function lengthOf(axis: Axis): number {
  return typeof axis === "number" ? axis : axis.length;
}

/** Where a member lies in its family. Each list has one entry for each axis, and is reused for the next member. */
export interface MemberIndex {
  /** As it is spelled in the member's name. */
  readonly path: Path;
  /** What a function is called with, and what keyed data is looked up by. */
  readonly keys: readonly unknown[];
  readonly positions: readonly number[];
  readonly lengths: readonly number[];
}

/** The collection over `axes` that holds what `make` returns for each place. */
export function overAxes(axes: Axes, make: (place: MemberIndex) => unknown): unknown {
  const path: (string | number)[] = [];
  const positions: number[] = [];
  const place = { path, keys: path, positions, lengths: axes.map(lengthOf) };
  const build = (depth: number): unknown => {
    if (depth === axes.length) return make(place);
    const axis = axes[depth];
    const at = (key: string | number, position: number): unknown => {
      path[depth] = key;
      positions[depth] = position;
      return build(depth + 1);
    };
    if (typeof axis === "number") return tabulate(axis, (i) => at(i, i));
    return Object.fromEntries(axis.map((label, i) => [label, at(label, i)]));
  };
  return build(0);
}

/** One element of an option. An element that is missing is an error, never a default. */
export function elementOf(
  option: unknown,
  { path, keys, positions, lengths }: MemberIndex,
  what: string,
): unknown {
  if (typeof option !== "function" && !isCollection(option)) return option;
  let value: unknown = option;
  if (typeof option === "function") value = option(...keys);
  else {
    for (let depth = 0; depth < keys.length && value !== undefined; depth++) {
      if (isList(value)) {
        if (value.length !== lengths[depth])
          throw new ModelError(
            `${what} has length ${value.length}, but ${lengths[depth]} values are needed.`,
          );
        value = value[positions[depth]];
      } else if (isKeyed(value)) value = entryOf(value, isMap(value) ? keys[depth] : path[depth]);
      else throw expected(what, "a number, a function or data in the shape of the variables", option);
    }
  }
  if (value === undefined) throw new ModelError(`${what} has no value for ${subscript(path)}.`);
  return value;
}
