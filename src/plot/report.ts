import type { Outcome } from "../core/outcome";
import type { Problem } from "../core/problem";
import { CANCELLATION } from "../core/tolerances";
import type { Cell } from "../print/csv";
import { formulasOf } from "../print/message";
import { show } from "../print/outcome";
import { PointTables, type VariableRow } from "../print/point";
import { formatNumber } from "../print/text";
import { drawConvergence } from "./convergence";
import { loadPlotting } from "./load";
import { escapeMarkup } from "../print/markup";
import { drawPairs, pairPoints } from "./pairs";

/** A longer table slows the page and is not read. A CSV file holds every value. */
const MAX_TABLE_ROWS = 500;
const PICTURE = { width: 720 };

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; }
main { max-width: 720px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin: 0; }
h2 { font-size: 1.1rem; margin: 2rem 0 0.5rem; }
h1, p, li, td { white-space: pre-wrap; overflow-wrap: anywhere; }
.status { border-left: 4px solid #d55e00; padding: 0.25rem 0.75rem; background: #f6f6f6; }
.status.solved { border-color: #009e73; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #e4e4e4; text-align: right; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
td + td { white-space: nowrap; }
svg { max-width: 100%; height: auto; }
`;

function tableRow(tag: "th" | "td", cells: readonly Cell[]): string {
  const texts = cells.map((cell) => (typeof cell === "number" ? show(cell) : escapeMarkup(cell)));
  return `<tr>${texts.map((text) => `<${tag}>${text}</${tag}>`).join("")}</tr>`;
}

function table<T>(
  items: readonly T[],
  head: readonly string[],
  cells: (item: T, index: number) => Cell[],
): string {
  if (items.length === 0) return "";
  const rows = items.slice(0, MAX_TABLE_ROWS).map((item, index) => tableRow("td", cells(item, index)));
  const rest = items.length > rows.length ? `<p>The first ${rows.length} of ${items.length}.</p>` : "";
  return `<table>${head.length > 0 ? tableRow("th", head) : ""}\n${rows.join("\n")}</table>${rest}`;
}

function section(heading: string, content: string): string {
  return content && `<h2>${heading}</h2>\n${content}\n`;
}

function summary(point: PointTables, outcome: Outcome): string {
  const { objective } = point.problem;
  const { feasibility, complementarity, stationarity } = outcome.residuals;
  const residual = (size: number): string =>
    point.isVerified && size > 0 && size < CANCELLATION ? `below ${CANCELLATION}` : formatNumber(size, 2);
  const facts: Cell[][] = [];
  if (objective) facts.push([`Objective (${objective.sense})`, point.objective]);
  if (outcome.bound !== undefined)
    facts.push(["Bound on the objective", Number.isFinite(outcome.bound) ? outcome.bound : "none"]);
  if (outcome.proven !== undefined)
    facts.push(["Proven by the global search", outcome.proven ? "yes" : "no"]);
  facts.push(
    ["Stationarity", outcome.stationarity],
    ["Largest violation of a bound or a constraint", residual(feasibility)],
    ["Largest violation of a pair", residual(complementarity)],
    ["Error in stationarity", residual(stationarity)],
    ["Iterations", outcome.iterations],
    ["Seconds", formatNumber(outcome.seconds, 3)],
  );
  return table(facts, [], (fact) => fact);
}

function firstNames(rows: readonly { readonly name: string }[]): string[] {
  return rows.slice(0, MAX_TABLE_ROWS).map(({ name }) => name);
}

/** Writes a constraint or pair that the user did not name, if it is among `names`, as its formula. */
function namer(problem: Problem, names: readonly string[]): (name: string) => string {
  const wanted = new Set(names);
  const formulas = formulasOf(problem, (name) => wanted.has(name));
  return (name: string): string => formulas.get(name) ?? name;
}

function tables(point: PointTables, { parameters, gaps = [], conflict }: Outcome): string {
  const { problem } = point;
  const constraints = point.constraints();
  const write = namer(problem, [
    ...(conflict?.names ?? []).slice(0, MAX_TABLE_ROWS),
    ...firstNames(constraints),
  ]);
  const bound = (value: number): Cell => (Number.isFinite(value) ? value : "");
  const bounded = (rows: VariableRow[]): string =>
    table(rows, ["Name", "Value", "Lower", "Upper", "Dual"], ({ name, value, lower, upper, dual }) => [
      write(name),
      value,
      bound(lower),
      bound(upper),
      dual,
    ]);
  const sections = {
    [conflict?.proven ? "Conflict (proven)" : "Conflict (near this point)"]: table(
      conflict?.names ?? [],
      [],
      (name) => [write(name)],
    ),
    Players: table(gaps, ["Name", "Could still gain", "Proven"], ({ name, gap, proven }) => [
      name,
      formatNumber(point.gap(gap, name), 2),
      proven ? "yes" : "no",
    ]),
    Parameters: table(problem.parameters, ["Name", "Value"], ({ name }, k) => [name, parameters[k]]),
    Variables: bounded(point.variables()),
    Constraints: bounded(constraints),
  };
  return Object.entries(sections)
    .map(([heading, content]) => section(heading, content))
    .join("");
}

/** One HTML page that loads nothing and runs no script. Rejects with ModelError without the optional packages. */
export async function renderReport(
  problem: Problem,
  outcome: Outcome,
  title = "orthant report",
): Promise<string> {
  const plotting = await loadPlotting();
  const point = new PointTables(problem, outcome, outcome.parameters, "tidy");
  const pairs = pairPoints(point);
  const write = namer(problem, firstNames(pairs));
  const pairTable = table(pairs, ["Name", "G", "y", "State"], (pair) => [
    write(pair.name),
    pair.G,
    pair.y,
    pair.state,
  ]);
  const body = [
    section("Summary", summary(point, outcome)),
    outcome.history.length > 0 ? section("Convergence", drawConvergence(plotting, outcome, PICTURE)) : "",
    tables(point, outcome),
    pairs.length > 0 ? section("Pairs", drawPairs(plotting, pairs, PICTURE) + pairTable) : "",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>${escapeMarkup(title)}</h1>
<p class="status ${outcome.status}"><strong>${outcome.status}</strong>\n${escapeMarkup(outcome.message)}</p>
${body.join("")}</main>
</body>
</html>
`;
}
