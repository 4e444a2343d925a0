import { expected, isMap, isRecord, quote } from "../checks";
import { Expr } from "../expressions/expr";
import { Result } from "./result";

/** A number for each result of a sweep: an expression's value, or anything that a function reads from it. */
export type Quantity = Expr | ((result: Result) => number);

/** Quantities by name. */
export type Quantities = Readonly<Record<string, Quantity>> | ReadonlyMap<string, Quantity>;

export function checkResults(results: unknown, call: string): void {
  if (!Array.isArray(results) || results.length === 0)
    throw expected(`The first argument of ${call}`, "an array of one or more results", results);
  for (const result of results)
    if (!(result instanceof Result)) throw expected("The result", "what a solve returned", result);
}

/** Each quantity over the results, with NaN where one is not solved. `which` is the argument's place in `call`. */
export function seriesOf(
  results: readonly Result[],
  quantities: unknown,
  which: string,
  call: string,
): { name: string; values: number[] }[] {
  const named = isMap(quantities) ? [...quantities] : isRecord(quantities) ? Object.entries(quantities) : [];
  if (named.length === 0)
    throw expected(`The ${which} argument of ${call}`, "named quantities such as { revenue }", quantities);
  return named.map(([key, quantity]) => {
    const name = String(key);
    if (!(quantity instanceof Expr) && typeof quantity !== "function")
      throw expected(
        `The quantity ${quote(name)} of ${call}`,
        "an expression or a function of a result",
        quantity,
      );
    const values = results.map((result) => {
      if (result.status !== "solved") return NaN;
      const value: unknown = quantity instanceof Expr ? result.value(quantity) : quantity(result);
      if (typeof value !== "number")
        throw expected(`The value of ${quote(name)} in ${call}`, "a number", value);
      return value;
    });
    return { name, values };
  });
}
