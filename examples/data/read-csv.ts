// Reads the examples' tables. Where a file could mean two things, it stops and names the line.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import leven from "leven";

/**
 * A column holds numbers, names, names of which no two are the same ("key"), or one of a list of names.
 * With `like` it holds any names, but none that looks like a slip for one of those. Case and spacing never count.
 */
type Kind = "number" | "name" | "key" | readonly string[] | { readonly like: readonly string[] };

/** `place` is the file and the line, for messages. */
type RowOf<Columns> = { [Name in keyof Columns]: Columns[Name] extends "number" ? number : string } & {
  place: string;
};

interface Line {
  readonly record: string[];
  readonly raw: string;
  readonly info: { readonly lines: number };
}

/** A reader for the files of one example, or for those in the folder that the command line names. */
export function csvReader(example: string): typeof readCsv {
  const folder = process.argv[2] ?? join(__dirname, example);
  return (file, columns) => readCsv(join(folder, file), columns);
}

/** The rows below the line that names the `columns`, as a spreadsheet in any language saves them. */
export function readCsv<Columns extends Record<string, Kind>>(
  path: string,
  columns: Columns,
): RowOf<Columns>[] {
  const { delimiter, head, lines } = tableOf(path, Object.keys(columns));
  const spellings = new Map<string, string>();
  const keys = new Map<string, number>();

  const nameOf = (cell: string, kind: Exclude<Kind, "number">, what: string, line: number): string => {
    const name = plain(cell);
    if (/^((grand |sub)?totals?|sum):?$/.test(name)) throw new Error(`${what}. Delete the row of totals.`);
    if (kind === "key") {
      if (keys.has(name)) throw new Error(`${what}, as on line ${keys.get(name)}.`);
      keys.set(name, line);
      return cell;
    }
    const known = kind === "name" ? undefined : knownName(name, kind, what);
    if (!spellings.has(name)) spellings.set(name, cell);
    return known ?? spellings.get(name)!;
  };

  return lines.map(({ record, info }) => {
    const place = `${path}, line ${info.lines}`;
    if (record.slice(head.length).some(Boolean))
      throw new Error(`${place} has more cells than there are columns.`);
    const values = Object.entries(columns).map(([column, kind]) => {
      const cell = record[head.indexOf(column)];
      if (!cell) throw new Error(`${place}: ${column} is empty.`);
      const what = `${place}: ${column} is ${JSON.stringify(cell)}`;
      return [
        column,
        kind === "number" ? numberOf(cell, delimiter, what) : nameOf(cell, kind, what, info.lines),
      ];
    });
    return { ...Object.fromEntries(values), place };
  });
}

/** Finds the delimiter and the heading, above which anything may stand. */
function tableOf(path: string, columns: string[]): { delimiter: string; head: string[]; lines: Line[] } {
  const text = decode(readFileSync(path));
  let fault = `has no line that names the columns ${columns.join(", ")}.`;
  for (const delimiter of [",", ";", "\t", "|"]) {
    let all: Line[];
    try {
      all = linesOf(text, delimiter);
    } catch (error) {
      fault = `cannot be read. ${(error as Error).message}`;
      continue;
    }
    const top = all.findIndex(({ record }) => columns.every((column) => record.map(plain).includes(column)));
    if (top < 0) continue;
    const head = all[top].record.map(plain);
    const twice = columns.find((column) => head.indexOf(column) !== head.lastIndexOf(column));
    if (twice) throw new Error(`${path} has two columns named ${twice}.`);
    const lines = all.slice(top + 1).filter((line) => !isComment(line, columns.length, path));
    if (lines.length === 0) throw new Error(`${path} has no rows.`);
    return { delimiter, head, lines };
  }
  throw new Error(`${path} ${fault}`);
}

function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff || bytes[0] === 0xfe)
    return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-16be").decode(bytes);
  const text = new TextDecoder().decode(bytes);
  return text.includes("\ufffd") ? new TextDecoder("windows-1252").decode(bytes) : text;
}

function linesOf(text: string, delimiter: string): Line[] {
  const lines = parse(text, {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    info: true,
    raw: true,
    ltrim: delimiter !== "\t",
    relax_column_count: true,
    relax_quotes: true,
  }) as unknown as Line[];
  return lines
    .map((line) => ({ ...line, record: line.record.map((cell) => cell.trim()) }))
    .filter(({ record }) => record.some(Boolean));
}

/** "#2 coal" is a name, and "# from the 2024 report" a comment. A whole row behind a # could be either. */
function isComment({ record, raw, info }: Line, width: number, path: string): boolean {
  if (!/^\s*#(?!\d)/.test(raw)) return false;
  if (record.filter(Boolean).length < width) return true;
  throw new Error(`${path}, line ${info.lines} begins with #. Delete it, or put the name in double quotes.`);
}

/** What is compared of a name. */
function plain(name: string): string {
  return name
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .replace(/\s+/g, " ")
    .toLowerCase();
}

function knownName(name: string, kind: Exclude<Kind, string>, what: string): string | undefined {
  const names = "like" in kind ? kind.like : kind;
  const known = names.find((other) => plain(other) === name);
  if (known !== undefined) return known;
  if (!("like" in kind)) throw new Error(`${what}, which is none of ${names.join(", ")}.`);
  const near = names.find((other) => isSlip(name, plain(other)));
  if (near) throw new Error(`${what}. Write "${near}" if that is meant, and otherwise a name less like it.`);
  return undefined;
}

/** "Sothgas", "Suothgas" and "Southgas AG" look like slips for "Southgas". "Northgas" does not. */
function isSlip(name: string, meant: string): boolean {
  return name.includes(meant) || leven(name, meant) <= (name[0] === meant[0] ? 2 : 1);
}

function numberOf(cell: string, delimiter: string, what: string): number {
  const isAmbiguous = (delimiter === ";" ? /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/ : /^[+-]?[1-9]\d{0,2},\d{3}$/).test(
    cell,
  );
  const value = Number(cell.replace(",", ".").replace("−", "-"));
  if (Number.isFinite(value) && !isAmbiguous) return value;
  throw new Error(`${what}. Write a plain number, with no unit and no mark for thousands.`);
}
