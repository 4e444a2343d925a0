import { hasParameterBound, type Objective, type Problem, type VariableData } from "../core/problem";
import { latexName, latexSpelling, latexText } from "./latex";
import { abridge, alignColumns } from "./table";
import { type Spelling, spellPair, spellRange, spellRow, textSpelling } from "./text";

/** Of each side of a relation, so that a line fits a wide terminal. */
const SIDE_LENGTH = 90;

/** A formula under a heading, with the name that it was given. */
interface FormulaLine {
  readonly heading?: string;
  readonly formula: string;
  readonly name?: string;
}

/** A Spelling, with the ways to write what is not a formula. */
interface Style extends Spelling {
  name(name: string): string;
  words(text: string): string;
  readonly dots: string;
}

/** The formulation of a problem, or of one of its players, abridged if it is large. */
export function formatProblem(problem: Problem, player?: number): string {
  const same = (text: string): string => text;
  const style = { ...textSpelling(problem, SIDE_LENGTH), name: same, words: same, dots: "…" };
  const cells = linesOf(problem, style, player).map(({ heading = "", formula, name }) => [
    heading,
    name === undefined ? formula : `${name}: ${formula}`,
  ]);
  return alignColumns(cells).join("\n");
}

export function latexProblem(problem: Problem, player?: number): string {
  const style = { ...latexSpelling(problem), name: latexName, words: latexText, dots: "\\ldots" };
  const lines = linesOf(problem, style, player).map(({ heading, formula, name }) => {
    const label = name === undefined ? "" : ` && ${latexText(`(${name})`)}`;
    const indent = heading?.startsWith(" ") ? "\\quad " : "";
    return `& ${heading ? indent + latexText(heading.trim()) : ""} && ${formula}${label}`;
  });
  return `\\begin{aligned}\n${lines.join(" \\\\\n")}\n\\end{aligned}`;
}

function linesOf(problem: Problem, style: Style, only: number | undefined): FormulaLine[] {
  if (only !== undefined) return playerLines(problem, style, only);
  const { variables, parameters, objective, rows, pairs, players, playerRows } = problem;
  const others = new Set([...players.flatMap((p) => p.variables), ...playerRows.flatMap((row) => row.duals)]);
  const own = variables.filter((_, j) => !others.has(j));
  const lines = [
    ...objectiveLines(style, objective, ""),
    ...headed(objective ? "over" : "find", variableLines(style, own)),
    ...headed(objective ? "subject to" : "such that", [
      ...list(style, rows, (row) => ({ formula: spellRow(problem, style, row), name: row.name })),
      ...list(style, pairs, (pair) => ({ formula: spellPair(problem, style, pair), name: pair.name })),
    ]),
    ...abridge(
      players.length,
      (index) => playerLines(problem, style, index),
      (hidden) => [more(style, hidden)],
    ).flat(),
    ...headed(
      "given",
      list(style, parameters, ({ name, value }) => ({
        formula: `${style.name(name)} = ${style.number(value)}`,
      })),
    ),
  ];
  return lines.length > 0 ? lines : [{ heading: "(an empty model)", formula: "" }];
}

function playerLines(problem: Problem, style: Style, index: number): FormulaLine[] {
  const { name, variables, objective, field, leader } = problem.players[index];
  const led = problem.objective !== undefined || problem.players.some((player) => player.leader);
  const rows = problem.playerRows.filter((row) => row.players.includes(index));
  const own = variables.map((j) => problem.variables[j]);
  return [
    { heading: leader ? "leader" : led ? "follower" : "player", formula: style.words(name) },
    ...objectiveLines(style, objective, "  "),
    ...headed(
      "  field",
      list(style, field ?? [], (node) => ({ formula: style.node(node) })),
    ),
    ...headed("  over", variableLines(style, own)),
    ...headed(
      "  subject to",
      list(style, rows, (row) => ({ formula: spellRow(problem, style, row), name: row.name })),
    ),
  ];
}

function objectiveLines(style: Style, objective: Objective | undefined, indent: string): FormulaLine[] {
  return objective ? [{ heading: indent + objective.sense, formula: style.node(objective.node) }] : [];
}

/** Neighbours with the same bounds share a line; a long run within one family is written "q[0], …, q[9]". */
function variableLines(style: Style, variables: readonly VariableData[]): FormulaLine[] {
  const family = ({ name }: VariableData): string => (name.endsWith("]") ? name.split("[", 1)[0] : "");
  const runs: VariableData[][] = [];
  for (const variable of variables) {
    const run = runs.at(-1);
    const alike = run && DOMAIN.every((key) => run[0][key] === variable[key]);
    if (alike && family(run[0]) === family(variable)) run.push(variable);
    else runs.push([variable]);
  }
  return list(style, runs, (run) => {
    const name = (variable: VariableData): string => style.name(variable.name);
    const whole = run.length <= (family(run[0]) ? FAMILY_WHOLE : SCALARS_WHOLE);
    const names = whole ? run.map(name) : [name(run[0]), style.dots, name(run[run.length - 1])];
    return { formula: spellDomain(style, names.join(", "), run[0]) };
  });
}

const DOMAIN = ["lower", "upper", "lowerNode", "upperNode", "integer"] as const;

function spellDomain(style: Style, names: string, variable: VariableData): string {
  const { lower, upper, integer } = variable;
  if (integer && !hasParameterBound(variable)) {
    if (lower === 0 && upper === 1) return names + style.words(" binary");
    if (lower === -Infinity && upper === Infinity) return names + style.words(" integer");
  }
  return spellRange(style, names, variable) + (integer ? style.words(", integer") : "");
}

/** The ends of a family imply its other members; nothing implies a lone variable, so more of those are listed. */
const [FAMILY_WHOLE, SCALARS_WHOLE] = [3, 12];

function list<T>(style: Style, items: readonly T[], line: (item: T) => FormulaLine): FormulaLine[] {
  return abridge(
    items.length,
    (index) => line(items[index]),
    (hidden) => more(style, hidden),
  );
}

function more(style: Style, hidden: number): FormulaLine {
  return { formula: style.dots + style.words(` ${hidden} more`) };
}

function headed(heading: string, lines: readonly FormulaLine[]): FormulaLine[] {
  return lines.map((line, index) => (index === 0 ? { ...line, heading } : line));
}
