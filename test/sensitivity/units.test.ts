import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, expr, Model } from "../../dsl";
import { expectClose } from "../support/solved";

const unit = fc.integer({ min: -8, max: 8 }).map((power) => 10 ** power);
const units = (length: number) => fc.array(unit, { minLength: length, maxLength: length });

describe("sensitivities in any units", () => {
  it("a bound without a multiplier makes a kink, at any ratio of two variables' units", () => {
    const check = ([a, b, cost]: number[]) => {
      const model = new Model();
      const p = model.param("p", 0);
      const [x, y] = [model.var("x", { lower: 0 }), model.var("y")];
      model.minimize(expr`${cost} * ((${x} / ${a} - ${p})^2 + (${y} / ${b} - ${p})^2)`);
      const { left, right } = model.solve().sensitivityReport(x, p);
      expectClose([left / a, right / a], [0, 1]);
    };
    fc.assert(fc.property(units(3), check), { seed: 3, numRuns: 25, examples: [[[100, 1, 1]]] });
  });

  it.each([1e9, 1, 1e-9])("a bound and a kink that are 5e-9 of %d away are not active", (size) => {
    const model = new Model();
    const p = model.param("p", size);
    const x = model.var("x", { upper: size * (1 + 5e-9) });
    model.minimize(x.sub(p).square());
    const result = model.solve();
    expectClose(result.sensitivity(x, p), 1);
    expectClose(result.sensitivity(abs(x.sub(size * (1 + 5e-9))), p), -1);
  });

  it("a multiplier counts that is small beside its variable's size", () => {
    const model = new Model();
    const p = model.param("p", 1e9 + 10);
    const x = model.var("x", { upper: 1e9 + 5 });
    model.minimize(x.sub(p).square());
    expectClose(model.solve().sensitivity(x, p), 0);
  });

  it("a multiplier counts that is small beside another cost", () => {
    const model = new Model();
    const p = model.param("p", -1);
    const x = model.var("x", { lower: 0 });
    model.minimize(expr`1e-6 * (${x} - ${p})^2 + 1e6 * ${model.var({ lower: 1 })}`);
    expectClose(model.solve().sensitivity(x, p), 0);
  });

  // The pair gives y = max(x − 1, 0), and the row x ≤ 3. The least of (x − p)² + y² + (z − x)² has z = x, and
  // x = p up to 1, then (p + 1)/2 up to 3.
  const SLOPES = new Map([
    [0.5, { x: [1, 1], y: [0, 0] }],
    [1, { x: [1, 0.5], y: [0, 0.5] }],
    [2, { x: [0.5, 0.5], y: [0.5, 0.5] }],
    [5, { x: [0.5, 0], y: [0.5, 0] }],
    [7, { x: [0, 0], y: [0, 0] }],
  ]);

  it("an MPCC has the same one-sided derivatives with variables, rows, objective and parameter rescaled", () => {
    const check = ([ux, uy, uz, row, body, cost, up]: number[], value: number) => {
      const model = new Model();
      const parameter = model.param("p", value * up);
      const p = parameter.div(up);
      const [x, y, z] = [model.var().div(ux), model.var({ lower: 0 }), model.var().div(uz)];
      model.constraint(x.mul(row).le(3 * row));
      model.complementarity(expr`${body} * (${y} / ${uy} - ${x} + 1)`, y);
      model.minimize(expr`${cost} * ((${x} - ${p})^2 + (${y} / ${uy})^2 + (${z} - ${x})^2)`);
      const result = model.solve();
      expect(result.status).toBe("solved");
      const slopes = [z, y.div(uy), abs(x.sub(1))].flatMap((of) => {
        const { left, right } = result.sensitivityReport(of, parameter);
        return [left * up, right * up];
      });
      const expected = SLOPES.get(value)!;
      const distance = [value > 1 ? expected.x[0] : -1, value < 1 ? -1 : expected.x[1]];
      expectClose(slopes, [...expected.x, ...expected.y, ...distance]);
    };
    fc.assert(fc.property(units(7), fc.constantFrom(...SLOPES.keys()), check), { seed: 10, numRuns: 60 });
  });
});
