import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, exp, expr, Model, type Variable } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

describe("points far from the origin", () => {
  it.each<[string, (model: Model, x: Variable, y: Variable) => unknown]>([
    ["x ⊥ y and xy ≥ 1", (model, x, y) => [model.complementarity(x, y), model.constraint(x.mul(y).ge(1))]],
    ["−1/(1 + y) ⊥ y", (model, _, y) => model.complementarity(expr`-1 / (1 + ${y})`, y)],
    ["−exp(−y) ⊥ y", (model, _, y) => model.complementarity(exp(y.neg()).neg(), y)],
    ["exp(−y) = 0", (model, _, y) => model.constraint(exp(y.neg()).eq(0))],
  ])("%s has no solution", (_, build) => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    build(model, x, y);
    const result = model.solve();
    expect(result.status).toMatch(/stalled|infeasible/);
    expect(result.conflict?.proven).not.toBe(true);
    expect(result.iterations).toBeLessThan(1500);
  });

  it("does not call an infeasible model unbounded because one variable runs away", () => {
    // The first pair needs b ≥ 0.1 + 3c, which makes both sides of the second positive.
    const model = new Model();
    const [a, b] = model.vars("x", 2, { lower: 0 });
    const [c, d] = model.vars("z", 2, { lower: 0, upper: [0.8, 3000] });
    model.constraint([expr`0.4 - 3 * ${b} >= 0`, expr`3e6 * ${a} - 3000 * ${c} - 0.1 * ${d} >= 0`]);
    model.complementarity(expr`1000 * ${b} - 3000 * ${c} - 100`, a);
    model.complementarity(expr`4e5 * ${b} - 3e5 * ${c} + 3e4`, b);
    model.minimize(expr`-2e4 * ${a} + 10 * ${b} + 90 * ${c} + 0.003 * ${d}`);
    expect(model.solve().status).toBe("infeasible");
  });

  it("calls a model unbounded although its other variables have not yet settled", () => {
    const model = new Model();
    const x = model.vars("x", 4, { lower: 0, upper: [Infinity, 5, 3, 15] });
    model.constraint([dot([0, 1, 4, 1], x).eq(0), dot([3, -4, -4, 2], x).ge(0)]);
    model.minimize(dot([-3, 4, -7, -4], x));
    expect(model.solve()).toMatchObject({ status: "unbounded", message: expect.stringContaining("x[0]") });
  });

  it("finds the root of (x − 1)·exp(−x) from a start that leads away from it", () => {
    const model = new Model();
    const x = model.var("x", { start: 3 });
    model.constraint(expr`(${x} - 1) * exp(-${x}) == 0`);
    expectClose(model.solve().value(x), 1);
  });

  it("still accepts a double root at which only rounding is left of the value and the slope", () => {
    const solves = fc.property(fc.integer({ min: 110, max: 9000 }), (tenths) => {
      const root = tenths / 10;
      const model = new Model();
      const x = model.var("x");
      model.constraint([x.mul(3).eq(3 * root), expr`${x}^2 - ${2 * root} * ${x} + ${root * root} == 0`]);
      expectSolved(model.solve());
    });
    fc.assert(solves, { seed: 4, numRuns: 200 });
  });

  it("still accepts a multiple root at a large value", () => {
    const model = new Model();
    const x = model.var("x", { start: 30 });
    model.constraint(x.sub(20).pow(4).eq(0));
    const result = model.solve();
    expectSolved(result);
    expect(result.value(x)).toBeCloseTo(20, 1);
  });
});
