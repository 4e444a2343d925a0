import { expect } from "vitest";
import type { Result } from "../../dsl";
import { outcomeOf, problemOfResult } from "../../dsl/internals";
import { evaluateNodes, reachable } from "../../src/core/evaluate";
import type { Outcome } from "../../src/core/outcome";
import { type Problem, rootsOf } from "../../src/core/problem";

const TOLERANCE = 1e-6;

/** The status is "solved", and the point holds up when it is put into the model again. */
export function expectSolved(result: Result, objective?: number): void {
  expectSolvedOutcome(problemOfResult(result), outcomeOf(result), objective);
}

/** As `expectSolved`, below the language. It shares nothing with the verifier but the graph's evaluation. */
export function expectSolvedOutcome(problem: Problem, outcome: Outcome, objective?: number): void {
  expect(outcome.status, outcome.message).toBe("solved");
  expect(outcome.stationarity).not.toBe("none");
  const roots = [...rootsOf(problem), ...problem.playerRows.map((row) => row.node)];
  const values = evaluateNodes(problem.graph, reachable(problem.graph, roots), outcome.x, outcome.parameters);

  const broken: string[] = [];
  const check = (name: string, violation: number) => {
    if (!(violation <= TOLERANCE)) broken.push(`${name} by ${violation}`);
  };
  problem.variables.forEach(({ name, lower, upper }, j) =>
    check(name, Math.max(lower - outcome.x[j], outcome.x[j] - upper)),
  );
  for (const { name, node, lower, upper } of [...problem.rows, ...problem.playerRows])
    check(name, Math.max(lower - values[node], values[node] - upper));
  for (const { name, body, partner, lower, upper } of problem.pairs)
    check(name, Math.abs(Math.min(values[partner] - lower, Math.max(values[partner] - upper, values[body]))));
  expect(broken).toEqual([]);

  if (problem.objective) expectClose(outcome.objective, values[problem.objective.node]);
  if (objective !== undefined) expectClose(outcome.objective, objective);
}

/** Numbers in any shape agree to `tolerance`, which is relative above 1. */
export function expectClose(actual: unknown, expected: unknown, tolerance = TOLERANCE): void {
  const snap = (got: unknown, wanted: unknown): unknown => {
    if (typeof got === "number" && typeof wanted === "number")
      return Math.abs(got - wanted) <= tolerance * Math.max(1, Math.abs(wanted)) ? wanted : got;
    if (typeof got !== "object" || got === null) return got;
    const within = (key: string | number) => (wanted as Record<string | number, unknown> | undefined)?.[key];
    if ("length" in got) return Array.from(got as unknown[], (item, i) => snap(item, within(i)));
    return Object.fromEntries(Object.entries(got).map(([key, item]) => [key, snap(item, within(key))]));
  };
  expect(snap(actual, expected)).toEqual(expected);
}
