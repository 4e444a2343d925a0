import { describe, expect, it } from "vitest";
import { dot, expr, matVec, Model, type Scope, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

function market(firms: Scope[]) {
  const q = firms.map((firm) => firm.var("q", { lower: 0 }));
  const price = expr`(5000 / ${sum(q)})^(1 / 1.1)`;
  firms.forEach((firm, i) => {
    const beta = 1.2 - 0.1 * i;
    const cost = q[i].pow(1 + 1 / beta).mul((beta / (beta + 1)) * 5 ** (-1 / beta));
    firm.maximize(
      price
        .sub(10 - 2 * i)
        .mul(q[i])
        .sub(cost),
    );
  });
  return q;
}

function riverBasin(multipliers: "common" | "separate") {
  const model = new Model();
  const mills = [1, 2, 3].map(() => model.player("mill"));
  const x = mills.map((mill) => mill.var("x", { lower: 0 }));
  const [a, b] = [
    [0.1, 0.12, 0.15],
    [0.01, 0.05, 0.01],
  ];
  mills.forEach((mill, j) =>
    mill.minimize(expr`(${a[j]} + ${b[j]} * ${x[j]} - 3 + 0.01 * ${sum(x)}) * ${x[j]}`),
  );
  const rates = [
    [3.25, 1.25, 4.125],
    [2.2915, 1.5625, 2.8125],
  ];
  const limits = model.sharedConstraint(
    rates.map((row) => dot(row, x).le(100)),
    { multipliers },
  );
  return { model, mills, x, limits, a, b, rates };
}

describe("games", () => {
  it("finds the published equilibrium of five Cournot firms", () => {
    const model = new Model();
    const q = market([1, 2, 3, 4, 5].map((i) => model.player(`firm${i}`)));
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(q), [36.932511, 41.818141, 43.706578, 42.65924, 39.178952]);
    expect(result.gaps?.map(({ name, gap }) => [name, gap < 1e-8])).toEqual(
      [1, 2, 3, 4, 5].map((i) => [`firm${i}`, true]),
    );
  });

  it("lets the first firm lead", () => {
    const model = new Model();
    const q = market([model, ...[2, 3, 4, 5].map((i) => model.player(`firm${i}`))]);
    const result = model.solve();
    expectSolved(result, 203.155072);
    expectClose(result.value(q[0]), 42.5382, 1e-5);
  });

  it("solves the river basin game with common multipliers", () => {
    const { model, x, limits } = riverBasin("common");
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(x), [21.144796, 16.027853, 2.725963]);
    expectClose(result.dual(limits), [-0.57436, 0]);
    expect(result.gaps?.every(({ proven }) => proven)).toBe(true);
  });

  it("gives each mill its best response with separate multipliers", () => {
    const { model, mills, x, limits, a, b, rates } = riverBasin("separate");
    const result = model.solve();
    expectSolved(result);
    const values = result.value(x);
    values.forEach((own, j) => {
      const others = (row: number[]) => values.reduce((total, v, k) => total + (k === j ? 0 : row[k] * v), 0);
      const free = (3 - a[j] - 0.01 * others([1, 1, 1])) / (2 * b[j] + 0.02);
      expectClose(own, Math.max(0, Math.min(free, ...rates.map((row) => (100 - others(row)) / row[j]))));
    });
    expect(limits[0].multipliers).toBe("separate");
    expect(result.value(limits[0].dualOf(mills[0]))).toBeLessThanOrEqual(1e-9);
    expect(() => limits[0].dual).toThrow(/dualOf/);
  });
});

