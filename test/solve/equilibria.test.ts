import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, exp, expr, matVec, Model, sum, type Variable } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { randomStream } from "../../src/solve/starts";

const times = (matrix: number[][], vector: number[]) => matrix.map((row) => inner(row, vector));
const inner = (a: number[], b: number[]) => a.reduce((total, value, k) => total + value * b[k], 0);

function matrices(seed: number, size: number) {
  const random = randomStream(seed, 0);
  const matrix = () =>
    Array.from({ length: size }, () => Array.from({ length: size }, () => 1 + 9 * random()));
  return [matrix(), matrix()];
}

describe("bimatrix games, which always have an equilibrium", () => {
  it("finds one for two players with 20 strategies each", () => {
    const solves = fc.property(fc.nat(), (seed) => {
      const payoffs = matrices(seed, 20);
      const model = new Model();
      const players = [model.player("row"), model.player("column")];
      const mix = players.map((player) => player.vars("mix", 20, { lower: 0 }));
      players.forEach((player, k) => {
        player.constraint(sum(mix[k]).eq(1));
        player.maximize(dot(mix[k], matVec(payoffs[k], mix[1 - k])));
      });
      const result = model.solve();
      expectSolved(result);
      for (const k of [0, 1]) {
        const pure = times(payoffs[k], result.value(mix[1 - k]));
        expectClose(inner(pure, result.value(mix[k])), Math.max(...pure));
      }
    });
    fc.assert(solves, { seed: 2, numRuns: 15 });
  });

  it("finds one in Lemke and Howson's form", () => {
    const solves = fc.property(fc.nat(), (seed) => {
      const costs = matrices(seed, 12);
      const model = new Model();
      const x = [model.vars("x", 12), model.vars("y", 12)];
      for (const k of [0, 1])
        model.complementarity(
          matVec(costs[k], x[1 - k]).map((cost) => cost.sub(1)),
          x[k],
        );
      const result = model.solve();
      expectSolved(result);
      for (const k of [0, 1]) {
        const [own, pure] = [result.value(x[k]), times(costs[k], result.value(x[1 - k]))];
        expectClose(
          own.map((value, i) => Math.min(value, pure[i] - 1)),
          own.map(() => 0),
        );
      }
    });
    fc.assert(solves, { seed: 3, numRuns: 25 });
  });
});

describe("points that are within the tolerance only because they are far out", () => {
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
    expect(result).toMatchObject({ status: "infeasible", conflict: { proven: false } });
    expect(result.iterations).toBeLessThan(500);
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

  it("still accepts a multiple root at a large value", () => {
    const model = new Model();
    const x = model.var("x", { start: 30 });
    model.constraint(x.sub(20).pow(4).eq(0));
    const result = model.solve();
    expectSolved(result);
    expect(result.value(x)).toBeCloseTo(20, 1);
  });
});
