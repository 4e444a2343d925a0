// What the package's other entries need from models and results, and users do not.
import type { Outcome } from "../src/core/outcome";
import { withPresentBounds } from "../src/core/present-bounds";
import { type Problem, withParameterValues } from "../src/core/problem";
import { expected } from "./checks";
import { Model } from "./model/model";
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
