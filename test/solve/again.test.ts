import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, exp, Model, type Parameter, type Result, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";
import { expectClose, expectSolved } from "../support/solved";

const SIZE = 6;
const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, i) => make(i));

/** Each builds a convex model that is infeasible for a large `need`, and says what is unique in its solutions. */
const CONVEX: Record<string, (model: Model, p: Parameter[], need: Parameter) => (result: Result) => unknown> =
  {
    "a quadratic program"(model, p, need) {
      const x = model.vars("x", SIZE, { lower: 0, upper: 1 });
      model.constraint(sum(x).ge(need));
      model.minimize(
        sum(x, (v, i) =>
          v
            .sub(p[i])
            .square()
            .add(v.sub(x[(i + 1) % SIZE]).square()),
        ),
      );
      return (result) => [result.objective, result.value(x)];
    },
    "a linear program"(model, p, need) {
      const x = model.vars("x", SIZE, { lower: 0, upper: 1 });
      model.constraint([sum(x).ge(need), x[0].add(x[1]).le(1.5), x[1].sub(x[2]).le(p[0].square())]);
      model.maximize(dot(p, x));
      return (result) => result.objective;
    },
    "a model with a ball and exponential costs"(model, p, need) {
      const x = model.vars("x", SIZE, { lower: p[0].square().neg() });
      model.constraint([sum(x, (v) => v.square()).le(5), sum(x).ge(need)]);
      model.minimize(sum(x, (v, i) => exp(v).sub(p[i].mul(v))));
      return (result) => [result.objective, result.value(x)];
    },
    "a monotone market"(model, p) {
      const q = model.vars("q", SIZE, { lower: 0 });
      q.forEach((own, i) => model.complementarity(p[i].add(own.square()).add(own).add(sum(q)).sub(1), own));
      return (result) => result.value(q);
    },
  };

describe("solving again", () => {
  it.each(Object.entries(CONVEX))(
    "gives the verdict and value of a solve from the start: %s",
    (name, build) => {
      const statuses = new Set<string>();
      const property = fc.property(fc.nat(), (seed) => {
        const random = randomStream(seed, 0);
        const [follows, isTold, cold] = times(3, () => {
          const model = new Model();
          const read = build(model, model.params(times(SIZE, () => 1)), model.param(1));
          return { model, read };
        });
        let values = times(SIZE + 1, () => 1);
        let last = isTold.model.solve();
        for (let move = 0; move < 8; move++) {
          // Small moves, which a solve follows by itself, alternate with moves across the active sets and beyond them.
          values = values.map((value, k) =>
            move % 2 ? value * (0.95 + 0.1 * random()) : k < SIZE ? 6 * random() - 3 : 8 * random(),
          );
          for (const { model } of [follows, isTold, cold]) model.set(model.parameters, values);
          const fresh = cold.model.solve({ warmStart: false });
          last = isTold.model.solve({ warmStart: last });
          statuses.add(fresh.status);
          for (const [{ read }, result] of [
            [follows, follows.model.solve()],
            [isTold, last],
          ] as const) {
            expect(result.status).toBe(fresh.status);
            if (fresh.status !== "solved") continue;
            expectSolved(result);
            expectClose(read(result), cold.read(fresh), 1e-5);
          }
        }
      });
      fc.assert(property, { seed: 1, numRuns: 4 });
      expect([...statuses].sort()).toEqual(name.includes("market") ? ["solved"] : ["infeasible", "solved"]);
    },
  );

  it("takes one Newton step for a quadratic model whose active set stays", () => {
    const model = new Model();
    const p = model.params([2, 0.5, 0.4, -3, 0.6, 0.3]);
    CONVEX["a quadratic program"](model, p, model.param(2.5));
    model.solve();
    p[1].set(0.52);
    expect(model.solve().iterations).toBe(1);
  });

  it("moves to the next vertex of a linear program by a ratio test", () => {
    const model = new Model();
    const price = model.param(0.98);
    const [x, y] = model.vars("x", 2, { lower: 0, upper: 3 });
    model.constraint(x.add(y).le(4));
    model.maximize(x.mul(price).add(y));
    expectClose(model.solve().value([x, y]), [1, 3]);
    price.set(1.02);
    const result = model.solve();
    expectClose(result.value([x, y]), [3, 1]);
    expect(result.history.every(({ phase }) => phase === "finish")).toBe(true);
  });

  it("leaves a minimum that has become a maximum, though the last factors would still serve", () => {
    const model = new Model();
    const bend = model.param(1.01);
    const x = model.var("x", { lower: -1, upper: 1 });
    model.minimize(x.square().mul(bend.sub(1)));
    model.solve();
    for (const value of [1.02, 1.03]) {
      bend.set(value);
      expectClose(model.solve().value(x), 0);
    }
    bend.set(0.97);
    expectSolved(model.solve(), -0.03);
  });

  it("returns to the first answer with the first parameters, though the branch was lost between", () => {
    const model = new Model();
    const tilt = model.param(1);
    const x = model.var("x", { lower: 0, upper: 1, start: 0 });
    // Both bounds are minima at first. Above a tilt of 1.05 only the upper one is.
    model.minimize(x.mul(tilt.sub(1.05)).neg().sub(x.square().div(20)));
    const answers = [1, 1.09, 1].map((value) => (tilt.set(value), model.solve().value(x)));
    expectClose(answers, [0, 1, 0]);
  });

  it("gives each result arrays of its own", () => {
    const model = new Model();
    const target = model.param(2);
    const x = model.var("x");
    const cap = model.constraint(x.add(exp(x)).le(1));
    model.minimize(x.sub(target).square());
    const targets = [2, 2.01, 2.02, 2.03];
    const results = targets.map((value) => (target.set(value), model.solve()));
    expectClose(
      results.map((result) => result.value(target)),
      targets,
    );
    expectClose(
      results.map((result) => -result.dual(cap)),
      targets,
    );
  });

  it("stays with Newton's method while firms enter a market and leave it", () => {
    const firms = 200;
    const random = randomStream(1, 0);
    const model = new Model();
    const costs = model.params(times(firms, (i) => 10 + (30 * i) / firms));
    const q = model.vars("q", firms, { lower: 0, start: 1 });
    const price = exp(sum(q).div(-10 * firms)).mul(60);
    q.forEach((x, i) =>
      model.complementarity(costs[i].add(x.square().div(10)).sub(price.mul(x.div(-10 * firms).add(1))), x),
    );
    model.solve();
    for (const cost of costs) cost.set(cost.value * (0.95 + 0.1 * random()));
    const result = model.solve();
    expectSolved(result);
    expect(new Set(result.history.map(({ phase }) => phase))).toEqual(new Set(["finish"]));
    expect(result.iterations).toBeLessThanOrEqual(9);
  });
});
