import type { PointTables, TableName } from "./point";

export type Cell = string | number;

/** What a spreadsheet would run as a formula, or turn into a number, a date or a truth value. */
const NOT_LEFT_AS_TEXT = /^[\s=+\-@.\d]|^(true|false)$/i;
/** Where the decimal mark is a comma, a spreadsheet splits at semicolons. */
const NEEDS_QUOTES = /[\s",;']/;

/** A number keeps every digit. A spreadsheet has none that is infinite or NaN, so that cell is empty. */
function spell(cell: Cell): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  const text = NOT_LEFT_AS_TEXT.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** RFC 4180. */
export function formatCsv(lines: readonly (readonly Cell[])[]): string {
  return lines.map((cells) => `${cells.map(spell).join(",")}\r\n`).join("");
}

const BOUNDED = ["name", "value", "lower", "upper", "dual"];
const COLUMNS = { variables: BOUNDED, constraints: BOUNDED, pairs: ["name", "body", "partner", "active"] };

export function pointCsv(tables: PointTables, of: TableName): string {
  const rows = tables[of]() as unknown as Record<string, Cell>[];
  return formatCsv([COLUMNS[of], ...rows.map((row) => COLUMNS[of].map((column) => row[column]))]);
}
