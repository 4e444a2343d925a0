import { describe, expect, it } from "vitest";
import { bidding } from "../../bench/global/bidding";
import { tolls } from "../../bench/global/tolls";
import { dot, expr, Model, relu, sum } from "../../dsl";
import { provenBound, provesInfeasible } from "../../src/global/proof/certificate";
import { expectClose, expectSolved } from "../support/solved";

async function expectProven(model: Model, best: number) {
  const result = await model.solveGlobal();
  expect([result.status, result.proven]).toEqual(["solved", true]);
  for (const value of [result.objective, result.bound!])
    expect(Math.abs(value - best)).toBeLessThanOrEqual(1e-6 * (Math.abs(best) || 1));
  return result;
}

describe("products that strong duality makes linear", () => {
  it.each([
    ["price times quantity", bidding(1, 6, 1)],
    ["price times quantity in separate hours", bidding(2, 3, 4)],
    ["toll times flow", tolls(1, 3, 3, 2)],
  ])("%s has the optimum of a big-M MILP, also from a .nl file", async (_, { model, milp }) => {
    const best = -(await milp().solve(60));
    expect(best).toBeGreaterThan(0);
    await expectProven(model(), best);
    await expectProven(Model.fromNl(model().toNl()), best);
  });

  it("leave a convex cost where the follower's is quadratic", async () => {
    // Against a rival with marginal cost 10 + g, the firm sells q at 110 − q: the best is q = 45 at a cost of 20.
    const model = new Model();
    const offer = model.var({ lower: 0 });
    const operator = model.player();
    const [q, g] = operator.vars(2, { lower: 0 });
    operator.minimize(expr`${offer} * ${q} + 10 * ${g} + ${g}^2 / 2`);
    const price = operator.constraint(q.add(g).eq(100)).dual;
    model.maximize(price.sub(20).mul(q));
    await expectProven(model, 45 * 45);
  });
});

describe("other products", () => {
  it("are bounded by their envelopes: Haverly's pooling problem", async () => {
    const model = new Model();
    const [a, b, poolX, poolY, cX, cY] = model.vars(6, { lower: 0 });
    const sulphur = model.var({ lower: 1, upper: 3 });
    const [x, y] = [poolX.add(cX), poolY.add(cY)];
    model.constraint([a.add(b).eq(poolX.add(poolY)), x.le(100), y.le(200)]);
    model.constraint(sulphur.mul(poolX.add(poolY)).eq(a.mul(3).add(b)));
    model.constraint(sulphur.mul(poolX).add(cX.mul(2)).le(x.mul(2.5)));
    model.constraint(sulphur.mul(poolY).add(cY.mul(2)).le(y.mul(1.5)));
    model.maximize(dot([9, 15, -6, -16, -10, -10], [x, y, a, b, cX, cY]));
    await expectProven(model, 400);
  });

  it("are cut down to an optimum inside the box", async () => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    model.constraint(x.add(y.mul(2)).le(10));
    model.maximize(x.mul(y));
    await expectProven(model, 12.5);
  });

  it("give no proof under a follower whose optimum may have no multipliers", async () => {
    // At x = 0 the follower's only choice is y = 0, which the conditions miss.
    const model = new Model();
    const x = model.var({ lower: 0, upper: 1 });
    const follower = model.player();
    const y = follower.var({ lower: -1, upper: 1 });
    follower.constraint(y.square().le(x));
    follower.minimize(y);
    model.minimize(x);
    const { proven, bound } = await model.solveGlobal({ maxIterations: 200 });
    expect([proven, bound]).toEqual([false, -Infinity]);
  });
});

