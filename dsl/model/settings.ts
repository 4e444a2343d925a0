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
  if (warmStart.compiled.store !== compiled.store)
    throw new ModelError('The option "warmStart" is a result of another model.');
  if (warmStart.compiled === compiled) return { ...settings, warmStart: warmStart.outcome };
  // The model has changed since, so the old multipliers belong to other rows; the variables keep their places.
  return { ...settings, start: warmStart.outcome.x.map((value) => (Number.isFinite(value) ? value : NaN)) };
}
