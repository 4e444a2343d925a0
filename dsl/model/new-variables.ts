import type { VariableData } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { checkOptions, expected, isIterable, isMap, isRecord, quote } from "../checks";
import { spelled } from "../shapes";
import { type Axes, checkAxes, elementOf, overAxes, type MemberIndex } from "./axes";
import { Family } from "./family";
import { splitName } from "./names";
import type { Scope } from "./scope";
import type { Store } from "./store";
import { type UncheckedOptions, Variable, VARIABLE_OPTIONS, variableData } from "./variable";

/** Beyond this a model cannot be solved in Node's largest default heap. */
const MAX_VARIABLES = 5_000_000;

/** The work of `var`. */
export function addVariable(owner: Scope, args: readonly unknown[]): unknown {
  const [given, options] = splitName(args[0] === undefined ? args.slice(1) : args, "var()", 1);
  const family = familyOf(owner, given);
  const data = variableData(owner.store, family.name, checkOptions(options, VARIABLE_OPTIONS, "var()"));
  owner.admit(data);
  return commit(owner, family, family.hold(data));
}

/** The work of `vars`. */
export function addTable(owner: Scope, args: readonly unknown[]): unknown {
  const [given, ...axes] = splitName(args, "vars()");
  while (axes.length > 1 && axes.at(-1) === undefined) axes.pop();
  if (axes.length === 0) axes.push(undefined);
  const options = axes.length > 1 && isRecord(axes.at(-1)) ? axes.pop() : undefined;
  const family = familyOf(owner, given);
  checkCount(owner.store, checkAxes(axes, family.name), family.name);
  const hold = holder(owner, family, checkOptions(options, VARIABLE_OPTIONS, "vars()"));
  return commit(owner, family, overAxes(axes as Axes, hold));
}

/** The work of `varsOver`. */
export function addOverItems(owner: Scope, args: readonly unknown[]): unknown {
  const [given, source, unchecked] = splitName(args, "varsOver()", 2);
  const family = familyOf(owner, given);
  if (!isIterable(source)) throw expected(`The items of ${family.name}`, "an array, a Set or a Map", source);
  const { label, ...options } = checkOptions(unchecked, ["label", ...VARIABLE_OPTIONS], "varsOver()");
  if (label !== undefined && typeof label !== "function")
    throw expected(`The option "label" of ${family.name}`, "a function of an item", label);

  const labels = new Map<unknown, string>();
  for (const item of isMap(source) ? source.keys() : source) {
    const known = family.labelOf(item, labels.size);
    const chosen: unknown = label ? label(item) : known;
    const text = spelled(chosen);
    if (text === undefined)
      throw expected(`A label of ${family.name}`, "a string, a number or an array of those", chosen);
    if (labels.has(item)) throw new ModelError(`The item ${quote(text)} of ${family.name} is repeated.`);
    checkCount(owner.store, labels.set(item, text).size, family.name);
  }
  const hold = holder(owner, family, options);
  const lengths = [labels.size];
  const shape = Array.from(labels, ([item, text], i): [unknown, number] => [
    item,
    hold({ path: [text], keys: [item], positions: [i], lengths }),
  ]);
  for (const [item, text] of label ? labels : [])
    if (typeof item === "object" && item !== null) owner.store.labels.set(item, text);
  return commit(owner, family, new Map(shape));
}

function familyOf(owner: Scope, given: string | undefined): Family<VariableData> {
  const { store } = owner;
  const name = owner.qualify(given ?? `_x${store.variables.length + 1}`);
  return new Family(store, store.symbolNames, name, given === undefined);
}

function checkCount(store: Store, count: number, name: string): void {
  if (store.variables.length + count > MAX_VARIABLES)
    throw new ModelError(`${name} would have ${count} variables; a model holds at most ${MAX_VARIABLES}.`);
  store.checkRoom(count, name);
}

/** Checks the member at a place, and has the family hold it. */
function holder(
  owner: Scope,
  family: Family<VariableData>,
  options: UncheckedOptions,
): (place: MemberIndex) => number {
  const given = VARIABLE_OPTIONS.filter((key) => options[key] !== undefined);
  const subjects = given.map((key) => `The option "${key}" of ${family.name}`);
  const own: Record<string, unknown> = {};
  return (place: MemberIndex): number => {
    given.forEach((key, k) => (own[key] = elementOf(options[key], place, subjects[k])));
    const data = variableData(owner.store, family.nameAt(place.path), own);
    owner.admit(data);
    return family.hold(data);
  };
}

function commit(owner: Scope, family: Family<VariableData>, shape: unknown): unknown {
  return family.commit(shape, (data): Variable => {
    const index = owner.store.variables.push(data) - 1;
    owner.own(index);
    return owner.store.handle(Variable, index);
  });
}
