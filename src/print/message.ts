import type { Problem } from "../core/problem";
import { formatPair, formatRow } from "./text";

/** The names that stand in for a row's or a pair's own: "_c2", "firm._c3[a]", "_pair1". */
const MADE_UP = /(^|\.)_(c|pair)\d+(\[.*\])?$/s;
/** Of each side of a formula, so that a sentence with a few of them can still be read. */
const SIDE_LENGTH = 48;
/** More names than this in a sentence are no longer read. */
const NAMES_SHOWN = 6;

/** "a, b and c", abridged if there are many. */
export function listNames(names: readonly string[]): string {
  if (names.length > NAMES_SHOWN)
    return `${names.slice(0, NAMES_SHOWN - 1).join(", ")} and ${names.length - NAMES_SHOWN + 1} more`;
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join("");
}

/** By name, the formula of each row and pair whose name is made up and `wanted`. */
export function formulasOf(problem: Problem, wanted: (name: string) => boolean): Map<string, string> {
  const formulas = new Map<string, string>();
  const isWanted = ({ name }: { name: string }): boolean => wanted(name) && MADE_UP.test(name);
  for (const row of [...problem.rows.filter(isWanted), ...problem.playerRows.filter(isWanted)])
    formulas.set(row.name, formatRow(problem, row, SIDE_LENGTH));
  for (const pair of problem.pairs.filter(isWanted))
    formulas.set(pair.name, formatPair(problem, pair, SIDE_LENGTH));
  return formulas;
}

/** The text with formulas, in quotes, in place of made-up names. */
export function withFormulas(problem: Problem, text: string): string {
  if (!/_(c|pair)\d/.test(text)) return text;
  const formulas = formulasOf(problem, (name) => text.includes(name));
  if (formulas.size === 0) return text;
  const names = [...formulas.keys()].map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const whole = new RegExp(`(?<![\\w.])(?:${names.join("|")})(?![\\w[#]|\\.\\w)`, "g");
  return text.replace(whole, (name) => `"${formulas.get(name)}"`);
}
