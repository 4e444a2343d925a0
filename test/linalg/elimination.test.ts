import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Elimination } from "../../src/linalg/elimination";
import { random } from "./matrices";

type Rows = [column: number, value: number][][];

function solve(rows: Rows, held: number[], rhs: number[]) {
  const start = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => (start[i + 1] = start[i] + row.length));
  const column = Int32Array.from(rows.flat(), ([j]) => j);
  const values = Float64Array.from(rows.flat(), ([, value]) => value);
  const out = new Float64Array(held.length).fill(NaN);
  const elimination = new Elimination({ start, column }, held.length);
  return (
    elimination.solve(
      values,
      Int8Array.from(held),
      new Uint8Array(rows.length),
      Float64Array.from(rhs),
      out,
    ) && [...out]
  );
}

describe("Elimination", () => {
  it("finds a planted solution, whatever the order of the rows and the columns that are held", () => {
    const property = fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (size, seed) => {
      const next = random(seed);
      const held = Array.from({ length: 2 * size }, (_, j) => j % 2);
      const planted = held.map((isHeld) => (isHeld ? 0 : next() - 0.5));
      const rows: Rows = Array.from({ length: size }, (_, i) =>
        held.flatMap((_, j): Rows[0] => {
          if (j === 2 * (size - 1 - i)) return [[j, size + 1]];
          return next() < 0.4 ? [[j, 2 * next() - 1]] : [];
        }),
      );
      const rhs = rows.map((row) => row.reduce((total, [j, value]) => total + value * planted[j], 0));
      const found = solve(rows, held, rhs) as number[];
      planted.forEach((value, j) => expect(found[j]).toBeCloseTo(value, 9));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("refuses a singular matrix, and one that is not square", () => {
    const row = (factor: number): Rows[0] => [0, 1].map((j) => [j, factor * (j + 1)]);
    expect(solve([row(1), row(3)], [0, 0], [1, 3])).toBe(false);
    expect(solve([row(1)], [0, 0], [1])).toBe(false);
  });

  it("solves an arrow without fill, and gives up on a grid", () => {
    const size = 2500;
    const indices = Array.from({ length: size }, (_, j) => j);
    const free = indices.map(() => 0);
    const arrow: Rows = indices.map((i) => (i ? [0, i] : indices).map((j) => [j, j === i ? 2 : 1]));
    const ones = solve(arrow, free, [size + 1, ...indices.slice(1).map(() => 3)]) as number[];
    expect(Math.max(...ones.map((value) => Math.abs(value - 1)))).toBeLessThan(1e-9);
    const grid: Rows = indices.map((i) =>
      [i - 50, i - 1, i, i + 1, i + 50].filter((j) => j in indices).map((j) => [j, j === i ? 5 : -1]),
    );
    expect(solve(grid, free, indices)).toBe(false);
  });
});
