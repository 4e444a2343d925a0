import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Op } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { readNl } from "../../src/io/nl";
import { MARKET, objectiveFile, toBinary, valuesOf } from "./support";

const objectiveAt = (tokens: string, x: number[]) => valuesOf(readNl(objectiveFile(tokens)), x).objective!;

function expectMarket(input: string | Uint8Array) {
  const file = readNl(input);
  expect(valuesOf(file, [5, 4])).toEqual({ objective: -13, bodies: [0, 9] });
  expect(file.problem.variables).toEqual([
    { name: "v0", lower: -10, upper: 10, start: 1.25 },
    { name: "v1", lower: 0, upper: Infinity },
  ]);
  expect(file.problem.objective?.sense).toBe("maximize");
  expect(file.problem.rows).toMatchObject([{ name: "c1", lower: -Infinity, upper: 4 }]);
  expect(file.problem.pairs).toMatchObject([{ name: "c0", lower: 0, upper: Infinity }]);
  expect(file.startDuals).toEqual(Float64Array.of(0.5));
}

describe("one model", () => {
  const utf16 = Buffer.from(`\uFEFF${MARKET}`, "utf16le");
  it.each<[string, string | Uint8Array]>([
    ["as text", MARKET],
    ["as bytes inside a larger buffer", Buffer.from(`...${MARKET}`).subarray(3)],
    ["with CRLF", MARKET.replaceAll("\n", "\r\n")],
    ["with CR", MARKET.replaceAll("\n", "\r")],
    ["with a byte-order mark", Buffer.from(`\uFEFF${MARKET}`)],
    ["with a byte-order mark in a string", `\uFEFF${MARKET}`],
    ["in UTF-16", utf16],
    ["in big-endian UTF-16", Buffer.from(utf16).swap16()],
    ["with comments and blank lines", MARKET.replaceAll("\n", " \t# é\n\n  # more\n")],
    ["with a comment and no line break at its end", `${MARKET.trimEnd()} # end`],
    ["in binary", toBinary(MARKET)],
    ["in big-endian binary", toBinary(MARKET, false)],
    ["in binary with short and long constants", toBinary(MARKET.replace("n-3", "s-3").replace("n2", "l2"))],
  ])("is read %s", (_, input) => expectMarket(input));

  it("has one node for each variable, which is also the pair's partner", () => {
    const { graph, pairs } = readNl(MARKET).problem;
    expect(graph.op.subarray(0, graph.size).filter((op) => op === Op.Variable)).toHaveLength(2);
    expect([graph.op[pairs[0].partner], graph.left[pairs[0].partner]]).toEqual([Op.Variable, 1]);
  });
});

describe("names", () => {
  const namesOf = ({ problem }: ReturnType<typeof readNl>) =>
    [...problem.variables, ...problem.pairs, ...problem.rows].map(({ name }) => name);

  it("come from the .col and .row files", () => {
    const file = readNl(MARKET, {
      columns: "\uFEFFp['a b']\r\nflöw\r\n\r\n",
      rows: "balance\ncapacity\nwelfare",
    });
    expect(namesOf(file)).toEqual(["p['a b']", "flöw", "balance", "capacity"]);
  });

  it("come from the comments on the bounds, if these can be names", () => {
    const text = MARKET.replace("0 -10 10\n2 0", "0 -10 10\t#p\n2 0\t#q").replace(
      "5 1 2\n1 4",
      "5 1 2 #a\n1 4 #a",
    );
    expect(namesOf(readNl(text))).toEqual(["p", "q", "c0", "c1"]);
  });

  it("are refused when they belong to another model", () => {
    expect(() => readNl(MARKET, { columns: "a\n" })).toThrow(
      "the .col file has 1 names, but the model has 2",
    );
    expect(() => readNl(MARKET, { rows: "a\nb\nc\nd\n" })).toThrow("the .row file has 4 names");
  });
});

