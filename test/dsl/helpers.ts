import { expect } from "vitest";
import { expr, type Model, ModelError, Result } from "../../dsl";
import { problemOf } from "../../dsl/internals";
import type { Outcome } from "../../src/core/outcome";
import { parameterValues } from "../../src/core/problem";

/** The call throws a ModelError whose message has each of the phrases. */
export function refuses(call: () => unknown, ...phrases: string[]): void {
  let thrown: unknown;
  try {
    call();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(ModelError);
  for (const phrase of phrases) expect((thrown as Error).message).toContain(phrase);
}

/** A result at a given point, with no solve. */
export function at(model: Model, x: number[], fields: Partial<Outcome> = {}): Result {
  const problem = problemOf(model);
  return new Result(model.compiled, {
    status: "stopped",
    message: "Stopped.",
    x: Float64Array.from(x),
    rowDuals: new Float64Array(problem.rows.length),
    bodyDuals: new Float64Array(problem.pairs.length),
    partnerDuals: new Float64Array(problem.pairs.length),
    boundDuals: new Float64Array(x.length),
    objective: 0,
    residuals: { feasibility: 0, complementarity: 0, stationarity: 0 },
    stationarity: "none",
    parameters: parameterValues(problem),
    iterations: 0,
    seconds: 0,
    history: [],
    solutions: [],
    ...fields,
  });
}

export function template(strings: string[], ...values: unknown[]) {
  return expr(strings as unknown as TemplateStringsArray, ...(values as number[]));
}
