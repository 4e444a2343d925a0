import { describe, expect, it } from "vitest";
import {
  abs,
  dot,
  exp,
  expr,
  ifElse,
  log,
  logSumExp,
  Model,
  norm,
  piecewise,
  sqrt,
  sub,
  sum,
  xLogX,
} from "../../dsl";
import { problemOf } from "../../dsl/internals";
import { prepareFunctions } from "../../src/compile/functions";
import { Forms } from "../../src/local/forms";
import { expectClose, expectSolved } from "../support/solved";

const discounted = (model: Model, upper: number, integer = false) => {
  const q = model.var("q", { lower: 90, upper, integer });
  return { q, cost: ifElse(q.ge(100), q.mul(8), q.mul(10)) };
};

describe("logSumExp", () => {
  it.each([0, 800, -5000])("is read from its plain spelling, at %d", (shift) => {
    const model = new Model();
    const x = model.var("x");
    const total = log(
      exp(x.add(shift))
        .mul(4)
        .add(exp(x.neg().add(shift))),
    );
    model.minimize(total);
    const result = model.solve();
    expect(result.status).toBe("solved");
    expectClose(result.value([x, total.sub(shift)]), [-Math.LN2, Math.log(4)]);
    expectClose(result.objective - shift, Math.log(4));
  });

  it("of many terms has a Hessian that grows in step with them", () => {
    const model = new Model();
    const x = model.vars("x", 1000);
    model.constraint(sum(x).eq(0));
    model.minimize(logSumExp(x.map((v, j) => v.add(j % 2 ? 3 : -3))));
    expectSolved(model.solve(), Math.log(1000));
    expect(new Forms(problemOf(model)).lowered.evaluator.hessianPattern.row.length).toBeLessThan(5000);
  });
});

describe("norm", () => {
  it("drops the small ones of many groups, with a Hessian that grows in step with them", () => {
    const model = new Model();
    const w = model.vars("w", 1000, 3);
    // Each group shrinks by a length of 1, and (1, 2, 2) has the length 3.
    const scale = (g: number) => (g % 2 ? 1 : 0.25);
    const data = (g: number) => [1, 2, 2].map((value) => value * scale(g));
    model.minimize(
      sum(w, (v, g) =>
        sum(sub(v, data(g)), (e) => e.square())
          .div(2)
          .add(norm(v)),
      ),
    );
    const result = model.solve();
    expectSolved(result);
    expectClose(
      result.value([w[0], w[999]]),
      [
        [0, 0, 0],
        [2 / 3, 4 / 3, 4 / 3],
      ],
      1e-9,
    );
    expect(new Forms(problemOf(model), true).lowered.evaluator.hessianPattern.row.length).toBeLessThan(
      15_000,
    );
  });

  it("is not called solved at zero where one direction leads down", () => {
    const model = new Model();
    const pull = model.param("pull", 0.5);
    const w = model.vars("w", 2);
    model.minimize(
      norm(w)
        .add(sum(w, (v) => v.square()).div(2))
        .sub(w[1].mul(pull)),
    );
    expectClose(model.solve().value(w), [0, 0], 1e-12);
    pull.set(1.01);
    expectClose(model.solve().value(w), [0, 0.01]);
  });

  it("in its plain spelling may define a variable", () => {
    const model = new Model();
    const [x, y, d] = model.vars("v", 3, { start: 1 });
    model.constraint(d.eq(sqrt(x.square().add(y.square().mul(4)))));
    model.minimize(expr`${d} + (${x} - 0.3)^2 + (${y} - 0.5)^2`);
    expectSolved(model.solve(), 0.34);
  });

  it("holds two Nash players together", () => {
    const model = new Model();
    const players = [model.player(), model.player()];
    const x = players.map((player) => player.vars("x", 2));
    const homes = [
      [0, 0],
      [3, 4],
    ];
    const pull = model.param("pull", 1);
    players.forEach((player, i) =>
      player.minimize(
        sum(sub(x[i], homes[i]), (e) => e.square())
          .div(2)
          .add(norm(sub(x[i], x[1 - i])).mul(pull)),
      ),
    );
    expectClose(model.solve().value(x), [
      [0.6, 0.8],
      [2.4, 3.2],
    ]);
    pull.set(3);
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(norm(sub(x[0], x[1]))), 0);
  });
});

it("xLogX may be held at zero by the constraints", () => {
  const model = new Model();
  const x = model.vars("x", 3, { lower: 0 });
  model.constraint([sum(x).eq(1), x[0].add(x[1]).eq(1)]);
  model.minimize(sum(x, (v) => xLogX(v)));
  expectSolved(model.solve(), -Math.LN2);
});

it("piecewise leaves the dual of a bound to its variable, and moves with its heights", () => {
  const model = new Model();
  const [q, top] = [model.var("q", { lower: 0, upper: 5 }), model.param("top", 14)];
  const revenue = piecewise(q, [
    [0, 0],
    [2, 10],
    [6, top],
  ]);
  model.maximize(revenue);
  const result = model.solve();
  expectSolved(result, 13);
  expectClose([result.dual(q), result.sensitivity(revenue, top)], [1, 0.75]);
});

