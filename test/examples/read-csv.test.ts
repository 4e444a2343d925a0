import { expect, it } from "vitest";
import { readCsv } from "../../examples/data/read-csv";
import { folderWith } from "../cli/support";

const read = (contents: string | Uint8Array) =>
  readCsv(folderWith({ "t.csv": contents })("t.csv"), { town: ["Köln", "Ulm"], load: "number" });

it.each([
  ["plainly", "town,load\nKöln,1.5\n"],
  ["in a German spreadsheet", Buffer.from("Loads;\r\n;\r\nLoad;Town\r\n1,5;köln\r\n;\r\n", "latin1")],
  ["as Unicode text", Buffer.from('\ufefftown\tload\tnote\n"Köln"\t 1.5 \n', "utf16le")],
])("the examples read a table that was saved %s", (_, contents) => {
  expect(read(contents)).toEqual([{ town: "Köln", load: 1.5 }]);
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
