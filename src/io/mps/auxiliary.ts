import { shown } from "../../core/shown";
import { isMaximum, type Line, linesOf, MpsError } from "./lines";
import type { Matrix, MpsRow } from "./matrix";

/** Both levels' columns and rows with the leader's objective, and the follower's part of them. */
export interface Bilevel {
  readonly matrix: Matrix;
  readonly follower: {
    /** Its objective, with an entry for each of its columns. */
    readonly cost: ReadonlyMap<number, number>;
    readonly rows: ReadonlySet<number>;
    readonly maximize: boolean;
  };
}

/** The keywords of MibS: counts, columns, rows, objective, sense, and the costs and budget of interdiction. */
const KEYWORDS = ["N", "M", "LC", "LR", "LO", "OS", "IC", "IB"] as const;
type Keyword = (typeof KEYWORDS)[number];

interface Entry {
  readonly word: string;
  readonly line: Line;
  /** True in a section that lists names, where digits are no index. */
  readonly isName?: boolean;
}

type AuxEntries = Record<Keyword, Entry[]>;

/** What each @ section lists, in every spelling of the manual and the examples of MibS. */
const SECTIONS: readonly [RegExp, Keyword | "label" | "end"][] = [
  [/^@NUMVARS?$/i, "N"],
  [/^@NUMCONSTR?S?$/i, "M"],
  [/^@VARS?BEGIN$/i, "LC"],
  [/^@CONSTR?S?BEGIN$/i, "LR"],
  [/^@OBJE?SENSE$/i, "OS"],
  [/^@(NAME|MPS|LP)$/i, "label"],
  [/^@(VARS?|CONSTR?S?)END$/i, "end"],
];

/** Reads the AUX file of MibS and BOBILib, in its index, name-based or interdiction form. */
export function readAuxiliary(input: string | Uint8Array, file: Matrix): Bilevel {
  const entries = entriesOf(input);
  const { N, M, LC, LR, LO, OS, IC, IB } = entries;
  for (const [key, list] of Object.entries({ N, M, OS, IB }))
    if (list.length > 1) throw list[1].line.fault(`${key} is given twice`);
  checkCount(N[0], LC, "columns");
  checkCount(M[0], LR, "rows");
  if (LC.length === 0) throw new MpsError("AUX", "it gives the follower no columns");
  if (LO.length !== LC.length)
    throw (LO.at(-1) ?? LC[0]).line.fault(`the follower has ${LC.length} columns, but ${LO.length} costs`);

  const matrix = IC.length + IB.length > 0 ? withInterdiction(file, entries) : file;
  const byName = [...LC, ...LR].some(({ word, isName }) => isName || !/^-?\d+$/.test(word));
  const columns = placesOf(LC, matrix.columns, byName, "column");
  const cost = new Map(columns.map((j, k) => [j, LO[k].line.finite(LO[k].word)]));
  const rows = new Set(placesOf(LR, matrix.rows, byName, "row"));
  return { matrix, follower: { cost, rows, maximize: OS.length > 0 && maximizes(OS[0]) } };
}

function entriesOf(input: string | Uint8Array): AuxEntries {
  const entries: AuxEntries = { N: [], M: [], LC: [], LR: [], LO: [], OS: [], IC: [], IB: [] };
  let section: (typeof SECTIONS)[number][1] = "end";
  for (const line of linesOf(input, "AUX")) {
    let { words } = line;
    if (words[0].startsWith("@")) {
      const known = SECTIONS.find(([spelling]) => spelling.test(words[0]));
      if (!known) throw line.fault(`there is no section ${shown(words[0])}`);
      [section, words] = [known[1], words.slice(1)];
    }
    if (words.length === 0) continue;
    if (section === "LC") {
      if (words.length !== 2) throw line.fault("expected a column's name and its cost");
      entries.LC.push({ word: words[0], line, isName: true });
      entries.LO.push({ word: words[1], line });
    } else if (section === "LR") {
      for (const word of words) entries.LR.push({ word, line, isName: true });
    } else if (section === "end") {
      readKeywords(line, words, entries);
    } else {
      if (section !== "label") entries[section].push({ word: words.join(" "), line });
      section = "end";
    }
  }
  return entries;
}

