import { describe, expect, it } from "vitest";
import { MODELS } from "../../bench/models";
import { abs, max, Model, sum } from "../../dsl";
import { expectSolved } from "../support/solved";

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
    expect(result.iterations).toBeLessThan(50);
  });

  it("solves an obstacle problem along its central path", () => {
    const model = MODELS.obstacle(15).model;
    const result = model.solve();
    expectSolved(result);
    expect(result.iterations).toBeLessThan(15);
  });
});
