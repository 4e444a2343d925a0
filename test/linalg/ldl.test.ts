import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Ldl } from "../../src/linalg/ldl";
import { backwardError, type Entry, exactNegatives, grid, kkt, pack, random } from "./matrices";

function factor(size: number, entries: Entry[], positives = size) {
  const { pattern, values } = pack(entries);
  const ldl = new Ldl(size, pattern, positives);
  return { ldl, factored: ldl.factor(values) };
}

function expectSolves(size: number, entries: Entry[], positives: number, negatives?: number) {
  const { ldl, factored } = factor(size, entries, positives);
  expect(factored).toBe(true);
  if (negatives !== undefined) expect(ldl.negatives).toBe(negatives);
  const next = random(size);
  const b = Float64Array.from({ length: size }, () => next() - 0.5);
  const x = new Float64Array(size);
  expect(ldl.solve(b, x)).toBeLessThan(1e-9);
  expect(backwardError(entries, x, b)).toBeLessThan(1e-5);
  return ldl;
}

describe("Ldl", () => {
  it("gives the exact inertia of badly scaled, degenerate KKT matrices", () => {
    const shape = [fc.integer(), fc.integer({ min: 1, max: 14 }), fc.integer({ min: 0, max: 12 })] as const;
    fc.assert(
      fc.property(...shape, (seed, n, m) => {
        const entries = kkt(seed, n, m);
        expectSolves(n + m, entries, n, exactNegatives(n + m, entries));
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it("solves larger ones", () => {
    for (let seed = 0; seed < 10; seed++) expectSolves(700, kkt(seed, 400, 300), 400);
  });

  it.each([0, 1.3, 4.01])("counts the eigenvalues of a grid below %d", (shift) => {
    const side = 40;
    const modes = Array.from({ length: side }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)));
    const below = modes.flatMap((p) => modes.filter((q) => p + q < shift)).length;
    const ldl = expectSolves(side * side, grid(side, shift), side * side, below);
    const logs = modes.flatMap((p) => modes.map((q) => Math.log(Math.abs(p + q - shift))));
    expect(ldl.logDeterminant()).toBeCloseTo(
      logs.reduce((a, b) => a + b),
      6,
    );
  });

  it("factors a dense saddle with no diagonal at all", () => {
    const n = 90;
    const next = random(3);
    const entries: Entry[] = [];
    for (let i = 0; i < n; i++) {
      entries.push([i, i, 0], [n + i, n + i, 0]);
      for (let j = 0; j < n; j++) entries.push([n + i, j, next() - 0.5]);
    }
    expectSolves(2 * n, entries, n, n);
  });

  it("accepts an empty matrix", () => {
    expectSolves(0, [], 0, 0);
  });
});
