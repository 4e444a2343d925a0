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

/** Returns a function that puts formulas, in quotes, in place of the made-up names in a text. */
export function formulaWriter(problem: Problem): (text: string) => string {
  let formulas: Map<string, () => string> | undefined;
  let longest = 0;
  const index = (): Map<string, () => string> => {
    const found = new Map<string, () => string>();
    for (const item of [...problem.rows, ...problem.playerRows, ...problem.pairs]) {
      if (!MADE_UP.test(item.name)) continue;
      longest = Math.max(longest, item.name.length);
      found.set(item.name, () =>
        "node" in item ? formatRow(problem, item, SIDE_LENGTH) : formatPair(problem, item, SIDE_LENGTH),
      );
    }
    return found;
  };
  /** Names may hold any character, so each stretch of text from `from` is tried, the longest first. */
  const nameAt = (text: string, from: number): string | undefined => {
    formulas ??= index();
    for (let to = Math.min(text.length, from + longest); to > from; to--)
      if (formulas.has(text.slice(from, to)) && !/^([\w[#]|\.\w)/.test(text.slice(to, to + 2)))
        return text.slice(from, to);
    return undefined;
  };
  return (text: string): string => {
    if (!/_(c|pair)\d/.test(text)) return text;
    let written = "";
    for (let at = 0; at < text.length;) {
      const name = /[\w.]/.test(text[at - 1] ?? "") ? undefined : nameAt(text, at);
      const quote = text[at - 1] === '"' ? "" : '"';
      written += name === undefined ? text[at] : `${quote}${formulas?.get(name)?.()}${quote}`;
      at += name?.length ?? 1;
    }
    return written;
  };
}
