import { describe, expect, it } from "vitest";
import { abs, dot, expr, Model, ModelError } from "../../dsl";
import { folderWith, orthant } from "../cli/support";

const REPLACE = { replace: true };

/** Moore and Bard (1990), example 1: the optimum is −22, at x = y = 2. */
function mooreBard() {
  const model = new Model();
  const follower = model.player("follower");
  const whole = { integer: true, lower: 0, upper: 10 };
  const [x, y] = [model.var("x", whole), follower.var("y", whole)];
  const room = model.param("room", 10);
  const limit = follower.constraint("limit", expr`${x} + 2 * ${y} <= ${room}`);
  follower.constraint([
    expr`-25 * ${x} + 20 * ${y} <= 30`,
    expr`2 * ${x} - ${y} <= 15`,
    expr`2 * ${x} + 10 * ${y} >= 15`,
  ]);
  follower.minimize(y);
  model.minimize(expr`-${x} - 10 * ${y}`);
  return { model, follower, x, y, room, limit };
}

/** The follower takes as many whole units as fit in x, which the leader chooses freely from 0 to 2.5. */
function rounding() {
  const model = new Model();
  const follower = model.player("follower");
  const [x, y] = [model.var("x", { lower: 0, upper: 2.5 }), follower.var("y", { integer: true, lower: 0 })];
  follower.constraint(y.le(x));
  follower.maximize(y);
  return { model, x, y };
}

/** The leader removes items from a knapsack that the follower then packs. */
function knapsack(n: number) {
  const model = new Model();
  const packer = model.player("packer");
  const numbers = (factor: number) => Array.from({ length: n }, (_, k) => 1 + ((factor * (k + 3) ** 2) % 97));
  const [cut, take] = [model.vars("cut", n, { binary: true }), packer.vars("take", n, { binary: true })];
  packer.constraint([dot(numbers(7), take).le(12 * n), take.map((t, k) => t.add(cut[k]).le(1))]);
  packer.maximize(dot(numbers(5), take));
  model.constraint(dot(numbers(11), cut).le(10 * n));
  model.minimize(dot(numbers(13), take));
  return model;
}

