import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";

/** A column holds numbers, any text, or one of a list of names. */
type Kind = "number" | "text" | readonly string[];
type RowOf<Columns> = { [Name in keyof Columns]: Columns[Name] extends "number" ? number : string };

interface Line {
  readonly record: string[];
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
  const text = decode(readFileSync(path));
  const names = Object.keys(columns);
  for (const delimiter of [",", ";", "\t", "|"]) {
    const lines = linesOf(text, delimiter);
    const headings = lines.map(({ record }) => record.map((cell) => cell.toLowerCase()));
    const top = headings.findIndex((cells) => names.every((name) => cells.includes(name)));
    if (top < 0) continue;
    const head = headings[top];
    const twice = names.find((name) => head.indexOf(name) !== head.lastIndexOf(name));
    if (twice) throw new Error(`${path} has two columns named ${twice}.`);
    if (top === lines.length - 1) throw new Error(`${path} has no rows.`);
    return lines.slice(top + 1).map(({ record, info }) => {
      const place = `${path}, line ${info.lines}`;
      if (record.slice(head.length).some(Boolean))
        throw new Error(`${place} has more cells than there are columns.`);
      const valueOf = (name: string): unknown =>
        cellOf(record[head.indexOf(name)] ?? "", columns[name], delimiter, `${place}: ${name}`);
      return Object.fromEntries(names.map((name) => [name, valueOf(name)])) as RowOf<Columns>;
    });
  }
  throw new Error(`${path} has no line that names the columns ${names.join(", ")}.`);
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
    relax_column_count: true,
    relax_quotes: true,
    comment: "#",
    comment_no_infix: true,
  }) as unknown as Line[];
  return lines
    .map(({ record, info }) => ({ record: record.map((cell) => cell.trim()), info }))
    .filter(({ record }) => record.some(Boolean));
}

function cellOf(cell: string, kind: Kind, delimiter: string, what: string): string | number {
  if (cell === "") throw new Error(`${what} is empty.`);
  if (kind === "text") return cell;
  if (kind !== "number") {
    const name = kind.find((known) => known.toLowerCase() === cell.toLowerCase());
    if (name === undefined) throw new Error(`${what} is "${cell}", which is none of ${kind.join(", ")}.`);
    return name;
  }
  const isAmbiguous = (delimiter === ";" ? /^-?[1-9]\d{0,2}[.,]\d{3}$/ : /^-?[1-9]\d{0,2},\d{3}$/).test(cell);
  const value = Number(cell.replace(",", ".").replace("−", "-"));
  if (Number.isFinite(value) && !isAmbiguous) return value;
  throw new Error(`${what} is "${cell}". Write a plain number, with no unit and no mark for thousands.`);
}
