import type { Judged, Outcome } from "../core/outcome";
import type { Problem } from "../core/problem";
import { PointTables } from "./point";
import { htmlReport, type Report, type Table, textReport } from "./table";
import { formatNumber } from "./text";

/** One more than the accuracy of "solved" shows on a number near 1. */
const DIGITS = 7;
/** As many variables as fit side by side on a screen. */
const COLUMNS = 8;

export function formatPoint(problem: Problem, point: Judged, parameters: Float64Array): string {
  return textReport(pointReport(new PointTables(problem, point, parameters, "tidy"), point));
}

/** The status, the objective and abridged tables of the variables, constraints and pairs. */
export function formatOutcome(problem: Problem, outcome: Outcome): string {
  return textReport(outcomeReport(problem, outcome));
}

export function htmlOutcome(problem: Problem, outcome: Outcome): string {
  return htmlReport(outcomeReport(problem, outcome));
}

/** A number in a table. */
export function show(value: number): string {
  return formatNumber(value, DIGITS);
}

function pointReport(tables: PointTables, point: Judged): Report {
  const { problem } = tables;
  const facts: [string, string][] = [["stationarity", point.stationarity]];
  if (problem.objective)
    facts.unshift(["objective", `${show(tables.objective)} (${problem.objective.sense})`]);
  return {
    facts,
    tables: [
      table(["variable", "value"], tables.variables(), (row) => [row.name, show(row.value)]),
      table(["constraint", "value", "dual"], tables.constraints(), (row) => [
        row.name,
        show(row.value),
        show(row.dual),
      ]),
      table(["pair", "body", "partner", "active"], tables.pairs(), (row) => [
        row.name,
        show(row.body),
        show(row.partner),
        row.active,
      ]),
    ],
  };
}

function outcomeReport(problem: Problem, outcome: Outcome): Report {
  const { status, message, iterations, seconds, bound, proven, residuals, solutions } = outcome;
  const tables = new PointTables(problem, outcome, outcome.parameters, "tidy");
  const point = pointReport(tables, outcome);
  const facts: Report["facts"][number][] = [["status", status], ["message", message], ...point.facts];
  if (bound !== undefined) facts.push(["bound", `${show(bound)} (${proven ? "proven" : "not proven"})`]);
  if (solutions.length > 1) facts.push(["solutions", String(solutions.length)]);
  if (status !== "solved") {
    const parts = Object.entries(residuals).map(([name, size]) => `${name} ${formatNumber(size, 2)}`);
    facts.push(["residuals", parts.join(", ")]);
  }
  facts.push(["iterations", `${iterations} in ${formatNumber(seconds, 2)} s`]);
  const gaps = table(["player", "gap", "proven"], outcome.gaps ?? [], (player) => [
    player.name,
    formatNumber(tables.gap(player.gap, player.name), 2),
    player.proven ? "yes" : "no",
  ]);
  const listed =
    outcome.continuum !== undefined && solutions.length > 1 ? [solutionTable(tables, solutions)] : [];
  return { facts, tables: [...listed, ...point.tables, gaps] };
}

/** A row for each solution, with the first few of the variables in which they differ. */
function solutionTable(tables: PointTables, solutions: readonly Judged[]): Table {
  const { variables, playerRows } = tables.problem;
  const cell = (x: Float64Array, j: number): string => show(tables.variable(x[j], j));
  const multipliers = new Set(playerRows.flatMap((row) => row.duals));
  const differs = (j: number): boolean => solutions.some(({ x }) => cell(x, j) !== cell(solutions[0].x, j));
  const shown = [...variables.keys()].filter((j) => !multipliers.has(j) && differs(j)).slice(0, COLUMNS);
  return table(
    ["solution", ...shown.map((j) => variables[j].name)],
    [...solutions.entries()],
    ([k, { x }]) => [String(k + 1), ...shown.map((j) => cell(x, j))],
  );
}

function table<T>(header: string[], rows: readonly T[], cells: (row: T) => string[]): Table {
  return { header, length: rows.length, row: (index: number): string[] => cells(rows[index]) };
}
