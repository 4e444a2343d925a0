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
    expect(ldl.logAbsDeterminant()).toBeCloseTo(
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

  it("reports a singular matrix, also where rounding hides the zero pivot", () => {
    for (let seed = 0; seed < 50; seed++) {
      const next = random(seed);
      const v = [next(), next(), next()];
      const rankOne = v.flatMap((vi, i) => v.slice(0, i + 1).map((vj, j): Entry => [i, j, vi * vj]));
      expect(factor(3, rankOne).factored).toBe(false);
    }
  });

  it("counts a redundant row as negative when rounding swamps its damping", () => {
    for (let seed = 0; seed < 50; seed++) {
      const next = random(seed);
      const [p, q] = [next(), next()];
      const entries: Entry[] = [
        [0, 0, next()],
        [1, 1, next()],
        [2, 2, 1],
      ];
      for (const row of [3, 4, 5]) entries.push([row, 0, p * row], [row, 1, q * row], [row, row, -1e-25]);
      const { ldl, factored } = factor(6, entries, 3);
      expect([factored, ldl.negatives]).toEqual([true, 3]);
      const x = Float64Array.of(0, 0, 0, 3, 4, 5);
      ldl.solve(x, x);
      expect(p * x[0] + q * x[1]).toBeCloseTo(1, 10);
    }
  });

  it.each([NaN, Infinity, -Infinity])("refuses %d in any entry, and stays usable", (bad) => {
    const { pattern, values } = pack(grid(3));
    const ldl = new Ldl(9, pattern, 9);
    const b = new Float64Array(9).fill(1);
    const x = new Float64Array(9);
    for (let k = 0; k < values.length; k++) expect(ldl.factor(values.with(k, bad))).toBe(false);
    expect(ldl.solve(b, x)).toBe(Infinity);
    expect(ldl.factor(values)).toBe(true);
    expect(ldl.solve(b.with(4, bad), x)).toBe(Infinity);
    ldl.solve(b, b);
    expect(b[4]).toBeCloseTo(9 / 8, 14);
  });

  it("does not let tiny pivots on one dense row pile up into a dense front", () => {
    const n = 30_000;
    const entries: Entry[] = [[n, n, -1e-10]];
    for (let j = 0; j < n; j++) entries.push([j, j, 1e-12], [n, j, 1 + j / n]);
    expectSolves(n + 1, entries, n, 1);
    const free = entries.map(([i, j, value]): Entry => [i, j, i === j ? 0 : value]);
    expect(factor(n + 1, free, n).factored).toBe(false);
  });

  it("keeps its factors while other matrices use the shared memory", () => {
    const { ldl } = factor(9, grid(3));
    expectSolves(3600, grid(60), 3600, 0);
    const x = new Float64Array(9).fill(1);
    ldl.solve(x, x);
    expect(x[0]).toBeCloseTo(11 / 16, 14);
  });

  it("accepts an empty matrix", () => {
    expectSolves(0, [], 0, 0);
  });
});
