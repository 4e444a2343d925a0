import { describe, expect, it } from "vitest";
import { expr, Model, ModelError, sum } from "../../dsl";
import { checkPaperOptions, PAPER_DEFAULTS } from "../../src/core/paper-options";
import { BFGS } from "../../src/engine/paper/settings";
import { expectClose, expectSolved } from "../support/solved";
import { iterates, regularModel, VARIANTS } from "./support";

const PAPER = { method: "paper" } as const;

describe.each(VARIANTS)('method: "paper" with $projection and $hessian', (variant) => {
  const PAPER = { method: "paper", paper: variant } as const;

  it.each([[[0.5, 1, 1, 0]], [[0, 0, 0, 0]], [[3, -2, 5, 1]]])(
    "finds the point and its dual from %j",
    (start) => {
      const { model, variables, cap, solution } = regularModel(start);
      const result = model.solve(PAPER);
      expectSolved(result, 3);
      expectClose(result.value(variables), solution);
      expectClose(result.dual(cap), -3.5);
      for (const { phase } of result.history) expect(phase).toMatch(/^step [34]$/);
    },
  );

  it.each([-4, 0, 4])("takes an equality from either side, or from on it (start %d)", (start) => {
    // The nearest point to (1, 2) on x + y = b is at the squared distance (b − 3)²/2.
    const model = new Model();
    const [x, y] = [model.var({ start }), model.var({ start })];
    const line = model.constraint(x.add(y).eq(0));
    model.minimize(expr`(${x} - 1)^2 + (${y} - 2)^2`);
    const result = model.solve(PAPER);
    expectSolved(result, 4.5);
    expectClose(result.dual(line), -3);
  });

  it("takes redundant equalities beside an active bound", () => {
    const model = new Model();
    const [x, y, z] = [model.var(), model.var(), model.var({ upper: 1 })];
    model.constraint(x.add(y).eq(2));
    model.constraint(x.add(y).mul(3).eq(6));
    model.minimize(expr`${x}^2 + ${y}^2 + (${z} - 3)^2`);
    const result = model.solve(PAPER);
    expectSolved(result, 6);
    expect(result.iterations).toBeLessThan(20);
  });

  it.each([
    [-1, 0],
    [1.5, 1.5],
    [3, 2],
  ])("projects %d onto a box through a mixed pair", (target, expected) => {
    const model = new Model();
    const x = model.var({ lower: 0, upper: 2 });
    model.mixedComplementarity(expr`${x}^3 + ${x} - ${target ** 3 + target}`, x);
    const result = model.solve(PAPER);
    expectSolved(result);
    expectClose(result.value(x), expected);
  });

  it("takes a model past the dense limit", () => {
    // The pair gives y = max(x, 0). With t = 1 the least of (x − t)² + y² is ½, and with t = −1 it is 0.
    const model = new Model();
    const costs = Array.from({ length: 340 }, (_, k) => {
      const [x, y] = [model.var({ start: k % 2 ? 1 : -1 }), model.var({ lower: 0 })];
      model.complementarity(y.sub(x), y);
      return expr`(${x} - ${k % 2 ? 1 : -1})^2 + ${y}^2`;
    });
    model.minimize(sum(costs));
    expect(model.compile().variables.length).toBeGreaterThan(BFGS.denseLimit);
    expectSolved(model.solve(PAPER), 85);
  });
});

describe('method: "paper"', () => {
  it("shortens a step that leaves a function's domain", () => {
    const model = new Model();
    const x = model.var({ start: 30 });
    model.minimize(expr`${x} - log(${x})`);
    expectSolved(model.solve({ ...PAPER, paper: { b1: 1e-3 } }), 1);
  });

  it("raises a penalty that is too small before it stops", () => {
    // With c = 1 the start minimises θ_c in x and y, but it breaks the equality.
    const model = new Model();
    const [x, y] = [model.var({ start: 0.25 }), model.var({ start: 0.25 })];
    model.constraint(x.add(y).eq(4));
    model.minimize(expr`2 * ${x}^2 + 2 * ${y}^2`);
    expectSolved(model.solve({ ...PAPER, paper: { c1: 1 } }), 16);
  });

  it("does not call a model without a solution solved", () => {
    const model = new Model();
    const y = model.var();
    model.complementarity(y.square().neg().sub(1), y);
    expect(model.solve(PAPER).status).not.toBe("solved");
  });

  it("keeps to the limits", () => {
    const { model } = regularModel();
    expect(model.solve({ ...PAPER, maxIterations: 2 })).toMatchObject({
      status: "iteration-limit",
      iterations: 2,
    });
    expect(model.solve({ ...PAPER, onIteration: () => false })).toMatchObject({
      status: "stopped",
      iterations: 1,
    });
    expect(model.solve({ ...PAPER, paper: { maxSteps: 3 } })).toMatchObject({
      status: "stalled",
      iterations: 3,
    });
  });
});

