import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { compileCached } from "../../src/cli/code-cache";
import { folderWith } from "./support";

function run(file: string, places: string[]) {
  const { script, wasCached, save } = compileCached(file, places);
  const value = script.runInThisContext();
  save();
  return [value, wasCached];
}

it("uses a cache, but not one of another source of the same length", () => {
  const at = folderWith({ "a.js": "(() => 1)()" });
  const places = [at("a.cache")];
  expect(run(at("a.js"), places)).toEqual([1, false]);
  expect(run(at("a.js"), places)).toEqual([1, true]);
  writeFileSync(at("a.js"), "(() => 2)()");
  expect(run(at("a.js"), places)).toEqual([2, false]);
});

it("replaces a cache that is damaged or cut short", () => {
  const at = folderWith({ "a.js": "(() => 3)()" });
  const places = [at("a.cache")];
  run(at("a.js"), places);
  const sound = readFileSync(places[0]);
  for (let k = 0; k < sound.length; k += 37) {
    for (const damaged of [sound.subarray(0, k), sound.map((byte, i) => (i === k ? ~byte : byte))]) {
      writeFileSync(places[0], damaged);
      expect(run(at("a.js"), places)).toEqual([3, false]);
    }
  }
  expect(run(at("a.js"), places)).toEqual([3, true]);
});

it("takes the next place where one cannot be written, and does without if none can", () => {
  const at = folderWith({ "a.js": "4" });
  const [blocked, open] = [at("a.js/a.cache"), at("home/orthant/a.cache")];
  expect(run(at("a.js"), [blocked])).toEqual([4, false]);
  run(at("a.js"), [blocked, open]);
  expect([existsSync(open), ...run(at("a.js"), [blocked, open])]).toEqual([true, 4, true]);
});
