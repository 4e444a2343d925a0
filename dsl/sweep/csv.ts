import { ModelError } from "../../src/errors";
import { formatCsv } from "../../src/print/csv";
import { checkArity } from "../arity";
import { Variable } from "../model/variable";
import { checkResults, type Quantities, type Quantity, seriesOf } from "../results/quantities";
import type { Result } from "../results/result";

/**
 * CSV with one line for each result: the parameters that differ between them, the status, and the named
 * `quantities`, by default the objective and every variable. A result that is not solved leaves those empty.
 */
export function sweepCsv(results: readonly Result[], quantities?: Quantities): string {
  checkArity("sweepCsv()", 2, arguments);
  checkResults(results, "sweepCsv()");
  const [{ compiled, outcome: first }] = results;
  if (results.some((result) => result.compiled.store !== compiled.store))
    throw new ModelError("The results given to sweepCsv() must be of one model.");
  const swept = compiled.problem.parameters
    .map(({ name }, k) => ({ name, values: results.map(({ outcome }) => outcome.parameters[k]) }))
    .filter(({ values }, k) => values.some((value) => value !== first.parameters[k]));
  const columns = [
    ...swept,
    { name: "status", values: results.map(({ status }) => status) },
    ...(quantities === undefined
      ? everything(results)
      : seriesOf(results, quantities, "second", "sweepCsv()")),
  ];
  return formatCsv([
    columns.map(({ name }) => name),
    ...results.map((_, i) => columns.map(({ values }) => values[i])),
  ]);
}

function everything(results: readonly Result[]): { name: string; values: number[] }[] {
  const { store, problem } = results[0].compiled;
  const column = (name: string, quantity: Quantity): ReturnType<typeof seriesOf> =>
    seriesOf(results, { [name]: quantity }, "second", "sweepCsv()");
  const multipliers = new Set(problem.playerRows.flatMap((row) => row.duals));
  return [
    ...(problem.objective ? column("objective", (result) => result.objective) : []),
    ...problem.variables.flatMap(({ name }, j) =>
      multipliers.has(j) ? [] : column(name, store.handle(Variable, j)),
    ),
  ];
}
