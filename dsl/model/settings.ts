import { merged } from "../../src/core/merged";
import { parameterValues } from "../../src/core/problem";
import type { Settings } from "../../src/core/settings";
import { ModelError } from "../../src/errors";
import { expected } from "../checks";
import { Result } from "../results/result";
import type { NamedEntry } from "./names";
import { checkSolveOptions, type OptionRules, SOLVE_RULES } from "./options";
import type { Snapshot } from "./snapshot";

/** Checks a user's options, and adds the present values of the parameters. `call` is the method's name. */
export function settingsFor(
  compiled: Snapshot,
  options: unknown,
  call: string,
  rules: OptionRules = SOLVE_RULES,
): Settings {
  const parameters = parameterValues(compiled.store);
  if (options === undefined) return { parameters };
  const { warmStart, ...checked } = checkSolveOptions(options, call, rules);
  const settings = merged(checked, { parameters });
  if (warmStart === undefined) return settings;
  if (warmStart === false) return merged(settings, { warmStart });
  if (!(warmStart instanceof Result))
    throw expected('The option "warmStart"', "an earlier result or false", warmStart);
  if (warmStart.compiled === compiled) return merged(settings, { warmStart: warmStart.outcome });
  return { ...settings, ...carriedOver(warmStart, compiled) };
}

/** The point and the rows' multipliers of a result of another model, or of this one before a change, by name. */
function carriedOver({ compiled: source, outcome }: Result, { store, problem }: Snapshot): Settings {
  const x = byName(source.problem.variables, outcome.x, problem.variables);
  if (source.store !== store && x.every(Number.isNaN)) {
    throw new ModelError(
      'The option "warmStart" is a result of another model, and none of its variables has the name of one here.',
    );
  }
  const startDuals = byName(source.problem.rows, outcome.rowDuals, problem.rows);
  return { warmStart: { ...outcome, x, expanded: undefined }, startDuals };
}

/** NaN where there is no value, which keeps a variable's own start. */
function byName(from: readonly NamedEntry[], values: Float64Array, to: readonly NamedEntry[]): Float64Array {
  const known = new Map(from.map(({ name }, i) => [name, Number.isFinite(values[i]) ? values[i] : NaN]));
  return Float64Array.from(to, ({ name }) => known.get(name) ?? NaN);
}
