import { describe, expect, it } from "vitest";
import * as orthant from "../../dsl";
import { FAMILIES } from "./generator/families";
import { labelOf, run, trialsOf } from "./generator/trial";

const SEEDS = [1, 2, 3, 4, 5, 6];

// `npm run bench:planted` runs the same on many more seeds.
describe("a planted answer under disguises", () => {
  it.each(Object.keys(FAMILIES))(
    "is never missed with a wrong verdict, and seldom at all: %s",
    async (family) => {
      const trials = SEEDS.flatMap((seed) => trialsOf(family, seed));
      const misses = { wrong: [] as string[], "gave up": [] as string[], right: [] as string[] };
      for (const trial of trials) {
        const { kind, why } = await run(orthant, trial);
        misses[kind].push(`${labelOf(trial)}: ${why}`);
      }
      expect(misses.wrong).toEqual([]);
      expect(misses["gave up"].length, misses["gave up"].join("\n")).toBeLessThanOrEqual(trials.length / 50);
    },
  );
});
