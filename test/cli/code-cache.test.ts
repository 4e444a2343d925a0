import { chmodSync, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { compileCached, userCacheFolder } from "../../src/cli/code-cache";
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

it("makes a folder for the user alone, and loads no cache that others can write", () => {
  const at = folderWith({ "a.js": "5" });
  const places = [at("home/orthant/a.cache")];
  run(at("a.js"), places);
  expect(statSync(at("home/orthant")).mode & 0o777).toBe(0o700);
  chmodSync(places[0], 0o664);
  expect(run(at("a.js"), places)).toEqual([5, false]);
  expect(run(at("a.js"), places)).toEqual([5, true]);
});

it("ignores a cache folder that is given as a relative path", () => {
  expect(userCacheFolder({ XDG_CACHE_HOME: "/cache", HOME: "/home/a" })).toBe("/cache/orthant");
  expect(userCacheFolder({ XDG_CACHE_HOME: "cache", HOME: "/home/a" })).toBe("/home/a/.cache/orthant");
  expect(userCacheFolder({ XDG_CACHE_HOME: "", HOME: "." })).toBeUndefined();
});
