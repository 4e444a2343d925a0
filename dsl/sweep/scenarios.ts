import { ModelError } from "../../src/errors";
import type { ScenarioChanges } from "../../src/sweep/plan";
import { expected, finiteNumber, isIterable, isRecord, quote, suggestion } from "../checks";
import { foreign } from "../expressions/expr";
import type { Store } from "../model/store";
import { Parameter, Variable } from "../model/variable";

/** Values of parameters: an object with their names as keys, or a Map or a list of [parameter, value]. */
export type Scenario = Readonly<Record<string, number>> | Iterable<readonly [Parameter, number]>;

/** Starts of variables, in the forms of a Scenario. The others keep their own. */
export type StartPoint = Readonly<Record<string, number>> | Iterable<readonly [Variable, number]>;

type SymbolKind = "parameter" | "variable";

/** Checks a list of Scenarios (for parameters) or StartPoints (for variables) and puts indices in place of names. */
export function assignmentsOf(
  store: Store,
  kind: SymbolKind,
  list: Iterable<unknown>,
): ScenarioChanges["parameters"][] {
  const symbols = kind === "parameter" ? store.parameters : store.variables;
  const indices = new Map(symbols.map(({ name }, index) => [name, index]));
  const noun = kind === "parameter" ? "scenario" : "start";

  const indexOf = (key: unknown, where: string): number => {
    if (typeof key === "string") {
      const index = indices.get(key);
      if (index !== undefined) return index;
      const hint = suggestion(key, indices.keys());
      throw new ModelError(`The model has no ${kind} ${quote(key)}, which ${where} names.${hint}`);
    }
    if (!(key instanceof (kind === "parameter" ? Parameter : Variable))) {
      throw expected(`Each key of ${where}`, `a ${kind}`, key);
    }
    if (key.store !== store) throw foreign(key);
    return key.index;
  };

  return Array.from(list, (given, position) => {
    const where = `${noun} ${position}`;
    const entries = isIterable(given) ? [...given] : isRecord(given) ? Object.entries(given) : undefined;
    if (!entries?.every((entry): entry is [unknown, unknown] => Array.isArray(entry) && entry.length === 2)) {
      throw expected(
        `The ${where}`,
        `an object such as { name: 1 }, or pairs of a ${kind} and a number`,
        given,
      );
    }
    return entries.map(([key, value]): [number, number] => {
      const index = indexOf(key, where);
      return [index, finiteNumber(value, `The value of ${symbols[index].name} in ${where}`)];
    });
  });
}
