import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, cos, exp, expr, log, Model, sqrt, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { planted, plantedData } from "./models";

describe("invariance", () => {
  it("finds the planted answer in any order, with rows, pairs and the objective scaled by 1e±4", () => {
    const solves = fc.property(plantedData, (data) => {
      const { model, x, y, answer } = planted(data);
      const result = model.solve();
      expectSolved(result, 4 * data.objectiveScale);
      expectClose(result.value([x, ...y]), [1, ...answer]);
      expect(["strong", "B"]).toContain(result.stationarity);
    });
    fc.assert(solves, { seed: 7, numRuns: 150 });
  });

  it("gives the same bits when solved twice", () => {
    const [data] = fc.sample(plantedData, { seed: 3, numRuns: 1 });
    const { model, y } = planted(data);
    expect(model.solve().value(y)).toEqual(model.solve().value(y));
  });
});

describe("presolve", () => {
  it("gives a row of one variable its dual, through a chain of fixed variables", () => {
    const model = new Model();
    const x = model.var("x").fix(2);
    const [y, z] = model.vars("y", 2);
    const first = model.constraint(y.mul(2).sub(x).eq(4));
    const second = model.constraint(z.sub(y).ge(1));
    const slack = model.constraint(z.ge(0));
    model.minimize(z.square());
    const result = model.solve();
    // z = 1 + (4 + x)/2 = 4, and the objective changes by 2z for each unit of z.
    expectSolved(result, 16);
    expectClose(result.dual([first, second, slack, x]), [4, 8, 0, 4]);
  });

  it("shares one dual among duplicate rows and redundant equalities", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2);
    const rows = [1, 1, 3].map((k) => model.constraint(x.add(y).mul(k).eq(k)));
    model.minimize(x.square().add(y.square()));
    const result = model.solve();
    expectSolved(result, 0.5);
    const [a, b, c] = result.dual(rows);
    expectClose(a + b + 3 * c, 1);
  });

  it.each<[string, object, object, number[]]>([
    ["the partner is positive", { lower: 1 }, {}, [3, 0]],
    ["the body is positive", {}, { lower: 1 }, [0, 5]],
    ["the partner is fixed at zero", { lower: 0, upper: 0 }, {}, [0, 5]],
    ["the body cannot be positive", {}, { upper: 0 }, [3, 0]],
  ])("settles a pair where %s", (_, partner, body, answer) => {
    const model = new Model();
    const [y, g] = [model.var("y", partner), model.var("g", body)];
    model.complementarity(g, y);
    model.minimize(expr`(${y} - 3)^2 + (${g} - 5)^2`);
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value([y, g]), answer);
    expect(result.stationarity).toBe("strong");
  });

  it("solves a box pair on each of its three pieces, and a pair of one variable with itself", () => {
    const model = new Model();
    const x = model.vars("x", 3, { lower: -1, upper: 2 });
    [-4, 0.5, 7].forEach((target, i) => model.mixedComplementarity(x[i].sub(target), x[i]));
    const bit = model.var("bit", { start: 0.9 });
    model.complementarity(bit, bit.neg().add(1));
    model.maximize(bit);
    const result = model.solve();
    expectSolved(result, 1);
    expectClose(result.value(x), [-1, 0.5, 2]);
  });
});

describe("awkward models", () => {
  it.each<[string, (model: Model) => void, number]>([
    [
      "a start outside a logarithm's domain",
      (m) => m.minimize(((x) => x.sub(log(x.sub(100))))(m.var())),
      101,
    ],
    ["a start where exp overflows", (m) => m.minimize(((x) => exp(x).sub(x))(m.var({ start: 1000 }))), 1],
    ["a start at a pole", (m) => m.minimize(((x) => expr`${x}^2 + 1 / ${x}^2`)(m.var({ start: 0 }))), 2],
    ["a start at a maximum", (m) => m.minimize(cos(m.var({ start: 0 }))), -1],
    ["a symmetric start", (m) => m.maximize(m.var({ lower: -1, upper: 1 }).square()), 1],
    ["an infinite slope at the answer", (m) => m.minimize(sqrt(m.var({ lower: 0, upper: 4 })).add(1)), 1],
    ["a concave kink", (m) => m.maximize(abs(m.var({ lower: -1, upper: 1 }))), 1],
    ["nothing left to solve", (m) => m.minimize(m.var().fix(3).square()), 9],
  ])("solves one with %s", (_, build, objective) => {
    const model = new Model();
    build(model);
    expectSolved(model.solve(), objective);
  });

  it("does not let a product outrun the penalty on its constraints", () => {
    const model = new Model();
    const [price, sales] = model.vars("x", 2, { lower: 0 });
    model.complementarity(expr`${sales} - 6 + ${price} / 100`, sales);
    model.maximize(price.mul(sales));
    expectSolved(model.solve(), 900);
  });

  it("recovers on Wächter and Biegler's example, where interior paths stall", () => {
    const model = new Model();
    const x = model.var("x", { start: -2 });
    const s = model.vars("s", 2, { lower: 0, start: [3, 1] });
    model.constraint([expr`${x}^2 - ${s[0]} == 1`, expr`${x} - ${s[1]} == 0.5`]);
    model.minimize(x);
    expectSolved(model.solve(), 1);
  });

  it("solves an ill-conditioned obstacle problem exactly", () => {
    // u″ = 1 on [0, 2] with u = 1/8 at the ends touches zero on [1/2, 3/2], and is (x − 1/2)²/2 before it.
    const n = 999;
    const h = 2 / (n + 1);
    const model = new Model();
    const u = model.vars("u", n, { lower: 0 });
    u.forEach((v, i) =>
      model.mixedComplementarity(
        sum([v.mul(2), h * h])
          .sub(u[i - 1] ?? 0.125)
          .sub(u[i + 1] ?? 0.125),
        v,
      ),
    );
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value([u[124], u[499]]), [0.03125, 0]);
  });
});
