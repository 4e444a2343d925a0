import { holdsInteger } from "../../core/problem";
import { shown } from "../../core/shown";
import { isMaximum, type Line, linesOf, MpsError } from "./lines";

export interface MpsColumn {
  readonly name: string;
  lower: number;
  upper: number;
  integer: boolean;
}

export interface MpsRow {
  readonly name: string;
  /** By column. */
  readonly entries: Map<number, number>;
  lower: number;
  upper: number;
}

/** A mixed-integer linear program, in the order of its file. */
export interface Matrix {
  readonly columns: readonly MpsColumn[];
  /** Without the rows of type N. */
  readonly rows: readonly MpsRow[];
  /** By column. */
  readonly cost: ReadonlyMap<number, number>;
  readonly offset: number;
  readonly maximize: boolean;
}

interface DeclaredRow {
  readonly type: string;
  readonly entries: Map<number, number>;
  RHS?: number;
  RANGES?: number;
}

const SECTIONS = ["NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"];
/** Sections of other dialects. To skip one would change the model. */
const UNSUPPORTED = /^(SOS|SETS|QUADOBJ|Q(C?MATRIX|SECTION)|CSECTION|INDICATORS|LAZYCONS|USERCUTS|OBJNAME)$/;

/** For each type of bound: the ends that it sets, given its number, and whether it makes the column integer. */
const BOUND_TYPES = new Map<string, (value: number) => Partial<Omit<MpsColumn, "name">>>(
  Object.entries({
    UP: (upper: number): object => ({ upper }),
    LO: (lower: number): object => ({ lower }),
    FX: (value: number): object => ({ lower: value, upper: value }),
    UI: (upper: number): object => ({ upper, integer: true }),
    LI: (lower: number): object => ({ lower, integer: true }),
    FR: (): object => ({ lower: -Infinity, upper: Infinity }),
    MI: (): object => ({ lower: -Infinity }),
    PL: (): object => ({ upper: Infinity }),
    BV: (): object => ({ lower: 0, upper: 1, integer: true }),
  }),
);

/** Reads fixed or free MPS. Fields are split at white space, so a name cannot contain any. */
export function readMatrix(input: string | Uint8Array): Matrix {
  const reader = new MatrixReader();
  let last: Line | undefined;
  for (last of linesOf(input, "MPS")) if (!reader.read(last)) return reader.finish(last);
  throw (
    last?.fault("the file ends without ENDATA; it was probably cut short") ??
    new MpsError("MPS", "it is empty")
  );
}

class MatrixReader {
  private section: string | undefined;
  private maximize = false;
  private isMarked = false;
  private readonly rows = new Map<string, DeclaredRow>();
  private readonly columns: MpsColumn[] = [];
  private readonly columnOf = new Map<string, number>();
  /** The last line of BOUNDS for each column that has one. */
  private readonly boundLines = new Map<MpsColumn, Line>();
  private readonly hasLower = new Set<MpsColumn>();
  /** By section, the name of its one set of numbers. */
  private readonly sets = new Map<string | undefined, string>();

  /** False at the end of the data. */
  read(line: Line): boolean {
    const { words } = line;
    const keyword = words[0].toUpperCase();
    const hasArgument = this.rows.size === 0 && (keyword === "NAME" || keyword === "OBJSENSE");
    if (SECTIONS.includes(keyword) && (words.length === 1 || hasArgument)) {
      this.section = keyword;
      if (keyword === "OBJSENSE" && words.length > 1) this.maximize = isMaximum(line, words[1]);
      return keyword !== "ENDATA";
    }
    if (UNSUPPORTED.test(keyword) && words.length <= 2)
      throw line.fault(`the section ${keyword} is not supported`);
    if (this.section === "OBJSENSE") this.maximize = isMaximum(line, words[0]);
    else if (this.section === "ROWS") this.readRow(line);
    else if (this.section === "COLUMNS") this.readColumn(line);
    else if (this.section === "RHS" || this.section === "RANGES") this.readSides(line, this.section);
    else if (this.section === "BOUNDS") this.readBound(line);
    else throw line.fault(`expected a section such as ROWS, found ${shown(words[0])}`);
    return true;
  }

  finish(end: Line): Matrix {
    const { columns, maximize } = this;
    if (columns.length === 0) throw end.fault("the model has no columns");
    for (const column of columns) this.settleBounds(column);
    const declared = [...this.rows];
    const objective = declared.find(([, { type }]) => type === "N")?.[1];
    const rows = declared
      .filter(([, { type }]) => type !== "N")
      .map(([name, row]) => ({ name, entries: row.entries, ...sidesOf(row) }));
    return {
      columns,
      rows,
      cost: objective?.entries ?? new Map(),
      offset: 0 - (objective?.RHS ?? 0),
      maximize,
    };
  }