describe("bilevel problems", () => {
  it("takes a follower's row without a follower's variable", async () => {
    const model = new Model();
    const follower = model.player("follower");
    const [x, y] = [model.var("x"), follower.var("y")];
    model.minimize(expr`-4 * ${x} - 3 * ${y}`);
    follower.minimize(y);
    follower.constraint([expr`2 * ${x} + ${y} <= 4`, expr`${x} + 2 * ${y} <= 4`, x.ge(0), y.ge(0)]);
    for (const result of [model.solve(), await model.solveGlobal()]) {
      expectSolved(result, -8);
      expectClose(result.value([x, y]), [2, 0]);
    }
  });

  it("takes a follower that maximises", async () => {
    const model = new Model();
    const follower = model.player("follower");
    const [x, y] = [model.var("x", { lower: 2 }), follower.var("y", { lower: 0, upper: 10 })];
    model.minimize(x.add(y));
    follower.maximize(x.add(y));
    const limit = follower.constraint(y.le(x.add(3)));
    for (const result of [model.solve(), await model.solveGlobal()]) {
      expectSolved(result, 7);
      expectClose([...result.value([x, y]), result.dual(limit)], [2, 5, 1]);
    }
  });

  it("takes a follower with a nonlinear row", () => {
    const model = new Model();
    const follower = model.player("follower");
    const [x, y] = [model.var("x", { lower: 0, upper: 10 }), follower.var("y", { lower: 0, upper: 5 })];
    model.maximize(x.add(y));
    follower.minimize(y);
    follower.constraint(y.square().le(7));
    const result = model.solve();
    expectSolved(result, 10);
    expectClose(result.value([x, y]), [10, 0]);
  });

  it("is exact for Bard's flat follower", async () => {
    const model = new Model();
    const follower = model.player("follower");
    const [x, y] = [model.var("x", { lower: 0 }), follower.var("y", { lower: 0 })];
    model.minimize(expr`16 * ${x}^2 + 9 * ${y}^2`);
    model.constraint(y.le(x.mul(4)));
    follower.minimize(expr`(${x} + ${y} - 20)^4`);
    const limit = follower.constraint(expr`4 * ${x} + ${y} <= 50`);

    const local = model.solve();
    expectSolved(local, local.objective < 2300 ? 2250 : 2304);
    const global = await model.solveGlobal();
    expectSolved(global, 2250);
    expect(global.proven).toBe(true);
    expectClose([...global.value([x, y]), global.dual(limit)], [11.25, 5, 4 * (-3.75) ** 3]);
  });

  it("finds the best strategic bid, with the price as a multiplier", async () => {
    const model = new Model();
    const offer = model.var("offer", { lower: 0, upper: 100, start: 100 });
    const operator = model.player("operator");
    const g = operator.vars("g", 4, { lower: 0 });
    operator.minimize(dot([0, 50, 100, 1000], g));
    const balance = operator.constraint(sum(g).eq(100));
    operator.constraint([g[0].le(offer), g[1].le(40), g[2].le(40), g[3].le(100)]);
    model.maximize(balance.dual.mul(g[0]));
    const result = await model.solveGlobal();
    expectSolved(result, 20_000);
    expectClose(result.value([offer, balance.dual]), [20, 1000]);
    expect(result.proven).toBe(true);
  });

  it("tunes a ridge weight", () => {
    const model = new Model();
    const weight = model.var("weight", { lower: 0, upper: 100 });
    const fit = model.player("fit");
    const w = fit.vars("w", 2);
    const error = (rows: number[][], targets: number[]) =>
      sum(matVec(rows, w).map((p, i) => p.sub(targets[i]).square()));
    fit.minimize(
      error(
        [
          [1, 0],
          [0, 2],
          [1, 1],
        ],
        [2, 1, 3],
      ).add(weight.mul(dot(w, w))),
    );
    model.minimize(
      error(
        [
          [1, 1],
          [2, 0],
          [0, 1],
        ],
        [2, 3, 1],
      ),
    );
    const result = model.solve();
    expectSolved(result, 0.175483);
    expectClose(result.value(weight), 0.97172, 1e-5);
    expect(result.gaps?.[0].proven).toBe(true);
  });
});