describe("its options", () => {
  it.each(Object.keys(PAPER_DEFAULTS))("%s must be in its range", (name) => {
    const { model } = regularModel();
    for (const value of [0, NaN, Infinity, "1", null]) {
      const solve = () => model.solve({ ...PAPER, paper: { [name]: value } });
      expect(solve).toThrow(ModelError);
      expect(solve).toThrow(`paper.${name}`);
    }
  });

  it.each([
    [{}, "active-set", "bfgs"],
    [{ projection: "weighted" }, "weighted", "exact"],
    [{ hessian: "products" }, "weighted", "products"],
    [{ projection: "active-set", hessian: "exact" }, "active-set", "exact"],
  ])("%j means %s with %s", (given, projection, hessian) => {
    expect(checkPaperOptions(given)).toMatchObject({ projection, hessian });
  });

  it.each([
    [{ tau: 3 }, /between 2 and 3/],
    [{ alpha: 0.5 }, /between 0 and 0.5/],
    [{ maxSteps: 1.5 }, /whole number/],
    [{ hessian: "dense" }, /"bfgs" or "exact" or "products", not "dense"/],
    [{ hessian: "exact", tau: 2.5 }, /"paper.tau" has no effect with the projection "weighted"/],
    [{ toString: 1 }, /Unknown option "paper.toString"/],
    [[], /must be an object/],
  ])("%j is refused", (paper, message) => {
    expect(() => regularModel().model.solve({ ...PAPER, paper: paper as object })).toThrow(message);
  });
});

describe.each(["exact", "products"] as const)("the weighted projection with %s", (hessian) => {
  const options = { method: "paper", paper: { projection: "weighted", hessian } } as const;

  it("relaxes the pairs of a model with linear rows, and of no other", () => {
    // Clark and Westerberg (1990): the optimum is 5, at (1, 3), and there are local ones of 9 and 9.8.
    const model = new Model();
    const [x, y] = [model.var({ lower: 0, upper: 8 }), model.var()];
    const duals = model.vars("dual", 3, { lower: 0 });
    model.minimize(expr`(${x} - 3)^2 + (${y} - 2)^2`);
    model.constraint(expr`2 * (${y} - 5) + ${duals[0]} - 2 * ${duals[1]} + 2 * ${duals[2]} == 0`);
    const slacks = [expr`1 + 2 * ${x} - ${y}`, expr`2 * ${y} - ${x} - 2`, expr`14 - ${x} - 2 * ${y}`];
    slacks.forEach((slack, k) => model.complementarity(slack, duals[k]));
    expectSolved(model.solve(options), 5);
    const { problem, states } = iterates(model, options.paper);
    expect(problem.isRelaxed).toBe(true);
    for (const { at } of states) expect(Math.max(...at.r)).toBeLessThanOrEqual(0);
    expect(iterates(regularModel().model, options.paper).problem.isRelaxed).toBe(false);
  });

  it("follows a gentle slope along a curved equality, where X₁ leaves little room", () => {
    const model = new Model();
    const [x, y] = [0, 1].map((start) => model.var({ start }));
    const z = model.var({ lower: 0, start: 1 });
    model.constraint(expr`${x}^2 + ${y}^2 == 1`);
    model.minimize(expr`1e-5 * ${x} + ${z} * (1 + ${y}^2)`);
    const result = model.solve(options);
    expectSolved(result);
    expectClose(result.value(x), -1);
  });
});
