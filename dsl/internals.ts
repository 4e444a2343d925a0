// What the package's other entries need from models and results, and users do not.
import type { Outcome } from "../src/core/outcome";
import { withPresentBounds } from "../src/core/present-bounds";
import { type Problem, withParameterValues } from "../src/core/problem";
import type { Settings } from "../src/core/settings";
import { expected } from "./checks";
import { Model } from "./model/model";
import { settingsFor } from "./model/settings";
import type { Store } from "./model/store";
import { Result } from "./results/result";

export function storeOf(model: Model): Store {
  if (!(model instanceof Model)) throw expected("The model", "a Model", model);
  return model.store;
}

/** The model as it is now, with the present values of its parameters. */
export function problemOf(model: Model): Problem {
  return storeOf(model).problem();
}

export function outcomeOf(result: Result): Outcome {
  if (!(result instanceof Result)) throw expected("The result", "what a solve returned", result);
  return result.outcome;
}

/** The model as it was solved, with the parameter values of that solve. */
export function problemOfResult(result: Result): Problem {
  const values = outcomeOf(result).parameters;
  const { problem } = result.compiled;
  return withPresentBounds(withParameterValues(problem, values));
}

/** Turns outcomes of the model as it is now into results, whatever happens to the model in the meantime. */
export function resultMaker(model: Model): (outcome: Outcome) => Result {
  storeOf(model);
  const { compiled } = model;
  return (outcome: Outcome): Result => new Result(compiled, outcome);
}

/** Checks a user's SolveOptions. `call` names the function that was given them, as "sweep()". */
export function settingsOf(model: Model, options: unknown, call: string): Settings {
  storeOf(model);
  return settingsFor(model.compiled, options, call);
}