describe("expressions", () => {
  it.each<[string, number]>([
    ["o11 3 v0 v1 n0", -2],
    ["o12 3 v0 v1 n0", 3],
    ["o12 1 v1", -2],
    ["o15 v1", 2],
    ["o6 v0 v1", 5],
    ["o6 v1 v0", 0],
    ["o54 4 v0 v1 n10 o54 0", 11],
    ["o48 v0 v1", Math.atan2(3, -2)],
    ["o76 v0 n3", 27],
    ["o77 v1", 4],
    ["o78 n2 v0", 8],
    ["o2 o13 n2.5 v0", 6],
    ["o35 o21 o22 n1 n2 o34 n0 v0 v1", 3],
    ["o35 o28 n1 n2 v0 v1", -2],
  ])("%s at (3, −2) is %d", (tokens, value) => expect(objectiveAt(tokens, [3, -2])).toBe(value));

  it.each([
    [-3, 0],
    [-1, -2],
    [0, 0],
    [1, 2],
    [4, 7],
  ])("a piecewise-linear term at %d is %d", (x, value) => {
    // Breakpoints at −1 and 2, with the slopes −1, 2 and 1.5.
    expect(objectiveAt("o64 3 n-1 n-1 n2 n2 n1.5 v0", [x, 0])).toBeCloseTo(value, 14);
  });

  it("may be nested 200,000 deep", () => {
    expect(objectiveAt(`${"o0 v0 ".repeat(200_000)}v1`, [1, 7])).toBe(200_007);
  });

  it("have every number correctly rounded", () => {
    const digits = fc.stringMatching(/^-?\d{1,18}\.\d{0,25}$/);
    const printed = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String);
    const odd = fc.constantFrom(".5", "5.", "+1E+2", "9007199254740993", "0.9007199254740993");
    fc.assert(
      fc.property(fc.oneof(digits, printed, odd), (text) => objectiveAt(`n${text}`, [0, 0]) === Number(text)),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe("objectives", () => {
  const two = MARKET.replace(" 2 2 1 0 0", " 2 2 2 0 0").replace("d1\n", "O1 0\nv0\nd1\n");
  it("the first is used unless another or none is asked for", () => {
    const at = (choice?: number) => valuesOf(readNl(two, {}, choice), [5, 4]).objective;
    expect([at(), at(1), at(2), at(0)]).toEqual([-13, -13, 5, undefined]);
    expect(readNl(two, {}, 2).problem.objective?.sense).toBe("minimize");
    expect(() => at(3)).toThrow("there is no objective number 3: the model has 2");
  });
});

describe("refusals", () => {
  it.each([
    ["counts of integer variables", MARKET.replace(" 0 0 0 0 0\n 4 2", " 9 0 0 1 0\n 4 2")],
    ["logical constraints (3)", MARKET.replace(" 2 2 1 0 0", " 2 2 1 0 0 3")],
    ["external functions (1)", MARKET.replace(" 0 0 0 1", " 0 1 0 1")],
    ["objective o0 uses floor, a discontinuous", objectiveFile("o13 v0")],
    ["uses ceil", objectiveFile("o0 n1 o14 v0")],
    ["uses mod", objectiveFile("o4 n1 v0")],
    ["uses round", objectiveFile("o57 v0 n0")],
  ])("name the cause: %s", (cause, text) => expect(() => readNl(text)).toThrow(cause));
});

describe("damaged files", () => {
  it.each([
    ["", "the file is empty"],
    ["garbage\n", "line 1: this is not a .nl file"],
    [MARKET.replace(" 2 2 1", " 2000000000 2 1"), "line 2: the header declares 2000000000 variables"],
    [MARKET.replace(" 2 2 1", " 2 -2 1"), "line 2: a count cannot be negative"],
    [MARKET.replace("v0", "v7"), "line 27: there is no variable 7"],
    [MARKET.replace("n-1", "v2"), "line 17: defined variable 2 is used before its V segment"],
    [MARKET.replace("n-3", "n-3,5"), 'line 28: expected a number, found "-3,5"'],
    [MARKET.replace("n-3", "nNaN"), 'line 28: expected a number, found "NaN"'],
    [MARKET.replace("n-3", "n1e999"), "line 28: a constant must be finite"],
    [MARKET.replace("o16", "o99"), "line 24: objective o0 uses the unknown operation o99"],
    [MARKET.replace("o16", "o54\n99999"), "line 25: 99999 entries are announced"],
    [MARKET.replace("C1", "C0"), "line 20: constraint 0 is given twice"],
    [MARKET.replace("5 1 2", "5 1 3"), "line 38: a pair names variable number 3"],
    [MARKET.replace("0 -10 10", "0 -10"), "line 41: expected a number, found the end of the line"],
    [MARKET.replace("0 -10 10", "2 -10 10"), 'line 41: expected the end of the line, found "10"'],
    [MARKET.replace("0 -10 10", "2 Infinity"), "line 41: no number lies between"],
    [MARKET.replace("J1 2\n0 1\n1 1\n", ""), "the J segments hold 2 entries, but the header declares 4"],
    [toBinary(MARKET).toString("latin1"), "this .nl file is binary: pass its bytes"],
  ])("get the place and the cause (%#)", (text, message) => expect(() => readNl(text)).toThrow(message));

  it.each([
    ["text", Buffer.from(MARKET)],
    ["binary", toBinary(MARKET)],
  ])("a %s file that is cut anywhere is refused", (_, bytes) => {
    for (let length = 1; length < bytes.length; length++) {
      expect(() => readNl(bytes.subarray(0, length))).toThrow(/^(line|byte) \d+: .+$/);
    }
  });

  it.each([
    ["text", Buffer.from(MARKET)],
    ["binary", toBinary(MARKET)],
  ])("a mutated %s file is read as a sound problem or refused in one line", (_, bytes) => {
    const insert = fc.oneof(
      fc.uint8Array({ maxLength: 2 }),
      fc
        .constantFrom(
          "\n",
          " ",
          "-",
          "0",
          "1",
          "2",
          "9",
          "99999999999",
          "o54\n",
          "o64\n",
          "o35\n",
          "v2\n",
          "e",
          "#",
        )
        .map((text) => Buffer.from(text)),
    );
    const edits = fc.array(fc.tuple(fc.nat(bytes.length), fc.nat(3), insert), { minLength: 1, maxLength: 3 });
    let accepted = 0;
    const check = (list: [number, number, Uint8Array][]) => {
      const mutant = list.reduce(
        (so, [at, cut, added]) => Buffer.concat([so.subarray(0, at), added, so.subarray(at + cut)]),
        bytes,
      );
      let file;
      try {
        file = readNl(mutant);
      } catch (error) {
        return error instanceof ModelError && /^.{10,300}$/.test(error.message);
      }
      accepted++;
      const { graph, variables, rows, pairs } = file.problem;
      const ordered = graph.op.subarray(0, graph.size).every((op, node) => {
        if (op === Op.Constant) return Number.isFinite(graph.number(node));
        if (op === Op.Variable) return graph.left[node] < variables.length;
        return graph.left[node] >= 0 && graph.left[node] < node && graph.right[node] < node;
      });
      const bounded = [...variables, ...rows, ...pairs].every(
        (it) => it.lower < Infinity && it.upper > -Infinity,
      );
      return ordered && bounded && valuesOf(file).bodies.every((body) => typeof body === "number");
    };
    fc.assert(fc.property(edits, check), { seed: 2, numRuns: 4000 });
    expect(accepted).toBeGreaterThan(100);
  });
});
