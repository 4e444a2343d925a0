import { expect, it } from "vitest";
import { Backoff } from "../../src/engine/interior/backoff";

/** The chances that are taken, for something that works from chance `worksFrom` on. */
function taken(worksFrom: number) {
  const backoff = new Backoff(2);
  return Array.from({ length: 10 }, (_, chance) => chance).filter((chance) => {
    const { isDue } = backoff;
    backoff.note(isDue && chance >= worksFrom);
    return isDue;
  });
}

it("what keeps failing is tried at every third chance, and at each once it works again", () => {
  expect(taken(Infinity)).toEqual([0, 1, 3, 6, 9]);
  expect(taken(4)).toEqual([0, 1, 3, 6, 7, 8, 9]);
});
