import type { Outcome } from "../core/outcome";
import type { Problem } from "../core/problem";
import { formatNumber } from "../print/text";
import { drawConvergence } from "./convergence";
import { loadPlotting } from "./load";
import { escapeMarkup } from "./markup";
import { drawPairs, pairPoints, stateOf } from "./pairs";
import { valuesAt } from "./values";

type Cell = string | number;

/** A longer table slows the page and is not read. The .sol file and the Result hold every value. */
const MAX_TABLE_ROWS = 500;
const DIGITS = 7;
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
  const texts = cells.map((cell) =>
    typeof cell === "number" ? formatNumber(cell, DIGITS) : escapeMarkup(cell),
  );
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

function summary({ objective }: Problem, outcome: Outcome): string {
  const { feasibility, complementarity, stationarity } = outcome.residuals;
  const facts: Cell[][] = [];
  if (objective) facts.push([`Objective (${objective.sense})`, outcome.objective]);
  if (outcome.bound !== undefined) facts.push(["Bound on the objective", outcome.bound]);
  if (outcome.proven !== undefined)
    facts.push(["Proven by the global search", outcome.proven ? "yes" : "no"]);
  facts.push(
    ["Stationarity", outcome.stationarity],
    ["Largest violation of a bound or a constraint", formatNumber(feasibility, 2)],
    ["Largest violation of a pair", formatNumber(complementarity, 2)],
    ["Error in stationarity", formatNumber(stationarity, 2)],
    ["Iterations", outcome.iterations],
    ["Seconds", formatNumber(outcome.seconds, 3)],
  );
  return table(facts, [], (fact) => fact);
}

function tables(problem: Problem, outcome: Outcome, values: Float64Array): string {
  const { x, parameters, rowDuals, boundDuals, gaps = [], conflict } = outcome;
  const columns = ["Name", "Value", "Lower", "Upper", "Dual"];
  const sections = {
    [conflict?.proven ? "Conflict (proven)" : "Conflict (near this point)"]: table(
      conflict?.names ?? [],
      [],
      (name) => [name],
    ),
    Players: table(gaps, ["Name", "Could still gain", "Proven"], (p) => [
      p.name,
      p.gap,
      p.proven ? "yes" : "no",
    ]),
    Parameters: table(problem.parameters, ["Name", "Value"], ({ name }, k) => [name, parameters[k]]),
    Variables: table(problem.variables, columns, (v, j) => [v.name, x[j], v.lower, v.upper, boundDuals[j]]),
    Constraints: table(problem.rows, columns, (r, i) => [
      r.name,
      values[r.node],
      r.lower,
      r.upper,
      rowDuals[i],
    ]),
    "Players' constraints": table(problem.playerRows, columns, ({ name, node, lower, upper, duals }) => {
      return [name, values[node], lower, upper, duals.map((j) => formatNumber(x[j], DIGITS)).join(", ")];
    }),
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
  const values = valuesAt(problem, outcome);
  const pairs = pairPoints(problem, values);
  const pairTable = table(pairs, ["Name", "G", "y", "State"], (pair) => [
    pair.name,
    pair.G,
    pair.y,
    stateOf(pair),
  ]);
  const body = [
    section("Summary", summary(problem, outcome)),
    outcome.history.length > 0
      ? section("Convergence", drawConvergence(plotting, outcome.history, PICTURE))
      : "",
    tables(problem, outcome, values),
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