describe("a ReLU network", () => {
  it("has the least output of all the corners of its one input", async () => {
    const slopes = [1.5, -2, 0.7, -1.1, 2.4, -0.6];
    const shifts = [0.3, 0.5, -0.2, -0.4, -1.3, 0.1];
    const weights = [1, -0.8, -2.5, 2, 0.9, -1.2];
    const output = (x: number) =>
      weights.reduce((total, w, k) => total + w * Math.max(0, slopes[k] * x + shifts[k]), 0);
    const model = new Model();
    const x = model.var({ lower: -1, upper: 1 });
    model.minimize(sum(weights, (w, k) => relu(x.mul(slopes[k]).add(shifts[k])).mul(w)));
    await expectProven(
      model,
      Math.min(...[-1, 1, ...shifts.map((shift, k) => -shift / slopes[k])].map(output)),
    );
  });
});

describe("a proof drops no coefficient", () => {
  it.each([1e-9, 1e-13])("of a row: %d", async (tilt) => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    model.constraint([x.sub(y).ge(1), x.le(y.mul(1 + tilt))]);
    model.minimize(y);
    const result = await model.solveGlobal({ maxIterations: 200 });
    expect(result.bound).toBeLessThanOrEqual(1.01 / tilt);
    expect(result.conflict?.proven).not.toBe(true);
  });

  it.each([1e-9, 1e-14])("of a follower's objective: %d", async (interest) => {
    const model = new Model();
    const follower = model.player();
    const [y, z] = follower.vars(2, { lower: 0, upper: [Infinity, 1] });
    follower.constraint(y.le(1 / interest));
    follower.maximize(z.add(y.mul(interest)));
    model.minimize(y.add(model.var({ lower: 0, upper: 1 })));
    await expectProven(model, 1 / interest);
  });

  it("of a Hessian", async () => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0, upper: 1e6 });
    model.minimize(expr`(${x} - ${y})^2 - 1e-12 * ${x}^2`);
    expect((await model.solveGlobal({ maxIterations: 200 })).bound).toBeLessThanOrEqual(-0.99);
  });

  it("whatever multipliers a solver offers", () => {
    // x − y ≥ 1 and x − (1 + tilt)·y ≤ 0, over x, y ≥ 0.
    const program = (tilt: number) => ({
      rows: [-1, -1 - tilt].map((b) => ({ indices: [0, 1], values: [1, b] })),
      cost: Float64Array.of(0, 1),
      curvature: [],
    });
    const bounds = { lower: [0, 0, 1, -Infinity], upper: [Infinity, Infinity, Infinity, 0] };
    expect(provesInfeasible(program(0), bounds, Float64Array.of(1, -1 + 1e-10))).toBe(true);
    expect(provesInfeasible(program(1e-12), bounds, Float64Array.of(1, -1))).toBe(false);
    const boundFrom = (...duals: number[]) =>
      provenBound(program(0.5), bounds, Float64Array.from(duals), Float64Array.of(3, 2), 2);
    expectClose([boundFrom(2, -2), boundFrom(1, -1)], [2, 1]);
    expect(boundFrom(3, -3)).toBe(-Infinity);
  });
});

describe("independent blocks", () => {
  it("take each the best of several starts", () => {
    const model = new Model();
    const x = model.vars(12, { lower: -2, upper: 2, start: 1 });
    model.minimize(sum(x, (v) => expr`(${v}^2 - 1)^2 - ${v} / 2 * (${v}^2 - 3)`));
    // Each term has its valleys at ±1, with the values ±1.
    expectSolved(model.solve({ starts: 25 }), -12);
  });

  it("make the whole infeasible if one is, and unbounded only if none is", async () => {
    const model = new Model();
    const [x, y, z] = model.vars(3);
    model.complementarity("either", x, y);
    const floor = model.param("floor", 0);
    model.constraint("both", [x.ge(floor), y.ge(floor)]);
    model.minimize(z);
    expect(await model.solveGlobal()).toMatchObject({ status: "unbounded", proven: true });
    floor.set(1);
    expect(await model.solveGlobal()).toMatchObject({ status: "infeasible", proven: true });
  });
});
