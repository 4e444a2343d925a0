import { describe, expect, it } from "vitest";
import { abs, dot, expr, Model, type Progress, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

/** A knapsack whose choices are made binary by pairs. */
function knapsack(weights: number[], values: number[], capacity: number) {
  const model = new Model();
  const x = model.vars("x", weights.length);
  model.complementarity(
    x,
    x.map((choice) => choice.neg().add(1)),
  );
  model.constraint(dot(weights, x).le(capacity));
  model.maximize(dot(values, x));
  return model;
}

/** Even weights and an odd capacity: no bound closes before nearly every branch is seen. */
const hardKnapsack = () => knapsack(Array(41).fill(2), Array(41).fill(1), 41);

describe("solveGlobal", () => {
  it("proves the optimum that dynamic programming gives", async () => {
    const weights = Array.from({ length: 16 }, (_, i) => 3 + ((i * 7) % 11));
    const values = weights.map((weight, i) => weight + ((i * 5) % 4));
    const best = Array(51).fill(0);
    weights.forEach((weight, i) => {
      for (let room = 50; room >= weight; room--)
        best[room] = Math.max(best[room], best[room - weight] + values[i]);
    });
    const result = await Model.fromNl(knapsack(weights, values, 50).toNl()).solveGlobal();
    expectSolved(result, best[50]);
    expect(result.proven).toBe(true);
    expectClose([result.bound, result.gap], [best[50], 0]);
  });

  it.each([1e-8, 1, 1e8])("proves a quadratic optimum at the scale %d", async (scale) => {
    const model = new Model();
    const [x, y] = [model.var({ start: 1 }), model.var({ start: 0 })];
    model.complementarity(x, y);
    model.minimize(expr`${scale} * ((${x} - 1)^2 + (${y} - 1.5)^2)`);
    const result = await model.solveGlobal();
    expect([result.status, result.proven]).toEqual(["solved", true]);
    expectClose(result.value([x, y]), [0, 1.5]);
  });

  it("needs no bound on the multipliers, however large they are", async () => {
    const model = new Model();
    const follower = model.player();
    const [x, y] = [model.var({ lower: 0, upper: 2 }), follower.var({ lower: 0 })];
    follower.minimize(y);
    const row = follower.constraint(expr`${x} - 1e-5 * ${y} <= 1`);
    model.maximize(x.add(y));
    const result = await model.solveGlobal();
    expectSolved(result, 100_002);
    expect(result.proven).toBe(true);
    expectClose(result.dual(row), -1e5);
  });

  it("proves infeasibility, and names only what conflicts", async () => {
    const model = new Model();
    const [x, y, z] = model.vars(3);
    model.complementarity("either", x, y);
    model.constraint("total", x.add(y).eq(3));
    model.constraint("close", expr`-1 <= ${x} - ${y} <= 1`);
    model.constraint("aside", z.ge(1));
    const result = await model.solveGlobal();
    expect([result.status, result.proven, result.conflict?.proven]).toEqual(["infeasible", true, true]);
    expect([...(result.conflict?.names ?? [])].sort()).toEqual(["close", "either", "total"]);
  });

  it.each([false, true])(
    "finds an unbounded branch behind a local optimum (quadratic: %s)",
    async (quadratic) => {
      const model = new Model();
      const [x, y] = [model.var("x", { upper: 1, start: 1 }), model.var("y", { start: 0 })];
      model.complementarity(x, y);
      model.minimize(expr`${quadratic ? 1 : 0} * ${x}^2 - 100 * ${x} - 0.01 * ${y}`);
      const result = await model.solveGlobal();
      expect([result.status, result.bound]).toEqual(["unbounded", -Infinity]);
      expect(result.message).toContain('"y"');
    },
  );

  it("proves a maximum of kinks", async () => {
    const model = new Model();
    const x = model.vars(4, { lower: -1, upper: 2 });
    model.maximize(sum(x.map((v, i) => abs(v.sub(i / 2)))));
    const result = await model.solveGlobal();
    expectSolved(result, 2 + 1.5 + 2 + 2.5);
    expect(result.proven).toBe(true);
  });

  it("searches a nonlinear model without claiming a proof", async () => {
    const model = new Model();
    const x = model.var({ lower: -2, upper: 2, start: 1 });
    model.minimize(expr`3 * ${x}^4 + 4 * ${x}^3 - 12 * ${x}^2`);
    const result = await model.solveGlobal();
    expectSolved(result, -32);
    expect([result.proven, result.bound, result.gap]).toEqual([false, -Infinity, Infinity]);
  });

  it("claims no proof where a follower's optimality was only searched", async () => {
    const model = new Model();
    const follower = model.player("follower");
    const y = follower.var({ lower: -1, upper: 1 });
    follower.maximize(y.square());
    model.minimize(y);
    const result = await model.solveGlobal();
    expectSolved(result, -1);
    expectClose(result.bound, -1);
    expect(result.proven).toBe(false);
  });

  it("returns a valid bound and its gap at a limit", async () => {
    const result = await hardKnapsack().solveGlobal({ maxIterations: 1000 });
    expectSolved(result, 20);
    expect(result.proven).toBe(false);
    expectClose([result.bound, result.gap], [20.5, 0.5]);
    expect((await hardKnapsack().solveGlobal({ timeLimit: 0.2 })).message).toMatch(/time limit/);
  });

  it("reports progress, and stops on a signal with the best point", async () => {
    const controller = new AbortController();
    const seen: Progress[] = [];
    const onProgress = (progress: Progress) => {
      seen.push(progress);
      if (progress.bound !== undefined && progress.objective !== undefined) controller.abort();
    };
    const result = await hardKnapsack().solveGlobal({ signal: controller.signal, onProgress });
    expect([result.status, result.proven]).toEqual(["stopped", false]);
    expect(seen.at(-1)).toMatchObject({ task: "global", objective: result.objective, bound: result.bound });
  });
});

describe("a proof at extreme scales", () => {
  it.each([1, 1e4, 1e8, 1e9, 1e16])("does not lose a small cost beside a penalty of %d", async (penalty) => {
    const model = new Model();
    const [x, y, z] = model.vars(3, { lower: 0, upper: [1, 1e6, 1] });
    model.complementarity(y, z);
    model.minimize(dot([penalty, -0.01, -1], [x, y, z]));
    const result = await model.solveGlobal({ maxIterations: 500 });
    expect(result.bound).toBeLessThanOrEqual(-1e4 + 1e-3);
    expect(result.proven).toBe(true);
    expectSolved(result, -1e4);
  });

  it("does not lose a faint slope that goes a long way", async () => {
    const model = new Model();
    const [y, z] = model.vars(2, { lower: 0, upper: [1e12, Infinity] });
    model.complementarity(y, z);
    model.minimize(z.sub(1).square().sub(y.mul(1e-10)));
    const result = await model.solveGlobal({ maxIterations: 500 });
    expect(result.bound).toBeLessThanOrEqual(-99 + 1e-5);
  });

  it("does not take a huge bound for none", async () => {
    const model = new Model();
    const x = model.var({ lower: 0, upper: 1e21 });
    model.maximize(x);
    expectSolved(await model.solveGlobal(), 1e21);
    model.minimize(x, { replace: true });
    expect(await model.solveGlobal()).toMatchObject({ proven: true, bound: 0 });
    x.set({ lower: 1e21, upper: Infinity });
    expectSolved(await model.solveGlobal(), 1e21);
  });
});

describe("a proof for a badly scaled or nonlinear model", () => {
  it("measures a gap against the optimum, not against the largest coefficient", async () => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0, upper: 1 });
    model.minimize(x.sub(y).square().mul(1e8).sub(x).sub(y));
    expect((await model.solveGlobal()).bound).toBeLessThanOrEqual(-2 + 1e-6);
  });

  it("keeps the local solve's proof of infeasibility", async () => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    model.constraint("short", x.add(y).le(-1));
    model.minimize(x.pow(4));
    expect(await model.solveGlobal()).toMatchObject({ proven: true, status: "infeasible" });
  });
});
