import { evaluateNodes, reachable } from "../core/evaluate";
import type { Judged, Outcome } from "../core/outcome";
import { withPresentBounds } from "../core/present-bounds";
import { type Problem, rootsOf } from "../core/problem";
import { htmlReport, type Report, type Table, textReport } from "./table";
import { formatNumber } from "./text";

export interface VariableRow {
  readonly name: string;
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
  readonly dual: number;
}

/** `value` is that of the constraint's body. */
export type ConstraintRow = VariableRow;

export interface PairRow {
  readonly name: string;
  readonly body: number;
  readonly partner: number;
  /** Which side holds with equality: the body at 0, or the partner at a bound. */
  readonly active: "body" | "partner" | "both" | "neither";
}

export interface PointTables {
  variables(): VariableRow[];
  constraints(): ConstraintRow[];
  pairs(): PairRow[];
}

/** The accuracy that "solved" promises. */
const ACTIVE = 1e-6;
/** One more than that accuracy shows on a number near 1. */
const DIGITS = 7;
/** Smaller numbers are rounding error, and print as 0. */
const NOISE = 1e-12;

/** As many variables as fit side by side on a screen. */
const COLUMNS = 8;

export function pointTables(written: Problem, point: Judged, parameters: Float64Array): PointTables {
  const problem = withPresentBounds(written, parameters);
  let known: Float64Array | undefined;
  const values = (): Float64Array => {
    const roots = rootsOf(problem).concat(problem.playerRows.map((row) => row.node));
    return evaluateNodes(problem.graph, reachable(problem.graph, roots), point.x, parameters);
  };
  const value = (node: number): number => (known ??= values())[node] + 0;
  return {
    variables: (): VariableRow[] => {
      const multipliers = new Set(problem.playerRows.flatMap((row) => row.duals));
      return problem.variables
        .map(({ name, lower, upper }, j) => ({
          name,
          value: point.x[j] + 0,
          lower,
          upper,
          dual: point.boundDuals[j] + 0,
        }))
        .filter((_, j) => !multipliers.has(j));
    },
    constraints: (): ConstraintRow[] => [
      ...problem.rows.map(({ name, node, lower, upper }, i) => ({
        name,
        value: value(node),
        lower,
        upper,
        dual: point.rowDuals[i] + 0,
      })),
      ...problem.playerRows.flatMap(({ name, node, lower, upper, players, duals }) =>
        duals.map((dual, k) => ({
          name: duals.length > 1 ? `${name} (${problem.players[players[k]].name})` : name,
          value: value(node),
          lower,
          upper,
          dual: point.x[dual] + 0,
        })),
      ),
    ],
    pairs: (): PairRow[] =>
      problem.pairs.map((pair) => {
        const [body, partner] = [value(pair.body), value(pair.partner)];
        const atZero = Math.abs(body) <= ACTIVE;
        const atBound = Math.min(Math.abs(partner - pair.lower), Math.abs(partner - pair.upper)) <= ACTIVE;
        const active = atZero ? (atBound ? "both" : "body") : atBound ? "partner" : "neither";
        return { name: pair.name, body, partner, active };
      }),
  };
}

export function formatPoint(problem: Problem, point: Judged, parameters: Float64Array): string {
  return textReport(pointReport(problem, point, parameters));
}

/** The status, the objective and abridged tables of the variables, constraints and pairs. */
export function formatOutcome(problem: Problem, outcome: Outcome): string {
  return textReport(outcomeReport(problem, outcome));
}

export function htmlOutcome(problem: Problem, outcome: Outcome): string {
  return htmlReport(outcomeReport(problem, outcome));
}

function show(value: number): string {
  return formatNumber(Math.abs(value) < NOISE ? 0 : value, DIGITS);
}

function pointReport(problem: Problem, point: Judged, parameters: Float64Array): Report {
  const tables = pointTables(problem, point, parameters);
  const facts: [string, string][] = [["stationarity", point.stationarity]];
  if (problem.objective)
    facts.unshift(["objective", `${show(point.objective)} (${problem.objective.sense})`]);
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
  const point = pointReport(problem, outcome, outcome.parameters);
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
    formatNumber(Math.abs(player.gap) < NOISE ? 0 : player.gap, 2),
    player.proven ? "yes" : "no",
  ]);
  const listed =
    outcome.continuum !== undefined && solutions.length > 1 ? [solutionTable(problem, solutions)] : [];
  return { facts, tables: [...listed, ...point.tables, gaps] };
}

/** A row for each solution, with the first few of the variables in which they differ. */
function solutionTable({ variables, playerRows }: Problem, solutions: readonly Judged[]): Table {
  const multipliers = new Set(playerRows.flatMap((row) => row.duals));
  const differs = (j: number): boolean => solutions.some(({ x }) => show(x[j]) !== show(solutions[0].x[j]));
  const shown = [...variables.keys()].filter((j) => !multipliers.has(j) && differs(j)).slice(0, COLUMNS);
  return table(
    ["solution", ...shown.map((j) => variables[j].name)],
    [...solutions.entries()],
    ([k, { x }]) => [String(k + 1), ...shown.map((j) => show(x[j]))],
  );
}

function table<T>(header: string[], rows: readonly T[], cells: (row: T) => string[]): Table {
  return { header, length: rows.length, row: (index: number): string[] => cells(rows[index]) };
}
