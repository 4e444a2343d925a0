import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Filter } from "../../src/engine/interior/filter";
import type { Trial } from "../../src/engine/portable/state";
import { expectClose } from "../support/solved";
import { bowl, FREE, iterationAt, linear, POSITIVE, programOf, type Smooth } from "./programs";

const STAGE = { nu: 0.01, mu: 0, penalty: 1e8 };
const MARGIN = 0.05;

function step(objective: Smooth, x: number, bound: readonly [number, number] = FREE) {
  const { search, at, next } = iterationAt(programOf({ bounds: [bound], objective }), [x], STAGE);
  return { length: search.search(at, next, MARGIN), at, next };
}

describe("the line search", () => {
  it("takes the whole of a step that is exact", () => {
    const { length, next } = step(bowl([3]), -5);
    expect(length).toBe(1);
    expectClose(next.x[0], 3);
  });

  it("descends on √(1 + x²), where Newton's step leads to −x³", () => {
    const hyperbola: Smooth = ([x]) => {
      const value = Math.hypot(1, x);
      return { value, gradient: [x / value], hessian: [[value ** -3]] };
    };
    const check = (x: number) => {
      const { length, next } = step(hyperbola, x);
      expect(length).toBeLessThan(1);
      expect(Math.abs(next.x[0])).toBeLessThan(x);
      expectClose(next.x[0], x - length * (x + x ** 3), 1e-4);
    };
    fc.assert(fc.property(fc.integer({ min: 2, max: 100 }), check), { seed: 1 });
  });

  it("backs out of where a function is undefined", () => {
    const gap: Smooth = ([x]) => ({ value: x - Math.log(x), gradient: [1 - 1 / x], hessian: [[x ** -2]] });
    // The full step from 10 is −90, and the first halving that stays positive is a sixteenth.
    const { length, next } = step(gap, 10);
    expect(length).toBe(1 / 16);
    expectClose(next.x[0], 10 - 90 / 16);
  });

  it("keeps a share of the way to a bound", () => {
    const check = (slope: number, x: number) => {
      const { length, at, next } = step(linear([slope]), x, POSITIVE);
      expect(length).toBeGreaterThan(0);
      expect(next.x[0]).toBeGreaterThanOrEqual(0.999 * MARGIN * x);
      expect(next.merit).toBeLessThan(at.merit);
    };
    fc.assert(fc.property(fc.integer({ min: 1, max: 1e4 }), fc.integer({ min: 1, max: 100 }), check), {
      seed: 2,
    });
  });
});

describe("the filter", () => {
  const point = (infeasibility: number, merit: number) =>
    ({ infeasibility, merit, terms: new Float64Array(1) }) as Trial;
  const begun = (from: Trial) => {
    const filter = new Filter();
    filter.begin(from);
    return filter;
  };

  it.each([
    [0.5, 11, true],
    [2, 9, true],
    [2, 11, false],
    [100, 9, false],
  ])(
    "judges a step from an infeasibility of 1 and a merit of 10 to %d and %d",
    (infeasibility, merit, isAccepted) => {
      const from = point(1, 10);
      expect(begun(from).accepts(from, point(infeasibility, merit), 1, 0)).toBe(isAccepted);
    },
  );

  it("does not let two steps undo each other, until the merit function changes", () => {
    const [first, second] = [point(1, 10), point(0.5, 11)];
    const filter = begun(first);
    expect(filter.accepts(first, second, 1, 0)).toBe(true);
    expect(filter.accepts(second, first, 1, 0)).toBe(false);
    filter.clear();
    expect(filter.accepts(second, first, 1, 0)).toBe(true);
  });

  it("holds a step to its promise of descent once the rows are met", () => {
    const from = point(1e-9, 10);
    expect(begun(from).accepts(from, point(0, 10.1), 1, -1)).toBe(false);
  });
});
