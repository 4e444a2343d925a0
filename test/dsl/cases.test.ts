import { describe, expect, it } from "vitest";
import { add, dot, expr, matVec, Model, mul, sub, sum } from "../../dsl";
import { kojimaShindo } from "../solve/models";
import { expectClose, expectSolved } from "../support/solved";

it("solves a linear complementarity problem", () => {
  const model = new Model();
  const x = model.vars("x", 4, { lower: 0 });
  const M = [
    [0, 0, -1, -1],
    [0, 0, 1, -2],
    [1, -1, 2, -2],
    [1, 2, -2, 4],
  ];
  model.complementarity(add(matVec(M, x), [2, 2, -2, -6]), x);
  const result = model.solve();
  expectSolved(result);
  expectClose(result.value(x), [2.8, 0, 0.8, 1.2]);
});

it("makes an equation of a mixed pair with a free variable", () => {
  const model = new Model();
  const u = model.var("u");
  model.mixedComplementarity(u.mul(2).sub(1), u);
  const result = model.solve();
  expectSolved(result);
  expectClose(result.value(u), 0.5);
});

it("reaches an optimum at which both sides of a pair are zero", () => {
  const model = new Model();
  const [x, y] = [model.var("x", { lower: -1, upper: 2 }), model.var("y")];
  model.minimize(expr`(${x} - 1 - ${y})^2`);
  model.constraint([expr`${x}^2 <= 2`, expr`(${x} - 1)^2 + (${y} - 1)^2 <= 3`]);
  model.complementarity(expr`${y} - ${x}^2 + 1`, y);
  const result = model.solve();
  expectSolved(result, 0);
  expectClose(result.value([x, y]), [1, 0], 1e-5);
});

it("finds both solutions of Kojima and Shindo's problem", () => {
  const { model, x } = kojimaShindo();
  expectSolved(model.solve());
  const found = model.solve({ starts: 20 }).solutions.map((solution) => solution.value(x));
  expectClose(
    found.sort((p, q) => p[0] - q[0]),
    [
      [1, 0, 3, 0],
      [Math.sqrt(6) / 2, 0, 0, 0.5],
    ],
  );
});

it("finds the prices of Dantzig's transport market", () => {
  const cost = mul(0.09, [
    [2.5, 1.7, 1.8],
    [2.5, 1.8, 1.4],
  ]);
  const model = new Model();
  const x = model.vars("x", 2, 3, { lower: 0 });
  const [w, p] = [model.vars("w", 2, { lower: 0 }), model.vars("p", 3, { lower: 0 })];
  model.complementarity(
    cost.map((row, i) => sub(add(w[i], row), p)),
    x,
  );
  model.complementarity(
    sub(
      [350, 600],
      x.map((row) => sum(row)),
    ),
    w,
  );
  model.complementarity(sub(add(x[0], x[1]), [325, 300, 275]), p);
  const result = model.solve();
  expectSolved(result);
  expectClose(result.value({ p, w, cost: dot(cost, x) }), {
    p: [0.225, 0.153, 0.126],
    w: [0, 0],
    cost: 153.675,
  });
});

describe("Braess's network", () => {
  function network(model, toll) {
    const flow = model.vars("flow", 3, { lower: 0 });
    const [upper, middle, lower] = flow;
    const [first, last] = [upper.add(middle).mul(10), lower.add(middle).mul(10)];
    const time = [sum([first, 50, upper]), sum([first, 10, middle, last]), sum([50, lower, last])];
    model.complementarity(sub(add(time, [0, toll, 0]), model.var("cheapest")), flow);
    model.constraint(sum(flow).eq(6));
    return { middle, total: dot(time, flow) };
  }

  it("sends 2(13 − τ)/13 through the shortcut", () => {
    const model = new Model();
    const toll = model.param("toll", 0);
    const { middle, total } = network(model, toll);
    expectClose(model.solve().value(total), 552);
    for (const value of [0, 3, 6.5, 12.9, 13, 20, 1]) {
      toll.set(value);
      const result = model.solve();
      expectSolved(result);
      expectClose(result.value(middle), Math.max(0, (2 * (13 - value)) / 13));
    }
  });

  it("earns most at a toll of 6.5", () => {
    const model = new Model();
    const toll = model.var("toll", { lower: 0 });
    model.maximize(toll.mul(network(model, toll).middle));
    const result = model.solve();
    expectSolved(result, 6.5);
    expectClose(result.value(toll), 6.5);
  });

  it("is quickest when the toll closes the shortcut", () => {
    const model = new Model();
    const toll = model.var("toll", { lower: 0 });
    model.minimize(network(model, toll).total);
    const result = model.solve();
    expectSolved(result, 498);
    expect(result.value(toll)).toBeGreaterThan(13 - 1e-5);
  });
});