  private readRow(line: Line): void {
    const [type, name] = [line.words[0].toUpperCase(), line.words[1]];
    if (line.words.length !== 2 || !/^[NLGE]$/.test(type))
      throw line.fault("expected N, L, G or E, and a row's name without spaces");
    if (this.rows.has(name)) throw line.fault(`the row ${shown(name)} is declared twice`);
    this.rows.set(name, { type, entries: new Map() });
  }

  private readColumn(line: Line): void {
    const [name, ...fields] = line.words;
    if (/^['"]?MARKER['"]?$/i.test(fields[0]) && !this.rows.has(fields[0])) {
      if (!/^['"]?INT(ORG|END)['"]?$/i.test(fields[1])) throw line.fault("expected 'INTORG' or 'INTEND'");
      this.isMarked = /ORG/i.test(fields[1]);
      return;
    }
    if (!this.columnOf.has(name))
      this.columnOf.set(
        name,
        this.columns.push({ name, lower: 0, upper: Infinity, integer: this.isMarked }) - 1,
      );
    const j = this.columnOf.get(name) as number;
    for (const [{ entries }, rowName, word] of this.entriesOf(line, fields)) {
      if (entries.has(j)) throw line.fault(`${shown(name)} has a second entry in ${shown(rowName)}`);
      entries.set(j, line.finite(word));
    }
  }

  private readSides(line: Line, section: "RHS" | "RANGES"): void {
    const { words } = line;
    const hasSet = words.length % 2 === 1;
    if (hasSet) this.keepToOneSet(line, words[0]);
    for (const [row, name, word] of this.entriesOf(line, words.slice(Number(hasSet)))) {
      if (row[section] !== undefined) throw line.fault(`${shown(name)} has a second entry in ${section}`);
      const value = (row[section] = row.type === "N" ? line.finite(word) : line.limit(word));
      const { lower, upper } = sidesOf(row);
      if (!(lower < Infinity && upper > -Infinity)) throw line.fault(`${shown(name)} cannot reach ${value}`);
    }
  }

  private readBound(line: Line): void {
    const [type, ...fields] = line.words;
    const ends = BOUND_TYPES.get(type.toUpperCase());
    if (!ends)
      throw line.fault(`expected one of ${[...BOUND_TYPES.keys()].join(", ")}, found ${shown(type)}`);
    const needsNumber = ends.length > 0;
    // The set's name may be left out, and a type that needs no number may have one.
    const hasSet = fields.length > 2 || (!needsNumber && this.columnOf.has(fields[1]));
    if (hasSet) this.keepToOneSet(line, fields[0]);
    const [name, word, extra] = fields.slice(Number(hasSet));
    if (name === undefined || extra !== undefined || (needsNumber && word === undefined))
      throw line.fault(`expected a column's name${needsNumber ? " and a number" : ""} after ${type}`);
    const j = this.columnOf.get(name);
    if (j === undefined)
      throw line.fault(`there is no column ${fields.slice(Number(hasSet)).map(shown).join(" or ")}`);
    const change = ends(word === undefined ? NaN : line.limit(word));
    const column = Object.assign(this.columns[j], change);
    this.boundLines.set(column, line);
    if ("lower" in change) this.hasLower.add(column);
  }

  /** By convention a marked column without bounds is binary, and a negative upper bound removes the default lower one. */
  private settleBounds(column: MpsColumn): void {
    const line = this.boundLines.get(column);
    if (!line && column.integer) column.upper = 1;
    if (column.upper < 0 && !this.hasLower.has(column)) column.lower = -Infinity;
    const { name, lower, upper, integer } = column;
    const hasRoom = integer ? holdsInteger(lower, upper) : lower <= upper;
    if (line && !(hasRoom && lower < Infinity && upper > -Infinity))
      throw line.fault(
        `the bounds ${lower} and ${upper} leave ${shown(name)} no ${integer ? "whole " : ""}value`,
      );
  }

  private entriesOf(line: Line, fields: readonly string[]): [row: DeclaredRow, name: string, word: string][] {
    if (fields.length !== 2 && fields.length !== 4)
      throw line.fault("expected one or two rows, each with a number, and names without spaces");
    return (fields.length === 2 ? [0] : [0, 2]).map((k) => {
      const row = this.rows.get(fields[k]);
      if (!row) throw line.fault(`there is no row ${shown(fields[k])}`);
      return [row, fields[k], fields[k + 1]];
    });
  }

  private keepToOneSet(line: Line, name: string): void {
    const first = this.sets.get(this.section) ?? name;
    this.sets.set(this.section, first);
    if (name !== first)
      throw line.fault(`${this.section} has two sets, ${shown(first)} and ${shown(name)}; keep one`);
  }
}

function sidesOf({ type, RHS: side = 0, RANGES: range }: DeclaredRow): Pick<MpsRow, "lower" | "upper"> {
  const width = Math.abs(range ?? (type === "E" ? 0 : Infinity));
  const isBelow = type === "L" || (type === "E" && (range ?? 0) < 0);
  const far = width === Infinity ? (isBelow ? -width : width) : side + (isBelow ? -width : width);
  return isBelow ? { lower: far, upper: side } : { lower: side, upper: far };
}
