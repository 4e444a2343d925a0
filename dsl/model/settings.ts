import type { Settings } from "../../src/core/settings";
import { ModelError } from "../../src/errors";
import { expected } from "../checks";
import { Result } from "../results/result";
import { checkSolveOptions } from "./options";
import type { Snapshot } from "./snapshot";

/** Checks a user's options, and adds the present values of the parameters. `call` is the method's name. */
export function settingsFor(compiled: Snapshot, options: unknown, call: string): Settings {
  const { warmStart, ...checked } = checkSolveOptions(options, call);
  const settings = {
    ...checked,
    parameters: Float64Array.from(compiled.store.parameters, ({ value }) => value),
  };
  if (warmStart === undefined) return settings;
  if (warmStart === false) return { ...settings, warmStart };
  if (!(warmStart instanceof Result))
    throw expected('The option "warmStart"', "an earlier result or false", warmStart);
  if (warmStart.compiled === compiled) return { ...settings, warmStart: warmStart.outcome };
  // The old multipliers belong to other rows, so only the point is taken.
  return { ...settings, start: startFrom(warmStart, compiled) };
}

/** The values of the result's variables, matched by name. NaN keeps a variable's own start. */
function startFrom({ compiled: source, outcome }: Result, { store, problem }: Snapshot): Float64Array {
  const x = outcome.x.map((value) => (Number.isFinite(value) ? value : NaN));
  if (source.store === store) return x;
  const values = new Map(source.problem.variables.map(({ name }, j) => [name, x[j]]));
  if (!problem.variables.some(({ name }) => values.has(name))) {
    throw new ModelError(
      'The option "warmStart" is a result of another model, and none of its variables has the name of one here.',
    );
  }
  return Float64Array.from(problem.variables, ({ name }) => values.get(name) ?? NaN);
}
