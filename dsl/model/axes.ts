import { ModelError } from "../../src/errors";
import { expected, isList, isRecord, quote } from "../checks";
import { type Path, tabulate } from "../shapes";

/** A dimension of a family of variables: a count, or a list of labels. */
export type Axis = number | readonly string[];

/** An index of an Axis. */
export type KeyOf<A extends Axis> = A extends readonly string[] ? A[number] : number;

/** An array along a count, and a keyed object along labels. */
export type Along<A extends Axis, T> = A extends readonly string[] ? Record<A[number], T> : T[];

/** Data along an Axis. Along labels it is keyed, or an array in the labels' order. */
type Data<A extends Axis, T> = ArrayLike<T> | (A extends readonly string[] ? Record<A[number], T> : never);

interface Each<T, Flag> {
  /** -Infinity by default. */
  readonly lower?: T;
  /** Infinity by default. */
  readonly upper?: T;
  readonly start?: T;
  readonly integer?: Flag;
  readonly binary?: Flag;
}

type OverOne<A extends Axis, T> = T | Data<A, T> | ((key: KeyOf<A>) => T);
type OverTwo<R extends Axis, C extends Axis, T> =
  T | Data<R, Data<C, T>> | ((row: KeyOf<R>, column: KeyOf<C>) => T);

/** Each option is one value for all, data in the shape of the variables, or a function of the index. */
export type VectorOptions<A extends Axis> = Each<OverOne<A, number>, OverOne<A, boolean>>;

export type MatrixOptions<R extends Axis, C extends Axis> = Each<
  OverTwo<R, C, number>,
  OverTwo<R, C, boolean>
>;

/** Each variable takes some hundreds of bytes, so more would exhaust Node's default heap before a solve. */
const MAX_VARIABLES = 5_000_000;

export function checkAxes(axes: readonly unknown[], name: string, existing: number): Axis[] {
  let count = 1;
  for (const axis of axes) {
    if (Array.isArray(axis)) checkLabels(axis, name);
    else if (!Number.isInteger(axis) || (axis as number) < 0)
      throw expected(`The size of ${name}`, "a whole number or an array of labels", axis);
    count *= Math.max(1, lengthOf(axis as Axis));
  }
  if (existing + count > MAX_VARIABLES)
    throw new ModelError(`${name} would have ${count} variables; a model holds at most ${MAX_VARIABLES}.`);
  return axes as Axis[];
}

function checkLabels(labels: readonly unknown[], name: string): void {
  const seen = new Set<string>();
  for (const label of labels) {
    if (typeof label !== "string") {
      const hint = "For a 2 × 3 matrix write vars(name, 2, 3); for numbered labels, labels.map(String).";
      throw expected(`A label of ${name}`, "a string", label, typeof label === "number" ? hint : "");
    }
    if (seen.has(label)) throw new ModelError(`The label ${quote(label)} of ${name} is repeated.`);
    seen.add(label);
  }
}

function lengthOf(axis: Axis): number {
  return typeof axis === "number" ? axis : axis.length;
}

/** The collection over `axes` that holds what `make` returns for each path and its positions. */
export function overAxes(axes: readonly Axis[], make: (path: Path, positions: number[]) => unknown): unknown {
  const path: (string | number)[] = [];
  const positions: number[] = [];
  const build = (depth: number): unknown => {
    if (depth === axes.length) return make(path, positions);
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
  axes: readonly Axis[],
  path: Path,
  positions: readonly number[],
  what: string,
): unknown {
  if (option === undefined || typeof option === "number") return option;
  if (typeof option !== "function" && !isList(option) && !isRecord(option)) return option;
  let value: unknown = option;
  if (typeof option === "function") value = option(...path);
  else {
    for (let depth = 0; depth < axes.length; depth++) {
      const length = lengthOf(axes[depth]);
      if (isList(value)) {
        if (value.length !== length)
          throw new ModelError(`${what} has length ${value.length}, but ${length} values are needed.`);
        value = value[positions[depth]];
      } else if (isRecord(value)) value = Object.hasOwn(value, path[depth]) ? value[path[depth]] : undefined;
      else throw expected(what, "a number, a function or data in the shape of the variables", option);
    }
  }
  if (value === undefined) throw new ModelError(`${what} has no value for [${path.join(",")}].`);
  return value;
}
