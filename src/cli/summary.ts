import type { Judged, Outcome } from "../core/outcome";
import type { Problem } from "../core/problem";
import { printable } from "../errors";
import { count } from "../global/endings";
import { formatOutcome } from "../print/outcome";

/** The result for a person to read. Long tables are abridged. */
export function plainSummary(path: string, problem: Problem, outcome: Outcome): string {
  const { variables, rows, playerRows, pairs, players } = problem;
  const multipliers = playerRows.reduce((total, row) => total + row.duals.length, 0);
  const sizes = [
    count(variables.length - multipliers, "variable"),
    count(rows.length + playerRows.length, "constraint"),
    count(pairs.length, "pair"),
  ];
  if (players.length > 0) sizes.push(count(players.length, "player"));
  const lines = [`${path}: ${sizes.join(", ")}`, "", ...formatOutcome(problem, outcome).split("\n"), ""];
  return lines.map(printable).join("\n");
}

/** The result as one line of JSON, in which a number that is not finite is null. It lists the first `columns` variables. */
export function jsonSummary(problem: Problem, outcome: Outcome, columns?: number): string {
  const { status, objective, iterations, seconds, message, stationarity, residuals } = outcome;
  const { bound, proven, continuum, conflict, gaps } = outcome;
  const valuesAt = ({ x }: Judged): Record<string, number> =>
    Object.fromEntries(problem.variables.slice(0, columns).map(({ name }, j) => [name, x[j]]));
  const solutions = continuum === undefined ? undefined : outcome.solutions.map(valuesAt);
  const head = { status, objective, iterations, seconds, message, stationarity, residuals };
  return `${JSON.stringify({ ...head, bound, proven, continuum, conflict, gaps, values: valuesAt(outcome), solutions })}\n`;
}