function readKeywords(line: Line, words: readonly string[], entries: AuxEntries): void {
  for (let k = 0; k < words.length; k += 2) {
    const key = KEYWORDS.find((known) => known === words[k].toUpperCase());
    if (!key)
      throw line.fault(`expected one of ${KEYWORDS.join(", ")} or an @ section, found ${shown(words[k])}`);
    if (k + 1 === words.length) throw line.fault(`${key} has no value`);
    entries[key].push({ word: words[k + 1], line });
  }
}

/** The counts are what shows that a file was cut short, so they are required. */
function checkCount(count: Entry | undefined, list: readonly Entry[], what: string): void {
  if (!count) throw new MpsError("AUX", `it does not say how many ${what} the follower has`);
  if (count.line.finite(count.word) !== list.length)
    throw count.line.fault(`${shown(count.word)} ${what} are announced, but ${list.length} are listed`);
}

function maximizes({ word, line }: Entry): boolean {
  if (/^m/i.test(word)) return isMaximum(line, word);
  const sense = line.finite(word);
  if (Math.abs(sense) !== 1) throw line.fault(`the sense must be 1 or -1, but it is ${sense}`);
  return sense < 0;
}

function placesOf(
  list: readonly Entry[],
  items: readonly { readonly name: string }[],
  byName: boolean,
  what: string,
): number[] {
  const placeOf = new Map(items.map(({ name }, k) => [byName ? name : String(k), k]));
  const places = new Set<number>();
  for (const { word, line } of list) {
    const place = placeOf.get(byName ? word : String(Number(word)));
    const range = byName ? "" : `: the model has ${items.length}, counted from 0`;
    if (place === undefined) throw line.fault(`there is no ${what} ${shown(word)}${range}`);
    if (places.has(place)) throw line.fault(`the ${what} ${shown(word)} is listed twice`);
    places.add(place);
  }
  return [...places];
}

/**
 * The MPS file of an interdiction problem holds only the follower. The leader gets a binary x for each column y, a
 * budget, and the negative of the objective; y + u·x ≤ u forbids y, whose upper bound is u. The order is that of MibS.
 */
function withInterdiction(file: Matrix, { IC, IB }: AuxEntries): Matrix {
  const n = file.columns.length;
  const { line } = IB[0] ?? IC[0];
  if (IB.length === 0) throw line.fault("IC needs a budget, IB");
  if (IC.length !== n) throw line.fault(`the MPS file has ${n} columns, but there are ${IC.length} of IC`);
  const names = new Set(file.columns.map(({ name }) => name));
  const switches = file.columns.map(({ name, upper }) => {
    if (upper === Infinity) throw line.fault(`${shown(name)} needs an upper bound to be interdicted`);
    if (names.has(`interdict_${name}`)) throw line.fault(`the name ${shown(`interdict_${name}`)} is taken`);
    return { name: `interdict_${name}`, lower: 0, upper: 1, integer: true };
  });
  const shifted = (entries: ReadonlyMap<number, number>, sign: number): Map<number, number> =>
    new Map(Array.from(entries, ([j, value]) => [n + j, sign * value]));
  const atMost = (name: string, entries: [number, number][], upper: number): MpsRow => ({
    name,
    entries: new Map(entries),
    lower: -Infinity,
    upper,
  });
  const prices = IC.map((entry, j): [number, number] => [j, entry.line.finite(entry.word)]);
  return {
    columns: [...switches, ...file.columns],
    rows: [
      atMost("budget", prices, line.finite(IB[0].word)),
      ...file.rows.map((row) => ({ ...row, entries: shifted(row.entries, 1) })),
      ...file.columns.map(({ name, upper }, j) =>
        atMost(
          `link_${name}`,
          [
            [j, upper],
            [n + j, 1],
          ],
          upper,
        ),
      ),
    ],
    cost: shifted(file.cost, -1),
    offset: 0 - file.offset,
    maximize: file.maximize,
  };
}
