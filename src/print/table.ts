import { printable } from "../errors";
import { escapeMarkup } from "./markup";

/** Rows are made on demand, since few of a long table's are shown. */
export interface Table {
  readonly header: readonly string[];
  readonly length: number;
  row(index: number): string[];
}

export interface Report {
  readonly facts: readonly (readonly [label: string, text: string])[];
  readonly tables: readonly Table[];
}

/** A list of up to this many lines is shown whole: a few such lists fit on one screen. */
const WHOLE = 16;
/** Of a longer list, so many lines are shown from each end. */
const [HEAD, TAIL] = [8, 2];

/** The lines of a list, with `gap` in place of the middle of a long one. */
export function abridge<T>(length: number, line: (index: number) => T, gap: (hidden: number) => T): T[] {
  const range = (from: number, count: number): T[] => Array.from({ length: count }, (_, i) => line(from + i));
  if (length <= WHOLE) return range(0, length);
  return [...range(0, HEAD), gap(length - HEAD - TAIL), ...range(length - TAIL, TAIL)];
}

function cellsOf(table: Table): string[][] {
  return abridge(table.length, table.row, (hidden) => [`… ${hidden} more`]);
}

/** Pads the cells of each column to one width. Columns for which `right` holds are set flush right. */
export function alignColumns(
  rows: readonly (readonly string[])[],
  right?: (column: number) => boolean,
): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, j) => (widths[j] = Math.max(widths[j] ?? 0, cell.length)));
  const pad = (cell: string, j: number): string =>
    right?.(j) ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return rows.map((row) => printable(row.map(pad).join("  ")).trimEnd());
}

export function textReport({ facts, tables }: Report): string {
  const blocks = tables
    .filter((table) => table.length > 0)
    .map((table) => alignColumns([table.header, ...cellsOf(table)], (column) => column > 0));
  return [alignColumns(facts), ...blocks].map((lines) => lines.join("\n")).join("\n\n");
}

export function htmlReport({ facts, tables }: Report): string {
  const cell = (tag: string, text: string, left: boolean): string =>
    `<${tag} style="padding:0.1em 0.6em;text-align:${left ? "left" : "right"}">${escapeMarkup(text)}</${tag}>`;
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((text, j) => cell(tag, text, j === 0)).join("")}</tr>`;
  const summary = facts.map(
    ([label, text]) => `<tr>${cell("th", label, true)}${cell("td", text, true)}</tr>`,
  );
  const blocks = tables
    .filter((table) => table.length > 0)
    .map((table) => [line("th", table.header), ...cellsOf(table).map((cells) => line("td", cells))]);
  return [summary, ...blocks]
    .map((lines) => `<table style="margin-bottom:1em">${lines.join("")}</table>`)
    .join("\n");
}
