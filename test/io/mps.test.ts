import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Model, ModelError } from "../../dsl";
import { readAuxiliary } from "../../src/io/mps/auxiliary";
import { MAX_MEGABYTES } from "../../src/io/mps/lines";
import { readMatrix } from "../../src/io/mps/matrix";
import { folderWith, orthant } from "../cli/support";

/** Maximise x + 2y + 7. The follower minimises y over x + y ≥ 4, so the leader does best with x = 1 and y = 3. */
const MPS = `* A comment
NAME two levels
OBJSENSE
    MAX
ROWS
 L cap
 N gain
 G need
COLUMNS
    m 'MARKER' 'INTORG'
    x gain 1 need 1.
    m 'MARKER' 'INTEND'
    y gain 2 need 1
    y cap 1D0
RHS
    b need 4 cap 9
    b gain -7
BOUNDS
 LO s x 1
 UP s x 3
ENDATA
`;
const BY_INDEX = "N 1\nM 1\nLC 1\nLR 1\nLO 1\nOS 1\n";
const BY_NAME =
  "@NUMVARS\n1\n@NUMCONSTRS\n1\n@VARSBEGIN\ny 1\n@VARSEND\n@CONSTRSBEGIN\nneed\n@CONSTRSEND\n@NAME\na b\n";
const PACKING =
  "ROWS\n N o\n L w\nCOLUMNS\n a o -3 w 2\n b o -1 w 1\nRHS\n r w 4\nBOUNDS\n UI s a 2\n BV s b\nENDATA";
const INTERDICTION = "N 2 M 3 LC 2 LC 3 LR 1 LR 2 LR 3 LO -5 LO -1 OS 1 IC 7 IC 8 IB 9";

const saved = (mps: string | Uint8Array, aux?: string | Uint8Array) =>
  JSON.stringify(Model.fromMps(mps, aux));

