import fc from "fast-check";
import { expect, it } from "vitest";
import { dot, exp, expr, Model, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

const integers = (length: number, min: number, max: number) =>
  fc.array(fc.integer({ min, max }), { minLength: length, maxLength: length });
const inner = (a: number[], b: number[]) => a.reduce((total, value, j) => total + value * b[j], 0);

/** Rows a·z ≤ b over z = (x₁, x₂, y₁, y₂), each given as [...a, b], in the box [0, 10]⁴. */
const linearBilevel = fc.record({
  leader: integers(4, -5, 5),
  follower: integers(4, -5, 5),
  rows: fc.array(fc.tuple(integers(4, -4, 4), fc.integer({ min: -8, max: 25 })), {
    minLength: 1,
    maxLength: 4,
  }),
  coupling: fc.array(fc.tuple(integers(4, -3, 3), fc.integer({ min: -10, max: 10 })), { maxLength: 1 }),
});
type Linear = typeof linearBilevel extends fc.Arbitrary<infer T> ? T : never;
type Half = [number[], number];

function solveSquare(rows: Half[]): number[] | undefined {
  const m = rows.map(([a, b]) => [...a, b]);
  for (let j = 0; j < m.length; j++) {
    const pivot = m.findIndex((row, i) => i >= j && Math.abs(row[j]) > 1e-9);
    if (pivot < 0) return undefined;
    [m[j], m[pivot]] = [m[pivot], m[j]];
    m.forEach((row, i) => i !== j && (m[i] = row.map((value, k) => value - (row[j] / m[j][j]) * m[j][k])));
  }
  return m.map((row, j) => row[m.length] / row[j]);
}

function vertices(rows: Half[], n: number): number[][] {
  const unit = (j: number, sign: number) => Array.from({ length: n }, (_, k) => (k === j ? sign : 0));
  const all = [
    ...rows,
    ...unit(0, 0).flatMap((_, j): Half[] => [
      [unit(j, 1), 10],
      [unit(j, -1), 0],
    ]),
  ];
  const subsets = (from: number, size: number): Half[][] =>
    size === 0
      ? [[]]
      : all.slice(from).flatMap((row, k) => subsets(from + k + 1, size - 1).map((rest) => [row, ...rest]));
  return subsets(0, n)
    .map(solveSquare)
    .filter((z): z is number[] => !!z && all.every(([a, b]) => inner(a, z) <= b + 1e-9));
}

/** Each branch is a face of the rows' polytope, so its optimum is a vertex at which the follower is optimal. */
function enumerate({ leader, follower, rows, coupling }: Linear): number {
  const isReaction = (z: number[]) => {
    const own = rows.map(([a, b]): Half => [a.slice(2), b - inner(a.slice(0, 2), z)]);
    const cost = (y: number[]) => inner(follower.slice(2), y);
    return vertices(own, 2).every((y) => cost(y) >= cost(z.slice(2)) - 1e-8);
  };
  return Math.min(
    ...vertices([...rows, ...coupling], 4)
      .filter(isReaction)
      .map((z) => inner(leader, z)),
  );
}

function build({ leader, follower, rows, coupling }: Linear, leaderSign = 1, followerSign = 1) {
  const model = new Model();
  const player = model.player();
  const z = [model, player].flatMap((scope) => scope.vars(2, { lower: 0, upper: 10 }));
  model[leaderSign > 0 ? "minimize" : "maximize"](dot(leader, z).mul(leaderSign));
  player[followerSign > 0 ? "minimize" : "maximize"](dot(follower, z).mul(followerSign));
  for (const [a, b] of rows) player.constraint(dot(a, z).le(b));
  for (const [a, b] of coupling) model.constraint(dot(a, z).le(b));
  return model;
}

it("agrees with enumeration on linear bilevel problems, in either sense at either level", async () => {
  const sign = fc.constantFrom(1, -1);
  const statuses = new Set<string>();
  const property = fc.asyncProperty(linearBilevel, sign, sign, async (data, leaderSign, followerSign) => {
    const best = enumerate(data);
    const result = await build(data, leaderSign, followerSign).solveGlobal();
    statuses.add(result.status);
    expect(result.proven).toBe(true);
    expect(result.status).toBe(best === Infinity ? "infeasible" : "solved");
    if (best === Infinity) return;
    expectSolved(result, leaderSign * best);
    expectClose(result.bound, leaderSign * best);
  });
  await fc.assert(property, { seed: 11, numRuns: 80 });
  expect([...statuses].sort()).toEqual(["infeasible", "solved"]);
});

it("proves the best branch of a convex quadratic program with pairs", async () => {
  const data = fc.tuple(fc.array(integers(5, -4, 4), { minLength: 1, maxLength: 5 }), integers(4, 1, 3));
  const property = fc.asyncProperty(data, async ([terms, cost]) => {
    const build = () => {
      const model = new Model();
      const z = model.vars(4, { lower: 0 });
      model.minimize(
        sum(
          terms.map((a) =>
            dot(a.slice(0, 4), z)
              .sub(5 * a[4])
              .square(),
          ),
        ).add(dot(cost, z)),
      );
      return { model, z };
    };
    const branches = [
      [0, 2],
      [0, 3],
      [1, 2],
      [1, 3],
    ].map((zeros) => {
      const { model, z } = build();
      for (const j of zeros) z[j].fix(0);
      return model.solve().objective;
    });
    const { model, z } = build();
    model.complementarity([z[0], z[2]], [z[1], z[3]]);
    const result = await model.solveGlobal();
    expectSolved(result, Math.min(...branches));
    expect(result.proven).toBe(true);
  });
  await fc.assert(property, { seed: 14, numRuns: 30 });
});

/** A strictly convex follower whose row is active, under a leader whose own row is active too. */
function smooth([a, b, c]: number[], leaderSign = 1, followerSign = 1) {
  const model = new Model();
  const player = model.player();
  const [budget, floor] = [model.param(a / 4), model.param(5 + b / 4)];
  const x = model.var();
  const y = player.vars(2);
  const cost = expr`(${y[0]} - ${x})^2 + ${c} * (${y[1]} - 3)^2`.add(exp(y[0].div(4)));
  player[followerSign > 0 ? "minimize" : "maximize"](cost.mul(followerSign));
  const own = player.constraint(y[0].add(y[1]).le(budget));
  model[leaderSign > 0 ? "minimize" : "maximize"](
    expr`${leaderSign} * (3 * ${x}^2 + ${y[0]} * ${y[1]} / 10)`,
  );
  const leading = model.constraint(x.ge(floor));
  return { model, budget, floor, y, cost, own, leading };
}

it("gives maximize(f) and minimize(−f) the same point, and opposite duals", () => {
  const property = fc.property(
    integers(3, 1, 6),
    fc.constantFrom([1, -1], [-1, 1], [-1, -1]),
    (data, [s, t]) => {
      const [plain, flipped] = [smooth(data), smooth(data, s, t)];
      const [a, b] = [plain.model.solve(), flipped.model.solve()];
      expectSolved(b, s * a.objective);
      expectClose(b.value(flipped.y), a.value(plain.y));
      expectClose(
        [b.dual(flipped.leading), b.dual(flipped.own)],
        [s * a.dual(plain.leading), t * a.dual(plain.own)],
      );
    },
  );
  fc.assert(property, { seed: 12, numRuns: 15 });
});

it("gives duals and sensitivities that agree with finite differences", () => {
  const property = fc.property(integers(3, 1, 6), fc.constantFrom(1, -1), (data, sign) => {
    const { model, budget, floor, y, cost, own, leading } = smooth(data, sign, -sign);
    const result = model.solve();
    const watched = [model.objective!, cost.mul(-sign), y[0], own.dual];
    const differences = (parameter: typeof budget) => {
      const { value } = parameter;
      const [below, above] = [-1e-4, 1e-4].map(
        (step) => (parameter.set(value + step), model.solve().value(watched)),
      );
      parameter.set(value);
      return above.map((entry, k) => (entry - below[k]) / 2e-4);
    };
    const [byBudget, byFloor] = [differences(budget), differences(floor)];
    expectClose([result.dual(leading), result.dual(own)], [byFloor[0], byBudget[1]], 1e-4);
    expectClose(result.sensitivity(watched, budget), byBudget, 1e-4);
    expectClose(result.sensitivity(watched, floor), byFloor, 1e-4);
  });
  fc.assert(property, { seed: 13, numRuns: 10 });
});