describe("a model with an integer follower", () => {
  it("is proven by solveGlobal, and only checked by solve and solveAsync", async () => {
    const { model, x, y } = mooreBard();
    const results = [await model.solveGlobal(), model.solve(), await model.solveAsync()];
    for (const result of results) {
      expect([result.status, result.value([x, y])]).toEqual(["solved", [2, 2]]);
      expect(result.gaps).toEqual([{ name: "follower", gap: 0, proven: true }]);
    }
    expect(results.map(({ proven, bound }) => [proven, bound])).toEqual([
      [true, -22],
      [undefined, undefined],
      [undefined, undefined],
    ]);
  });

  it("follows its parameters, also in a bound", async () => {
    const { model, x, y, room } = mooreBard();
    room.set(5.5);
    expect((await model.solveGlobal()).value([x, y])).toEqual([1, 2]);
    room.set(10);
    y.set({ upper: model.param("most", 1) });
    expect(model.solve().value([x, y])).toEqual([8, 1]);
  });

  it("is saved as version 3, and opens in the library and the command", async () => {
    const { model } = mooreBard();
    const copy = Model.fromJSON(JSON.stringify(model));
    expect([copy.toJSON(), copy.toJSON().version]).toEqual([model.toJSON(), 3]);
    const path = folderWith({ "a.json": JSON.stringify(copy) });
    for (const flags of [
      ["--global", "--out", path("a.sol")],
      ["--report", path("a.html")],
    ]) {
      const { code, out } = await orthant(["solve", path("a.json"), "--json", ...flags]);
      expect([code, JSON.parse(out).objective]).toEqual([0, -22]);
    }
  });

  it("may have a leader with kinks, a convex objective and continuous variables of its own", async () => {
    const { model, x, y } = mooreBard();
    const z = model.var("z");
    // The replies are y = 2 to x = 1 and 2, and y = 1 to x = 3 … 8.
    model.constraint(z.le(y));
    model.minimize(expr`(${z} - 3)^2 + ${abs(x.sub(4))}`, REPLACE);
    for (const result of [await model.solveGlobal(), model.solve()]) {
      expect(result.value([x, y, z])).toEqual([2, 2, expect.closeTo(2, 5)]);
      expect(result.proven).not.toBe(false);
    }
  });

  it("may have any function of bounded integers, at either level", async () => {
    const { model, follower, x, y } = mooreBard();
    // From x = 3 on the follower wants the largest y, which is 3, 3, 2, 2, 1 and 1. The leader's x = 5 gets −3.19.
    follower.minimize(y.mul(expr`1 - log(${x})`), REPLACE);
    model.minimize(expr`(${x} - 5.2)^4 + ${x} * ${y} * ${y} / 10 - 3 * sqrt(${y} + 1)`, REPLACE);
    const result = await model.solveGlobal();
    expect([result.proven, result.value([x, y])]).toEqual([true, [5, 2]]);
    expect(result.objective).toBeCloseTo(0.2 ** 4 + 2 - 3 * Math.sqrt(3), 9);
  });

  it("gets a point and a bound where such a function has a continuous argument", async () => {
    const { model, x, y } = mooreBard();
    const z = model.var("z", { lower: -2, upper: 2 });
    model.minimize(expr`exp(${z}) - ${y} * ${z} - ${x} - 10 * ${y}`, REPLACE);
    const result = await model.solveGlobal({ maxIterations: 300 });
    expect(result.value([x, y, z])).toEqual([2, 2, expect.closeTo(Math.LN2, 5)]);
    expect(result.bound).toBeLessThanOrEqual(-20 - 2 * Math.LN2);
  });

  it("may have a continuous follower beside it", async () => {
    const { model, x, y } = mooreBard();
    const other = model.player("other");
    const w = other.var("w", { lower: 0 });
    other.minimize(expr`(${w} - ${x} + 4)^2`);
    model.minimize(expr`-${x} - 10 * ${y} - 2 * ${w}`, REPLACE);
    const result = await model.solveGlobal();
    expect([result.proven, result.value([x, y, w])]).toEqual([true, [8, 1, expect.closeTo(4)]]);
    expect(result.gaps?.map(({ name }) => name)).toEqual(["follower", "other"]);
  });

  it("needs no leader", () => {
    const model = new Model();
    const packer = model.player("packer");
    const take = packer.vars("take", 3, { binary: true });
    packer.constraint(dot([3, 4, 5], take).le(7));
    packer.maximize(dot([4, 4, 7], take));
    expect(model.solve().value(take)).toEqual([1, 1, 0]);
  });

  it.each([1e3, 1e6, 1e9])("is not misled by a big M of %d", async (big) => {
    const model = new Model();
    const follower = model.player("follower");
    const allowed = model.var("allowed", { binary: true });
    const [on, flow] = [follower.var("on", { binary: true }), follower.var("flow", { lower: 0, upper: 5 })];
    follower.constraint([flow.le(on.mul(big)), flow.le(allowed.mul(big))]);
    follower.maximize(flow.sub(on.mul(4)));
    model.minimize(expr`${flow} - 3 * ${allowed} - ${on}`);
    const result = await model.solveGlobal();
    expect([result.proven, result.value([allowed, on, flow])]).toEqual([true, [0, 0, 0]]);
  });

  it("tells apart costs of a billion that differ by 1", async () => {
    const model = new Model();
    const follower = model.player("follower");
    const [a, b] = follower.vars("pick", 2, { binary: true });
    follower.constraint(a.add(b).eq(1));
    follower.minimize(dot([1e9, 1e9 + 1], [a, b]));
    model.maximize(b);
    expect(await model.solveGlobal()).toMatchObject({ proven: true, objective: 0 });
  });

  it("is infeasible if the follower's objective has no limit", async () => {
    const { model, follower, y } = mooreBard();
    follower.minimize(y.sub(follower.var("more", { integer: true, lower: 0 })), REPLACE);
    const { status, proven, message } = await model.solveGlobal();
    expect([status, proven, message]).toEqual(["infeasible", true, expect.stringContaining("without limit")]);
  });

  it("is not called solved where the leader can move the follower without end", async () => {
    const { model, x, y } = rounding();
    x.set({ integer: true, upper: Infinity });
    model.maximize(y);
    expect(await model.solveGlobal()).toMatchObject({ status: "stalled", proven: false, bound: Infinity });
  });
});

