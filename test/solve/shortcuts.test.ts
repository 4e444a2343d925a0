import { describe, expect, it } from "vitest";
import { abs, max, Model, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

describe("models that need no homotopy over branches", () => {
  it("fits a polynomial in the maximum norm in as few steps as a linear program", () => {
    // Chebyshev: the nearest polynomial of lower degree misses t⁵ by 2⁻⁴, at the points cos(kπ/5).
    const model = new Model();
    const coefficients = model.vars("c", 5);
    const errors = Array.from({ length: 201 }, (_, k) => {
      const t = Math.cos((k * Math.PI) / 200);
      return abs(sum(coefficients.map((c, power) => c.mul(t ** power))).sub(t ** 5));
    });
    model.minimize(max(...errors));
    const result = model.solve();
    expectSolved(result, 2 ** -4);
    expect(result.iterations).toBeLessThan(40);
  });

  it("solves a monotone equilibrium whose sides span six orders of magnitude in a few steps", () => {
    // The matrix is positive definite, so the solution that the constants are made from is the only one.
    const size = 300;
    const scale = (k: number) => 10 ** (((7 * k) % 13) / 2 - 3);
    const solution = Array.from({ length: size }, (_, k) => (k % 3 ? scale(k) : 0));
    const model = new Model();
    const y = model.vars("y", size, { lower: 0 });
    y.forEach((_, k) => {
      const miss = (j: number) => (y[j] ? y[j].sub(solution[j]) : 0);
      const body = sum([miss(k), miss(k), k % 3 ? 0 : scale(k)]).sub(sum([miss(k - 1), miss(k + 1)]));
      model.complementarity(body, y[k]);
    });
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(y), solution);
    expect(result.iterations).toBeLessThan(20);
  });
});
