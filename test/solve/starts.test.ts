import { describe, expect, it } from "vitest";
import { expr, Model, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { kojimaShindo } from "./models";

describe("multistart", () => {
  it.each([0, 1, 2])("lists both of Kojima and Shindo's solutions, with seed %d", (seed) => {
    const { model, x } = kojimaShindo();
    const result = model.solve({ starts: 20, seed });
    expectSolved(result);
    const found = result.solutions.map((solution) => solution.value(x)).sort((a, b) => a[0] - b[0]);
    expectClose(found, [
      [1, 0, 3, 0],
      [Math.sqrt(6) / 2, 0, 0, 0.5],
    ]);
  });

  it("visits every branch, puts the best first, and repeats itself", () => {
    const model = new Model();
    const [x, y] = [model.vars("x", 2), model.vars("y", 2)];
    model.complementarity(x, y);
    model.minimize(sum([1, 2, 3, 5], (target, k) => [...x, ...y][k].sub(target).square()));
    const solve = () => model.solve({ starts: 40, seed: 4 });
    // Each pair gives up one of its two targets: 1 or 9, and 4 or 25.
    expectClose(
      solve().solutions.map(({ objective }) => objective),
      [5, 13, 26, 34],
    );
    expect(solve().history).toEqual(solve().history);
  });
});

describe("a warm start", () => {
  /** The better branch is x = 0 while a < 1, and y = 0 after. */
  function twoBranches() {
    const model = new Model();
    const a = model.param("a", 0.5);
    const [x, y] = model.vars("x", 2);
    model.complementarity(x, y);
    model.minimize(expr`(${x} - ${a})^2 + (${y} - 1)^2`);
    return { model, a };
  }

  it("follows a small change of a parameter with the finishing steps alone", () => {
    const { model, a } = twoBranches();
    model.solve();
    a.set(0.51);
    const result = model.solve();
    expectSolved(result, 0.51 ** 2);
    expect(result.history.map(({ phase }) => phase)).toEqual(result.history.map(() => "finish"));
  });

  it("does not carry a stale branch through many small changes", () => {
    const { model, a } = twoBranches();
    for (let value = 0.5; value < 3; value *= 1.04) {
      a.set(value);
      model.solve();
    }
    expectSolved(model.solve(), 1);
  });

  it("stays on its branch when it is asked to", () => {
    const { model, a } = twoBranches();
    const earlier = model.solve();
    a.set(3);
    expectSolved(model.solve({ warmStart: earlier }), 9);
  });

  it("crosses to the other side of a pair", () => {
    const model = new Model();
    const cost = model.param("cost", 0.99);
    const output = model.var("output");
    model.complementarity(output.add(cost).sub(1), output);
    expectClose(model.solve().value(output), 0.01);
    cost.set(1.01);
    const result = model.solve();
    expectClose(result.value(output), 0);
    expect(result.iterations).toBeLessThanOrEqual(3);
  });
});
