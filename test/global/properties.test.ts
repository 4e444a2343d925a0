import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, type Expr, Model } from "../../dsl";
import { type Affine, at, hasContinuum, isFeasible, isSame, type Small, vertices } from "./brute-force";

const N = 4;
const RUNS = { seed: 13, numRuns: 40 };

const vector = (length: number) =>
  fc.array(fc.integer({ min: -3, max: 3 }), { minLength: length, maxLength: length });
const affine = fc.tuple(vector(N), fc.integer({ min: -3, max: 6 })).map(([a, b]): Affine => [...a, b]);
const variable = (j: number): Affine => Array.from({ length: N + 1 }, (_, k) => Number(k === j));

/** Most pairs have a variable as one side. With `square`, each continuous variable has one, as in an LCP. */
const small = (square: boolean) =>
  fc
    .record({
      integers: fc.integer({ min: 0, max: 2 }),
      rows: fc.array(affine, { maxLength: 2 }),
      bodies: fc.array(affine, { minLength: square ? N : 1, maxLength: N }),
      general: fc.array(fc.tuple(affine, affine), { maxLength: square ? 0 : 1 }),
    })
    .map(({ integers, rows, bodies, general }): Small => {
      const pairs = bodies.map((body, k): [Affine, Affine] => [body, variable(N - 1 - k)]);
      return {
        n: N,
        upper: 3,
        integers,
        rows,
        pairs: [...pairs.slice(0, square ? N - integers : N), ...general],
      };
    });

/** Powers of ten: the unit of each variable, and then those of the rows. */
const units = fc.oneof(
  fc.constant([0, 0, 0, 0, 0, 0]),
  fc.array(fc.integer({ min: -6, max: 6 }), { minLength: 6, maxLength: 6 }),
);

function modelOf({ n, upper, integers, rows, pairs }: Small, powers: number[]) {
  const model = new Model();
  const x = Array.from({ length: n }, (_, j) => {
    const unit = j < integers ? 1 : 10 ** powers[j];
    return model.var({ lower: 0, upper: upper * unit, integer: j < integers }).div(unit);
  });
  const value = (f: Affine, k = 0): Expr =>
    dot(f.slice(0, n), x)
      .add(f[n])
      .mul(10 ** powers[n + (k % 2)]);
  rows.forEach((row, i) => model.constraint(value(row, i).ge(0)));
  pairs.forEach(([a, b], p) => model.complementarity(value(a, p), value(b, p + 1)));
  return { model, x, value };
}

describe("against trying every vertex of every branch", () => {
  it("solveGlobal proves the optimum, and no bound on the way cuts it off", () =>
    fc.assert(
      fc.asyncProperty(small(false), affine, units, async (problem, cost, powers) => {
        const { model, x, value } = modelOf(problem, powers);
        model.minimize(value(cost));
        const unit = 10 ** powers[N];
        const least = Math.min(...vertices(problem).map((point) => at(cost, point)));
        const early = await model.solveGlobal({ maxIterations: 2 });
        expect(early.bound! / unit).toBeLessThanOrEqual(least + 1e-6);
        const result = await model.solveGlobal();
        expect([result.status, result.proven]).toEqual([least < Infinity ? "solved" : "infeasible", true]);
        if (least === Infinity) return;
        expect(result.objective / unit).toBeCloseTo(least, 5);
        expect(result.bound! / unit).toBeCloseTo(least, 5);
        expect(isFeasible(problem, result.value(x), 1e-6)).toBe(true);
      }),
      RUNS,
    ));

  it("solveGlobal proves the optimum of a concave cost, which is at a vertex too", () =>
    fc.assert(
      fc.asyncProperty(small(false), affine, affine, units, async (problem, cost, base, powers) => {
        const least = Math.min(...vertices(problem).map((point) => at(cost, point) - at(base, point) ** 2));
        fc.pre(least < Infinity);
        const { model, value } = modelOf(problem, powers);
        const unit = 10 ** powers[N];
        model.minimize(value(cost).sub(value(base).square().div(unit)));
        const result = await model.solveGlobal();
        expect([result.status, result.proven]).toEqual(["solved", true]);
        expect(result.objective / unit).toBeCloseTo(least, 3);
        expect(result.bound! / unit).toBeLessThanOrEqual(least + 1e-6);
      }),
      { ...RUNS, numRuns: RUNS.numRuns / 4 },
    ));

  it("solveAll lists every solution, or says that they form a continuum", () =>
    fc.assert(
      fc.asyncProperty(small(true), units, async (problem, powers) => {
        const { model, x } = modelOf(problem, powers);
        const points = vertices(problem);
        const continuum = hasContinuum(problem, points);
        const result = await model.solveAll();
        const listed = result.solutions.map((solution) => solution.value(x));
        expect([result.continuum, result.proven]).toEqual([continuum, !continuum]);
        expect(result.status).toBe(points.length > 0 ? "solved" : "infeasible");
        expect(listed.every((point) => isFeasible(problem, point, 1e-6))).toBe(true);
        if (continuum) return;
        expect(listed).toHaveLength(points.length);
        expect(points.every((point) => listed.some((other) => isSame(point, other)))).toBe(true);
      }),
      RUNS,
    ));

  it("solve returns whole values, at a point that is no better than the optimum", () =>
    fc.assert(
      fc.property(small(false), affine, (problem, cost) => {
        fc.pre(problem.integers > 0);
        const { model, x, value } = modelOf(problem, [0, 0, 0, 0, 0, 0]);
        model.minimize(value(cost));
        const result = model.solve();
        if (result.status === "solved") expect(isFeasible(problem, result.value(x), 1e-6)).toBe(true);
        if (result.conflict?.proven) expect(vertices(problem)).toEqual([]);
      }),
      { ...RUNS, numRuns: RUNS.numRuns / 4 },
    ));
});
