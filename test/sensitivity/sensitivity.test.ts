import fc from "fast-check";
import { expect, test } from "vitest";
import { abs, dot, exp, expr, type Expr, max, Model, type Parameter, type Result, sum } from "../../dsl";
import { expectSolved } from "../support/solved";
import { assertClose, point } from "../autodiff/support";

function solve(model: Model) {
  const result = model.solve();
  expectSolved(result);
  return result;
}

function expectSides(result: Result, of: Expr, parameter: Parameter, left: number, right = left) {
  const report = result.sensitivityReport(of, parameter);
  for (const [found, expected] of [
    [report.left, left],
    [report.right, right],
    [report.value, left === right ? left : NaN],
  ]) {
    if (Number.isNaN(expected)) expect(found, report.message).toBeNaN();
    else assertClose(found, expected, 1e-6, report.message);
  }
  expect(report.kind).toBe(
    left === right ? "two-sided" : [left, right].every(Number.isNaN) ? "undefined" : "one-sided",
  );
  return report.message;
}

test("random nonlinear problems agree with finite differences", () => {
  const property = fc.property(point(9), fc.boolean(), (c, hasObjective) => {
    const model = new Model();
    const p = model.param("p", 0.3);
    const x = model.vars("x", 2);
    const y = model.vars("y", 2, { lower: 0 });
    model.complementarity(expr`2 * ${y[0]} + ${y[0]}^3 + ${c[0]} * ${y[1]} + ${c[1]} * ${x[0]} - ${p}`, y[0]);
    model.complementarity(expr`exp(${y[1]}) + ${y[1]} + ${c[2]} * ${x[1]} * ${p} - 1.1 + ${c[3]}`, y[1]);
    const first = expr`3 * ${x[0]} + sin(${x[1]} * ${p}) + ${c[4]}`;
    const second = expr`3 * ${x[1]} + ${c[5]} * ${y[0]} - ${p}^2`;
    if (hasObjective) {
      model.constraint(first.le(0));
      model.maximize(
        second
          .square()
          .add(x[0].sub(c[6]).square())
          .add(dot(c.slice(7), y).mul(p))
          .neg(),
      );
    } else {
      model.constraint(first.eq(0));
      model.constraint(second.eq(0));
    }
    const watched = sum([...x, ...y]).add(exp(x[0].mul(p)));
    const result = solve(model);
    const { left, right } = result.sensitivityReport(watched, p);
    for (const [step, found] of [
      [-1e-5, left],
      [1e-5, right],
    ]) {
      p.set(0.3 + step);
      const moved = model.solve({ warmStart: result, tolerance: 1e-11 });
      assertClose(found, (moved.value(watched) - result.value(watched)) / step, 1e-3);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 40 });
});

test("Braess's network: the middle route loses 2/13 for each unit of toll, until it is empty", () => {
  const model = new Model();
  const toll = model.param("toll", 5);
  const [upper, middle, lower] = model.vars("flow", 3, { lower: 0 });
  const time = model.var("time");
  model.complementarity(expr`11 * ${upper} + 10 * ${middle} + 50 - ${time}`, upper);
  model.complementarity(
    "shortcut",
    expr`10 * (${upper} + ${lower}) + 21 * ${middle} + 10 + ${toll} - ${time}`,
    middle,
  );
  model.complementarity(expr`11 * ${lower} + 10 * ${middle} + 50 - ${time}`, lower);
  model.constraint(sum([upper, middle, lower]).eq(6));
  const result = solve(model);
  assertClose(result.sensitivity(middle, toll), -2 / 13, 1e-8);
  expectSides(result, toll.mul(middle), toll, (2 * (13 - 10)) / 13);
  toll.set(13);
  expect(expectSides(solve(model), middle, toll, -2 / 13, 0)).toMatch(/one-sided because of shortcut/);
  toll.set(14);
  expectSides(solve(model), middle, toll, 0);
  expectSides(result, middle, toll, -2 / 13);
});

test("Dantzig's market: prices have derivatives although shipments are not unique", () => {
  const model = new Model();
  const freight = model.param("freight", 0.09);
  const distance = [
    [2.5, 1.7, 1.8],
    [2.5, 1.8, 1.4],
  ];
  const ship = distance.map((row) => row.map(() => model.var({ lower: 0 })));
  const rent = model.vars("rent", 2, { lower: 0 });
  const price = model.vars("price", 3, { lower: 0 });
  distance.forEach((row, i) =>
    row.forEach((d, j) => model.complementarity(rent[i].add(freight.mul(d)).sub(price[j]), ship[i][j])),
  );
  [350, 600].forEach((supply, i) => model.complementarity(sum(ship[i]).neg().add(supply), rent[i]));
  [325, 300, 275].forEach((demand, j) =>
    model.complementarity(ship[0][j].add(ship[1][j]).sub(demand), price[j]),
  );
  const result = solve(model);
  [2.5, 1.7, 1.4].forEach((d, j) => expectSides(result, price[j], freight, d));
  expect(expectSides(result, ship[0][0], freight, NaN)).toMatch(/not unique/);
});

test("a curve of minimisers leaves only what is constant along it with a derivative", () => {
  const model = new Model();
  const p = model.param("p", 2);
  const [x, y] = model.vars("x", 2, { start: [1, 3] });
  model.minimize(x.mul(y).sub(p).square());
  const result = solve(model);
  expectSides(result, x, p, NaN);
  expectSides(result, x.mul(y), p, 1);
});

test("redundant rows", () => {
  const model = new Model();
  const [p, q] = [model.param("p", 1), model.param("q", 1)];
  const [x, y] = model.vars("x", 2);
  model.minimize(x.square().add(y.square()));
  model.constraint(x.add(y).eq(p.mul(q)));
  model.constraint(x.add(y).mul(1e4).eq(p.mul(1e4)));
  const result = solve(model);
  expectSides(result, x, p, 0.5);
  expect(expectSides(result, x, q, NaN)).toMatch(/no solution/);
});

test("two limits that meet, and a limit that only touches", () => {
  const model = new Model();
  const p = model.param("p", 1);
  const [x, y] = model.vars("x", 2, { upper: 1 });
  model.constraint(x.le(p));
  model.maximize(x.sub(y.sub(p).square()));
  const result = solve(model);
  expectSides(result, x, p, 1, 0);
  expectSides(result, y, p, 1, 0);
});

test("a linear program at a tie jumps", () => {
  const model = new Model();
  const p = model.param("p", 0);
  const x = model.var("x", { lower: 0, upper: 1 });
  model.minimize(p.mul(x));
  expect(solve(model).sensitivity(x, p)).toBeNaN();
});

test("a pair whose multipliers have the wrong sign for strong stationarity", () => {
  // At p = 0 the origin is a minimum on both branches, but not of the problem without the pair.
  const model = new Model();
  const p = model.param("p", 0);
  const [x, y, z] = model.vars("x", 3);
  model.minimize(x.add(y).sub(z));
  model.constraint(z.le(x.mul(4).add(p)));
  model.constraint(z.le(y.mul(4).add(p)));
  model.complementarity(x, y);
  const result = solve(model);
  expectSides(result, z, p, 1);
  expectSides(result, x, p, 0);
});

test("kinks in the model and in the expression", () => {
  const model = new Model();
  const p = model.param("p", 0);
  const [x, y] = model.vars("x", 2);
  model.constraint(x.eq(p.mul(2)));
  model.constraint(y.eq(max(x, p.mul(-3))));
  const result = solve(model);
  expectSides(result, y, p, -3, 2);
  expectSides(result, abs(x), p, -2, 2);
  expectSides(result, abs(x.sub(1)), p, -2);
  expectSides(result, max(abs(x), p.mul(3)), p, -2, 3);
});

test("infinite curvature at a bound that holds does no harm", () => {
  const model = new Model();
  const p = model.param("p", 1);
  const [x, y] = model.vars("x", 2, { lower: 0 });
  model.minimize(expr`${x}^1.2 + ${p} * ${x} + (${y} - ${p}^2)^2`);
  const result = solve(model);
  expectSides(result, x, p, 0);
  expectSides(result, y, p, 2);
});

test.each([1e-6, 1e6])("units of %d do not matter", (unit) => {
  const model = new Model();
  const p = model.param("p", 2);
  const [x, y] = model.vars("x", 2);
  model.constraint(x.eq(p.mul(unit)));
  model.minimize(y.sub(x.div(unit).mul(3)).square());
  const result = solve(model);
  assertClose(result.sensitivity(x, p) / unit, 1, 1e-6);
  expectSides(result, y, p, 3);
});

test("a long chain of equations is ill-conditioned, not singular", () => {
  const n = 2000;
  const model = new Model();
  const load = model.param("load", 1);
  const u = model.vars("u", n - 1);
  u.forEach((own, i) =>
    model.constraint(
      own
        .mul(2)
        .sub(u[i - 1] ?? 0)
        .sub(u[i + 1] ?? 0)
        .eq(load.div(n * n)),
    ),
  );
  expectSides(solve(model), u[n / 2 - 1], load, 1 / 8);
});