describe("MPS and AUX files", () => {
  it("are solved by the command, which lists the columns alone", async () => {
    const path = folderWith({ "a.mps": MPS, "a.aux": BY_NAME, plain: MPS });
    const solve = async (...args: string[]) =>
      JSON.parse((await orthant(["solve", ...args, "--global", "--json"])).out);
    const { objective, proven, values } = await solve(path("a.mps"), "--aux", path("a.aux"));
    expect([objective, proven, values]).toEqual([expect.closeTo(14), true, { x: 1, y: expect.closeTo(3) }]);
    expect((await solve(path("plain"))).objective).toBeCloseTo(28);
  });

  it("get one line from the command, which names the file at fault", async () => {
    const path = folderWith({ "a.mps": MPS, "a.aux": BY_INDEX.replace("LR 1", "LR 2"), "a.json": "{}" });
    const { code, err } = await orthant(["solve", path("a.mps"), "--aux", path("a.aux")]);
    expect([code, err]).toEqual([
      2,
      `orthant: ${path("a.aux")}: line 4: there is no row "2": the model has 2, counted from 0\n`,
    ]);
    expect((await orthant(["solve", path("a.json"), "--aux", path("a.aux")])).err).toContain(
      "for an MPS file",
    );
  });

  it.each([
    ["indices", BY_INDEX],
    ["names after keywords", "N 1 M 1 LC y LR need LO 1"],
    ["sections without ends", "N 1\nM 1\nOS 1\n@VARSBEGIN\ny 1\n@CONSTSBEGIN\nneed"],
    ["other spellings", `# from MibS\n${BY_NAME.replaceAll("CONSTRS", "CONSTR")}@OBJESENSE\nMIN`],
  ])("give the same follower by %s", (_, aux) => expect(saved(MPS, aux)).toBe(saved(MPS, BY_NAME)));

  it("let the follower maximise", () => {
    for (const aux of [BY_INDEX.replace("OS 1", "OS -1"), `${BY_NAME}@OBJSENSE\nMAX`])
      expect(readAuxiliary(aux, readMatrix(MPS)).follower.maximize).toBe(true);
  });

  it.each<[string, (text: string) => string | Uint8Array]>([
    ["CRLF", (text) => text.replaceAll("\n", "  \r\n")],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["tabs", (text) => text.replace(/ +/g, "\t")],
    ["lower case", (text) => text.toLowerCase()],
    ["no indentation", (text) => text.replace(/^ +/gm, "")],
    ["blank lines and comments", (text) => text.replaceAll("\n", "\n\n* ROWS\n")],
    ["a byte-order mark", (text) => `\uFEFF${text}`],
    ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["no names of sets", (text) => text.replace(/ [bs] (?=need|gain|x)/g, " ")],
  ])("read the same with %s", (_, change) => {
    for (const aux of [BY_INDEX, BY_NAME]) expect(saved(change(MPS), change(aux))).toBe(saved(MPS, aux));
  });

  it.each([
    ["L", 3, 2, 5],
    ["G", -3, 5, 8],
    ["E", 3, 5, 8],
    ["E", -3, 2, 5],
    ["L", 1e30, -Infinity, 5],
  ])("give a row %s with the range %d its sides", (type, range, lower, upper) => {
    const text = `ROWS\n ${type} r\nCOLUMNS\n x r 1\nRHS\n b r 5\nRANGES\n b r ${range}\nENDATA`;
    expect(readMatrix(text).rows[0]).toMatchObject({ lower, upper });
  });

  it.each([
    ["", true, 0, 1, true],
    ["LO s x 2", true, 2, Infinity, true],
    ["", false, 0, Infinity, false],
    ["UI s x 1500.", false, 0, 1500, true],
    ["BV s x 1", false, 0, 1, true],
    ["BV x 1", false, 0, 1, true],
    ["UP s x -2", false, -Infinity, -2, false],
    ["UP s x -2\n LO s x -4", false, -4, -2, false],
    ["FX s x 2.5", false, 2.5, 2.5, false],
    ["MI s x\n UP s x 1e30", false, -Infinity, Infinity, false],
  ])('read the bounds "%s", marked: %s', (bounds, isMarked, lower, upper, integer) => {
    const marker = isMarked ? "m 'MARKER' 'INTORG'" : "";
    const text = `ROWS\n N o\nCOLUMNS\n ${marker}\n x o 1\nBOUNDS\n ${bounds}\nENDATA`;
    expect(readMatrix(text).columns).toEqual([{ name: "x", lower, upper, integer }]);
  });

  it("add the leader of an interdiction problem, whose objective need not be the follower's", () => {
    const { matrix, follower } = readAuxiliary(INTERDICTION, readMatrix(PACKING));
    expect(matrix.columns.map(({ name }) => name)).toEqual(["interdict_a", "interdict_b", "a", "b"]);
    expect(matrix.rows.map(({ entries, upper }) => [Object.fromEntries(entries), upper])).toEqual([
      [{ 0: 7, 1: 8 }, 9],
      [{ 2: 2, 3: 1 }, 4],
      [{ 0: 2, 2: 1 }, 2],
      [{ 1: 1, 3: 1 }, 1],
    ]);
    expect([matrix.cost, follower.cost].map(Object.fromEntries)).toEqual([
      { 2: 3, 3: 1 },
      { 2: -5, 3: -1 },
    ]);
    expect([...follower.rows]).toEqual([1, 2, 3]);
  });

  it.each([
    ["ENDATA", "", "line 20: the file ends without ENDATA"],
    ["need 1.", "need 1,5", 'line 11: expected a number, found "1,5"'],
    ["y cap", "y cup", 'line 14: there is no row "cup"'],
    ["y cap", "y need", 'line 14: "y" has a second entry in "need"'],
    ["G need", "G cap", 'line 8: the row "cap" is declared twice'],
    ["UP s x 3", "UP s x 0", 'line 20: the bounds 1 and 0 leave "x" no whole value'],
    ["UP s x 3", "SC s x 3", "line 20: expected one of UP"],
    ["b gain", "c gain", "line 17: RHS has two sets"],
    ["need 4", "need 1e30", 'line 16: "need" cannot reach Infinity'],
    ["BOUNDS", "QUADOBJ", "line 18: the section QUADOBJ is not supported"],
    ["LC 1", "LC 1 LC 0", 'AUX file: line 1: "1" columns are announced, but 2 are listed'],
    ["LO 1\n", "", "AUX file: line 3: the follower has 1 columns, but 0 costs"],
    ["OS 1", "OS 2", "AUX file: line 6: the sense must be 1 or -1"],
    ["OS 1", "@SENSE", 'AUX file: line 6: there is no section "@SENSE"'],
    ["OS 1", "IC 1 IC 1 IB 1", 'AUX file: line 6: "y" needs an upper bound'],
  ])('are refused with "%s" changed to "%s"', (from, to, message) => {
    expect(() => Model.fromMps(MPS.replace(from, to), BY_INDEX.replace(from, to))).toThrow(message);
  });

  it("are refused if too large, compressed, or given by name", () => {
    expect(() => Model.fromMps(new Uint8Array(MAX_MEGABYTES * 2 ** 20 + 1))).toThrow("limit of 64 MB");
    expect(() => Model.fromMps(Uint8Array.of(0x1f, 0x8b, 8))).toThrow("compressed");
    expect(() => Model.fromMps(MPS, "a.aux")).toThrow("Read the file first");
  });

  it("open as a model that can be saved, or fail in one line, however they are damaged", () => {
    const words = [
      "",
      "\n",
      "-1",
      "0.5",
      "1e999",
      "1e30",
      "-inf",
      "NaN",
      "__proto__",
      "x",
      "y",
      "N",
      "FR",
      "RANGES",
      "IB",
    ];
    const edit = fc.tuple(
      fc.nat(),
      fc.oneof(fc.constantFrom(...words), fc.string({ unit: "binary", maxLength: 4 })),
    );
    const edits = fc.array(edit, { maxLength: 2 });
    const damaged = (text: string, changes: [number, string][]) => {
      const parts = text.split(/(\s+)/);
      for (const [place, word] of changes) parts[place % parts.length] = word;
      return parts.join("");
    };
    const files = fc.constantFrom([MPS, BY_INDEX], [MPS, BY_NAME], [PACKING, INTERDICTION]);
    let opened = 0;
    const property = fc.property(files, edits, edits, ([mps, aux], first, second) => {
      let model: Model;
      try {
        model = Model.fromMps(damaged(mps, first), damaged(aux, second));
      } catch (error) {
        expect(error).toBeInstanceOf(ModelError);
        return void expect((error as Error).message).toMatch(
          /^Cannot read the \w+ file: (line \d+:|it) [^\r\n]{1,250}$/,
        );
      }
      opened++;
      expect(JSON.stringify(Model.fromJSON(JSON.stringify(model)))).toBe(JSON.stringify(model));
    });
    fc.assert(property, { seed: 24, numRuns: 3000 });
    expect(opened).toBeGreaterThan(300);
  });
});
