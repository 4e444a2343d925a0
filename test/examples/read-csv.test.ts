import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { readCsv } from "../../examples/data/read-csv";
import { folderWith } from "../cli/support";
import { answersOf } from "./support";

const read = (contents: string | Uint8Array) =>
  readCsv(folderWith({ "t.csv": contents })("t.csv"), { town: ["Köln", "Ulm"], load: "number" });

it.each([
  ["plainly", "town,load\nKöln,1.5\n"],
  ["in a German spreadsheet", Buffer.from("Loads;\r\n;\r\nLoad;Town\r\n1,5;köln\r\n;\r\n", "latin1")],
  ["as Unicode text", Buffer.from('\ufefftown\tload\tnote\n"Köln"\t 1.5 \n', "utf16le")],
])("the examples read a table that was saved %s", (_, contents) => {
  expect(read(contents)).toMatchObject([{ town: "Köln", load: 1.5 }]);
});

it.each([
  ["town;load\nUlm;1.500", 'line 2: load is "1.500"'],
  ['town,load\nUlm,"1,500"', 'line 2: load is "1,500"'],
  ["town,load\nUlm,1,5", "line 2 has more cells"],
  ["town,load\nUlm,", "line 2: load is empty"],
  ["town,load\n\nBonn,1", 'line 3: town is "Bonn"'],
  ["town,lode\nUlm,1", "no line that names the columns town, load"],
])("and refuse %j", (contents, words) => {
  expect(() => read(contents)).toThrow(words);
});

const plants = (...rows: string[]) =>
  readCsv(folderWith({ "t.csv": ["plant,owner,cost", ...rows].join("\n") })("t.csv"), {
    plant: "key",
    owner: { like: ["Southgas"] },
    cost: "number",
  }).map(({ plant, owner }) => `${plant} of ${owner}`);

it("a name may begin with #, and has one spelling whatever its case and spacing", () => {
  const rows = [
    "#2 coal,southgas,1",
    "# as of May, roughly",
    '"#b",Mid land,2',
    "c,MID  LAND,3",
    "d,Northgas,4",
  ];
  expect(plants(...rows)).toEqual([
    "#2 coal of Southgas",
    "#b of Mid land",
    "c of Mid land",
    "d of Northgas",
  ]);
});

it.each([
  ["#hydro,Midland,1", "line 3 begins with #"],
  ["b,Southgass,1", 'line 3: owner is "Southgass". Write "Southgas"'],
  ["b,Southgas AG,1", 'line 3: owner is "Southgas AG"'],
  ["A,Midland,1", 'line 3: plant is "A", as on line 2'],
  ["Total,all,1", "Delete the row of totals"],
  ['"b,Midland,1', "Quote Not Closed"],
])("a doubtful row, %j, is named", (row, words) => {
  expect(() => plants("a,Midland,1", row)).toThrow(words);
});

it.each([
  [
    "city-tolls",
    "roads.csv",
    "A1,A2,",
    "A1,A22,",
    'line 2: no other road and no trip has the crossing "A22"',
  ],
  [
    "tax-reform",
    "spending.csv",
    "low,farming,52",
    "low,farming,25",
    "households.csv, line 2: the accounts do not",
  ],
  [
    "tax-reform",
    "inputs.csv",
    "farming,industry,93",
    "farming,industry,39",
    "sectors.csv, line 2: the accounts",
  ],
  ["day-ahead", "plants.csv", /Southgas/g, "Others", "No plant in plants.csv has the owner Southgas"],
])("%s stops at a slip in %s", async (example, file, right, wrong, words) => {
  const text = readFileSync(`${__dirname}/../../examples/data/${example}/${file}`, "utf8");
  await expect(answersOf(example, { [file]: text.replace(right, wrong) })).rejects.toThrow(words);
});
