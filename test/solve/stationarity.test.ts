import { describe, expect, it } from "vitest";
import { expr, Model, sum } from "../../dsl";
import { runSync } from "../../src/core/steps";
import { problemFromJson } from "../../src/io/json";
import { LocalSolver } from "../../src/local/local-solver";
import { expectSolved, expectSolvedOutcome } from "../support/solved";
import { addGadget } from "./models";

describe("the kind of point", () => {
  it("is strong where a doubly zero pair has positive multipliers", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2);
    model.complementarity(x, y);
    model.minimize(x.add(y));
    const result = model.solve();
    expectSolved(result, 0);
    expect(result.stationarity).toBe("strong");
  });

  it.each([1, 30])("is B at the minimum of %d separate parts that have no strong multipliers", (count) => {
    const model = new Model();
    const parts = Array.from({ length: count }, () => addGadget(model));
    model.minimize(sum(parts, ({ cost, z }) => cost.sub(z)));
    const result = model.solve();
    expectSolved(result, 0);
    expect(result.stationarity).toBe("B");
  });

  it("is a weaker class where one row joins too many branches to settle", () => {
    const model = new Model();
    const parts = Array.from({ length: 12 }, () => addGadget(model));
    const total = model.var("total");
    model.constraint(total.eq(sum(parts, ({ z }) => z)));
    model.minimize(sum(parts, ({ cost }) => cost).sub(total));
    const result = model.solve();
    expectSolved(result, 0);
    expect(["M", "C", "weak"]).toContain(result.stationarity);
    expect(result.message).toContain("may still descend");
  });

  it("does not let one huge cost hide a descent", () => {
    const model = new Model();
    const [x, z] = model.vars("x", 2, { lower: 0, upper: 1 });
    const y = model.var("y", { lower: 0, upper: 1e6 });
    model.complementarity(y, z);
    model.minimize(expr`1e8 * ${x} - 0.01 * ${y} - ${z}`);
    const result = model.solve();
    expectSolved(result);
    // The two branches end at −1 and at −10,000, and the origin is the least of neither.
    expect(result.objective).toBeLessThanOrEqual(-1 + 1e-6);
  });

  it("does not climb from a feasible point that it polishes", () => {
    const model = new Model();
    const x = model.var("x", { lower: 0, upper: 1 });
    const y = model.var("y", { lower: -1, upper: 1 });
    model.mixedComplementarity(expr`-2 * (${y} - ${x} + 0.5)`, y);
    model.minimize(expr`(${x} - 1)^2 + 5 * (${y} - 1)^2`);
    const problem = problemFromJson(model.toJSON());
    const outcome = runSync(new LocalSolver(problem).solve({ start: [0.5, 1], polish: true }));
    expectSolvedOutcome(problem, outcome, 0);
  });

  it("leaves a C-stationary point along a descent branch", () => {
    const model = new Model();
    const [x, y] = [model.vars("x", 20), model.vars("y", 20)];
    model.complementarity(x, y);
    model.minimize(sum([...x, ...y], (v) => v.sub(1).square()));
    const problem = problemFromJson(model.toJSON());
    const outcome = runSync(new LocalSolver(problem).solve({ start: new Float64Array(40), polish: true }));
    expectSolvedOutcome(problem, outcome, 20);
    expect(outcome.stationarity).toBe("strong");
  });

  it("finds the one branch that descends when the multipliers are not unique", () => {
    // With z ≤ min(4x, 4y + w) the origin is stationary on x = 0, and y = 0 reaches x = 1/4, w = z = 1.
    const model = new Model();
    const [x, y, z] = model.vars("x", 3);
    const w = model.var("w", { lower: 0, upper: 1 });
    model.constraint([expr`${z} <= 4*${x}`, expr`${z} <= 4*${y} + ${w}`]);
    model.complementarity(x, y);
    model.minimize(expr`${x} + ${y} + 0.5*${w} - ${z}`);
    const problem = problemFromJson(model.toJSON());
    const outcome = runSync(new LocalSolver(problem).solve({ start: new Float64Array(4), polish: true }));
    expectSolvedOutcome(problem, outcome, -0.25);
  });
});
