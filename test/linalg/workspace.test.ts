import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { newArena } from "../../src/wasm/arena";
import { Interrupted, interruptibly } from "../../src/wasm/interrupt";
import { Ldl } from "../../src/linalg/ldl";
import { LINALG, type Linalg } from "../../src/linalg/library";
import type { Workspace } from "../../src/wasm/workspace";
import { type Entry, grid, kkt, pack, random } from "./matrices";

afterEach(() => vi.unstubAllGlobals());

function answers(size: number, entries: Entry[], positives: number, workspace?: Workspace<Linalg>) {
  const { pattern, values } = pack(entries);
  const ldl = new Ldl(size, pattern, positives, workspace);
  const x = Float64Array.from({ length: size }, random(size));
  return [ldl.factor(values), ldl.negatives, ldl.solve(x, x), ldl.logAbsDeterminant(), x.join()];
}

it("WebAssembly and JavaScript agree to the last bit", () => {
  expect(LINALG.workspace(1)).not.toBe(LINALG.plain);
  fc.assert(
    fc.property(fc.integer(), fc.integer({ min: 1, max: 150 }), fc.nat(120), (seed, n, m) => {
      const entries = kkt(seed, n, m);
      expect(answers(n + m, entries, n)).toEqual(answers(n + m, entries, n, LINALG.plain));
    }),
    { seed: 1, numRuns: 40 },
  );
});

it("a matrix that outgrows its memory moves to a larger one, at whatever step, and detaches no buffer", () => {
  const entries = kkt(5, 400, 300);
  const expected = answers(700, entries, 400, LINALG.plain);
  for (let pages = 1; pages < 60; pages += 3) {
    const cramped = LINALG.workspace(pages * 2 ** 16, newArena);
    const view = cramped.view(cramped.zeros(1), 1);
    expect(answers(700, entries, 400, cramped)).toEqual(expected);
    expect(view.length).toBe(1);
  }
});

it("JavaScript takes over where there is no WebAssembly, or no more of it", () => {
  const cramped = LINALG.workspace(1, newArena);
  const expected = answers(900, grid(30), 900);
  vi.stubGlobal("WebAssembly", undefined);
  expect(LINALG.workspace(2 ** 22)).toBe(LINALG.plain);
  expect(answers(900, grid(30), 900, cramped)).toEqual(expected);
});

it("an ordering and a factorisation can be interrupted, and the matrix stays usable", () => {
  const size = 150 ** 2;
  const { pattern, values } = pack(grid(150));
  const ended =
    <T>(work: () => T) =>
    () =>
      interruptibly(() => true, work);
  expect(ended(() => new Ldl(size, pattern, size))).toThrow(Interrupted);
  const ldl = new Ldl(size, pattern, size);
  expect(ended(() => ldl.factor(values))).toThrow(Interrupted);
  expect([ldl.factor(values), ldl.negatives]).toEqual([true, 0]);
});

it("a small matrix is right wherever in a fresh memory it begins", () => {
  const entries = kkt(3, 3, 2);
  const expected = answers(5, entries, 3, LINALG.plain);
  for (let before = 0; before < 400; before += 8) {
    const fresh = LINALG.workspace(2 ** 22);
    fresh.code.newInts(before);
    expect(answers(5, entries, 3, fresh)).toEqual(expected);
  }
});
