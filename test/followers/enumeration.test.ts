import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { dot, Model, type Result, sum } from "../../dsl";
import { FOLLOWERS } from "../../src/global/followers/settings";
import { enumerate, grid, instance, kindOf, modelOf, TIE, times } from "./instances";

/** Raise it for a longer search: FOLLOWER_RUNS=5000. */
const RUNS = Number(process.env.FOLLOWER_RUNS ?? 160);
const SEED = Number(process.env.FOLLOWER_SEED ?? 24);

describe("integer followers, against enumeration", () => {
  it("are proven optimal, infeasible or unbounded", { timeout: 500 * RUNS }, async () => {
    const seen = new Set<string>();
    const property = fc.asyncProperty(instance, async (data) => {
      const best = enumerate(data);
      const unit = data.senses[0] * data.units[0];
      const model = modelOf(data);
      for (const result of [await model.solveGlobal(), model.solve()]) {
        expect(result.status, result.message).toBe(kindOf(best));
        if (Number.isFinite(best)) expect(result.objective / unit).toBeCloseTo(best, 5);
        if (result.bound !== undefined)
          expect([result.proven, result.bound / unit]).toEqual([true, near(best)]);
      }
      seen.add(`${kindOf(best)} ${data.senses}`);
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect(seen.size).toBe(3 * 4);
  });

  it(
    "keep a valid bound and an optimal reply when the search is cut short",
    { timeout: 500 * RUNS },
    async () => {
      const property = fc.asyncProperty(
        instance,
        fc.integer({ min: 1, max: 3 }),
        async (data, maxIterations) => {
          const best = enumerate(data);
          const unit = data.senses[0] * data.units[0];
          const result: Result = await modelOf(data).solveGlobal({ maxIterations });
          expect(result.bound! / unit).toBeLessThanOrEqual(best + 1e-6);
          if (result.status === "solved") expect(result.objective / unit).toBeGreaterThan(best - 1e-6);
        },
      );
      await fc.assert(property, { seed: SEED + 1, numRuns: RUNS / 4, endOnFailure: true });
    },
  );

  it("get the same proofs from HiGHS, which takes the large ones", { timeout: 500 * RUNS }, async () => {
    const { denseColumns, nodesBeforeHighs } = FOLLOWERS;
    onTestFinished(() => void Object.assign(FOLLOWERS, { denseColumns, nodesBeforeHighs }));
    Object.assign(FOLLOWERS, { denseColumns: 0, nodesBeforeHighs: 0 });
    const property = fc.asyncProperty(instance, async (data) => {
      const { proven, bound, message } = await modelOf(data).solveGlobal();
      expect([proven, bound! / (data.senses[0] * data.units[0])], message).toEqual([
        true,
        near(enumerate(data)),
      ]);
    });
    await fc.assert(property, { seed: SEED + 2, numRuns: RUNS / 8, endOnFailure: true });
  });

  /** Plants with a size, a start-up cost and a running cost; the first also pays the leader's markup. */
  const plant = fc.tuple(
    fc.integer({ min: 2, max: 9 }),
    fc.integer({ min: 0, max: 30 }),
    fc.integer({ min: 1, max: 12 }),
  );
  const market = fc.tuple(fc.array(plant, { minLength: 3, maxLength: 4 }), fc.constantFrom(0.3, 0.5, 0.8));

  it("give the best offer of any size against unit commitment", { timeout: 500 * RUNS }, async () => {
    const property = fc.asyncProperty(market, async ([plants, load]) => {
      const [size, fixed, cost] = [0, 1, 2].map((k) => plants.map((numbers) => numbers[k]));
      const demand = load * size.reduce((a, b) => a + b);
      // At a vertex each plant is off, idle or full, but for one that makes up the rest.
      const plans = grid(plants.map(() => [0, 1])).flatMap((full) =>
        plants.flatMap((_, k) => {
          const output = full.map((isFull, i) => (i === k ? 0 : isFull * size[i]));
          output[k] = demand - output.reduce((a, b) => a + b);
          const paid = times(output, cost) + times(output.map(Math.sign), fixed);
          return output[k] < 0 || output[k] > size[k] ? [] : [{ paid, own: output[0] }];
        }),
      );
      const ties = plans.flatMap((a) => plans.map((b) => (a.paid - b.paid) / (b.own - a.own)));
      const profits = [15, ...ties.filter((markup) => markup >= 0 && markup <= 15)].flatMap((markup) => {
        const least = Math.min(...plans.map(({ paid, own }) => paid + markup * own));
        return plans
          .filter(({ paid, own }) => paid + markup * own <= least + TIE)
          .map(({ own }) => markup * own);
      });

      const model = new Model();
      const operator = model.player("operator");
      const markup = model.var("markup", { lower: 0, upper: 15 });
      const on = operator.vars("on", plants.length, { binary: true });
      const output = operator.vars("output", plants.length, { lower: 0 });
      operator.constraint([sum(output).eq(demand), output.map((g, i) => g.le(on[i].mul(size[i])))]);
      operator.minimize(dot(cost, output).add(dot(fixed, on)).add(markup.mul(output[0])));
      model.maximize(markup.mul(output[0]));
      const result = await model.solveGlobal();
      expect([result.proven, result.objective], result.message).toEqual([true, near(Math.max(...profits))]);
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS / 10, endOnFailure: true });
  });
});

function near(value: number): unknown {
  return Number.isFinite(value) ? expect.closeTo(value, 4) : value;
}
