// The arguments of a result's derivatives: checked, flattened for src/sensitivity, and put back in their shapes.
import { ModelError, printable } from "../../src/errors";
import type { LeadersSensitivity } from "../../src/sensitivity/leaders";
import type { Expressions, Sensitivity, SensitivityReport } from "../../src/sensitivity/sensitivity";
import { expected, QUOTE_LENGTH } from "../checks";
import { exprOf, foreign, nodeIn, type Term, termOf } from "../expressions/expr";
import { Parameter } from "../model/variable";
import { isCollection, mapLeaves, subscript } from "../shapes";
import type { Result } from "./result";

export function sensitivityReport(
  result: Result,
  expression: unknown,
  parameter: unknown,
): SensitivityReport {
  const term = termOf(expression, "The first argument of sensitivity()");
  if (isCollection(parameter))
    throw expected("The second argument of sensitivityReport()", "a parameter", parameter);
  const [index] = indicesOf(result, parameter, "sensitivity()");
  const root = expressionsOf(result, [term]);
  const report = sensitivityOf(result, "sensitivities").report(root, index);
  return { ...report, message: printable(report.message) };
}

/** The shape of `expressions`, with the shape of `parameters` at each leaf. */
export function sensitivities(result: Result, expressions: unknown, parameters: unknown): unknown {
  const roots = termsOf(expressions, "sensitivity()").map((term) => expressionsOf(result, [term]));
  const indices = indicesOf(result, parameters, "sensitivity()");
  const sensitivity = sensitivityOf(result, "sensitivities");
  // The work is done for each parameter, and serves all the expressions.
  const columns = indices.map((index) => roots.map((root) => sensitivity.report(root, index).value));
  return shaped(expressions, (i) => shaped(parameters, (k) => columns[k][i]));
}

export function gradient(result: Result, loss: unknown, parameters: unknown): unknown {
  const term = termOf(loss, "The first argument of gradient()");
  const values = weightedGradient(result, [term], [1], indicesOf(result, parameters, "gradient()"));
  return shaped(parameters, (k) => values[k]);
}

/** The gradient of Σ weights[i]·terms[i] in the parameters with these indices. */
export function weightedGradient(
  result: Result,
  terms: readonly Term[],
  weights: ArrayLike<number>,
  parameters: readonly number[],
): Float64Array {
  const loss = expressionsOf(result, terms);
  return sensitivityOf(result, "a gradient").gradient(loss, weights, parameters);
}

export function covariance(result: Result, estimates: unknown): number[][] {
  const terms = termsOf(estimates, "covariance()");
  const expressions = expressionsOf(result, terms);
  const { problem, store } = result.compiled;
  if (!problem.objective)
    throw new ModelError("A covariance needs a model with an objective, such as a log-likelihood.");
  const nameOf = (i: number): string => exprOf(terms[i]).toString(QUOTE_LENGTH);
  const dual = expressions.roots.findIndex((root) => (store.duals?.rowUnder(root) ?? -1) >= 0);
  if (dual >= 0) throw new ModelError(`There is no covariance for ${nameOf(dual)}, which depends on a dual.`);
  // A model with an objective has no leaders.
  return (sensitivityOf(result, "a covariance") as Sensitivity).covariance(expressions, nameOf);
}

function sensitivityOf(result: Result, wanted: string): Sensitivity | LeadersSensitivity {
  if (result.status === "solved") return result.session.sensitivity(result.outcome);
  throw new ModelError(`Only a solved result has ${wanted}, and this one is "${result.status}".`);
}

function termsOf(expressions: unknown, call: string): Term[] {
  const terms: Term[] = [];
  mapLeaves(expressions, (leaf, path) =>
    terms.push(termOf(leaf, () => `The first argument${subscript(path)} of ${call}`)),
  );
  return terms;
}

function expressionsOf(result: Result, terms: readonly Term[]): Expressions {
  const { compiled } = result;
  const { store, problem } = compiled;
  const roots = terms.map((term) => nodeIn(store, term));
  // Evaluating refuses what was added after the solve.
  if (
    store.variables.length > problem.variables.length ||
    store.parameters.length > problem.parameters.length
  )
    result.value(terms);
  return { graph: store.graph, roots, rowOf: (dual) => compiled.positionOfRow(dual) };
}

function indicesOf(result: Result, parameters: unknown, call: string): number[] {
  const { store, problem } = result.compiled;
  const indices: number[] = [];
  mapLeaves(parameters, (leaf, path) => {
    if (!(leaf instanceof Parameter))
      throw expected(`The second argument${subscript(path)} of ${call}`, "a parameter", leaf);
    if (leaf.store !== store) throw foreign(leaf);
    if (leaf.index >= problem.parameters.length) result.value(leaf);
    indices.push(leaf.index);
  });
  return indices;
}

/** `shape` with each leaf replaced by what `valueAt` gives for its place in reading order. */
function shaped(shape: unknown, valueAt: (place: number) => unknown): unknown {
  let place = 0;
  return mapLeaves(shape, () => valueAt(place++));
}