it("a follower's curve that is not convex is named", () => {
  const model = new Model();
  const [price, seller] = [model.var("price", { lower: 0, upper: 10 }), model.player("seller")];
  const q = seller.var("q", { lower: 0, upper: 9 });
  seller.maximize(
    price.mul(q).sub(
      piecewise(q, [
        [0, 0],
        [3, 15],
        [7, 19],
        [9, 33],
      ]),
    ),
  );
  model.maximize(price.neg().add(8).mul(q));
  expect(model.check()).toEqual([expect.stringMatching(/^piecewise\(seller.q, .* "seller" is not convex/)]);
  // The seller breaks even on 7 units at the price 19/7.
  const result = model.solve();
  expectSolved(result, 37);
  expect(result.message).toContain("is not convex");
});

describe("ifElse", () => {
  it("that jumps is approached from the side that it reports", async () => {
    const model = new Model();
    const { q, cost } = discounted(model, 110);
    model.maximize(cost);
    for (const result of [model.solve(), await model.solveGlobal()]) {
      expectSolved(result, 1000);
      expect(result.value(q)).toBeLessThan(100);
    }
  });

  it("takes no value from a side that the constraints leave empty", async () => {
    const model = new Model();
    const q = sum(model.vars("q", 2, { lower: 0, upper: 55 }));
    model.constraint(q.ge(100));
    model.maximize(ifElse(q.ge(100), q.mul(8), q.mul(10)));
    expectSolved(model.solve(), 880);
    expectSolved(await model.solveGlobal(), 880);
  });

  it("takes no value from inside its jump", async () => {
    const model = new Model();
    model.constraint(ifElse(model.var("x").ge(1), 5, 0).eq(2));
    expect(model.solve().status).toBe("infeasible");
    expect(await model.solveGlobal()).toMatchObject({ status: "infeasible", proven: true });
  });

  it("over whole numbers is exact", async () => {
    const model = new Model();
    model.maximize(discounted(model, 110, true).cost);
    expect(await model.solveGlobal()).toMatchObject({ objective: 990, proven: true });
  });

  it("whose branches meet needs no whole decision", () => {
    const model = new Model();
    const x = model.var("x", { start: 5 });
    const huber = (a: number) =>
      ifElse(abs(x.sub(a)).le(1), x.sub(a).square().div(2), abs(x.sub(a)).sub(0.5));
    model.minimize(sum([0, 0.5, 1, 10], huber));
    expect(prepareFunctions(problemOf(model)).switches).toEqual([]);
    expectClose(model.solve().value(x), 5 / 6);
  });

  it("whose branches meet at some points only is a jump", async () => {
    const model = new Model();
    const [x, y] = model.vars("v", 2, { lower: 0, upper: 100 });
    model.minimize(ifElse(x.ge(50), expr`-max(${y} - 90, 0)`, 0).add(x.div(10)));
    expectSolved(await model.solveGlobal(), -5);
  });

  it("may follow a parameter into a branch that had no value", () => {
    const model = new Model();
    const [p, x] = [model.param("p", -2), model.var("x")];
    model.minimize(ifElse(p.ge(0), x.sub(sqrt(p)), x.sub(p)).square());
    expectClose(model.solve().value(x), -2);
    p.set(4);
    expectClose([model.solve().value(x), model.solve().sensitivity(x, p)], [2, 0.25]);
  });

  it("in a follower keeps a branch that only the leader's constraints rule out", async () => {
    const model = new Model();
    const [bonus, worker] = [model.var("bonus", { lower: 0, upper: 5 }), model.player("worker")];
    const effort = worker.var("effort", { lower: 0, upper: 3 });
    // The first unit of effort costs 4 and each further one 1, so all three pay only from a bonus of 2.
    worker.maximize(bonus.mul(effort).sub(ifElse(effort.ge(1), effort.add(3), effort.mul(4))));
    model.constraint(effort.ge(2));
    model.minimize(bonus);
    expectSolved(await model.solveGlobal({ timeLimit: 20 }), 2);
  });

  it("in a follower may jump in the leader's variables, and not in its own", async () => {
    const model = new Model();
    const [price, buyer] = [model.var("price", { lower: 0, upper: 9 }), model.player("buyer")];
    const q = buyer.var("q", { lower: 0 });
    buyer.minimize(
      q
        .sub(10)
        .square()
        .div(2)
        .add(ifElse(price.le(4), price, price.add(3)).mul(q)),
    );
    model.maximize(dot([price], [q]));
    expectSolved(await model.solveGlobal(), 24);
    buyer.minimize(ifElse(q.ge(3), 1, 5).add(q), { replace: true });
    expect(() => model.solve()).toThrow(
      'An ifElse in the problem of "buyer" may jump where buyer.q - 3 is 0',
    );
  });
});