describe("a continuous leader in a follower's constraints", () => {
  it("gets no proof of a supremum that is not attained", async () => {
    const { model, x, y } = rounding();
    model.maximize(x.sub(y));
    const result = await model.solveGlobal();
    expect(result).toMatchObject({ status: "solved", proven: false, bound: expect.closeTo(1, 9) });
    expect(result.message).toContain('may not be attained, since the least change of "x"');
    expect(result.objective).toBeCloseTo(1, 3);
    expect(Math.floor(result.value(x) + 1e-6)).toBe(result.value(y));
  });

  it("gets one where the gap closes", async () => {
    const { model, x, y } = rounding();
    model.maximize(y.mul(3).sub(x));
    expect(await model.solveGlobal()).toMatchObject({ proven: true, objective: expect.closeTo(4) });
  });
});

describe("a search over an integer follower", () => {
  it("reports its progress, and keeps a checked point and a bound when it is stopped", async () => {
    const controller = new AbortController();
    const bounds: number[] = [];
    const result = await knapsack(60).solveGlobal({
      signal: controller.signal,
      onProgress: ({ objective, bound }) => {
        if (objective === undefined || bound === undefined) return;
        bounds.push(bound);
        controller.abort();
      },
    });
    expect(result).toMatchObject({ status: "stopped", proven: false, gaps: [{ gap: 0, proven: true }] });
    expect(bounds[0]).toBeLessThanOrEqual(result.bound!);
    expect(result.bound).toBeLessThan(result.objective);
  });

  it("ends at a time limit", async () => {
    const result = await knapsack(60).solveGlobal({ timeLimit: 0.3 });
    expect([result.proven, result.message]).toEqual([false, expect.stringContaining("time limit")]);
  });
});

describe("what an integer follower rules out", () => {
  const refusal = (action: (parts: ReturnType<typeof mooreBard>) => unknown) => async () =>
    action(mooreBard());
  it.each<[string, () => Promise<unknown>]>([
    [
      "no dual for follower.limit",
      refusal(({ model, limit }) => (model.maximize(limit.dual, REPLACE), model.solve())),
    ],
    ["no dual for follower.limit", refusal(({ model, limit }) => model.solve().dual(limit))],
    ["no dual for follower.y", refusal(({ model, y }) => model.solve().dual(y))],
    ["no sensitivities", refusal(({ model, x, room }) => model.solve().sensitivity(x, room))],
    [
      "as in (a * b) * y",
      refusal(({ model, follower, x, y }) => (follower.minimize(y.mul(x).mul(x), REPLACE), model.solve())),
    ],
    ["cannot be listed", refusal(({ model }) => model.solveAll())],
    ["follower.y is integer", refusal(({ model }) => model.toNl())],
    [
      "and its objective is not",
      refusal(({ model, follower, y }) => (follower.minimize(y.square(), REPLACE), model.solve())),
    ],
    [
      "and follower.bend is not",
      refusal(({ model, follower, y }) => (follower.constraint("bend", abs(y).le(9)), model.solve())),
    ],
    [
      '"rival" cannot depend on follower.y: among such rivals an equilibrium need not exist',
      refusal(({ model, y }) => {
        const rival = model.player("rival");
        rival.minimize(rival.var("q").sub(y).square());
        return model.solve();
      }),
    ],
  ])("is refused with the reason: %s", async (reason, action) => {
    await expect(action()).rejects.toThrow(ModelError);
    await expect(action()).rejects.toThrow(reason);
  });
});
