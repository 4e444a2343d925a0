// Models with whole data, whose optima lie on a grid or follow from a formula, so that enumeration finds them.
import fc from "fast-check";
import { expect, it } from "vitest";
import { dot, type Expr, ifElse, Model, norm, piecewise, sub, sum, type Variable } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

const TOP = 8;
const whole = (min: number, max: number) => fc.integer({ min, max });
const list = <T>(item: fc.Arbitrary<T>, length: number) =>
  fc.array(item, { minLength: length, maxLength: length });

/** A cost of one amount, as an expression and as plain arithmetic. */
type Cost = readonly [(q: Variable) => Expr, (q: number) => number];

const curve = list(whole(-9, 9), 5).map((ys): Cost => {
  const at = (q: number) => (ys[Math.floor(q / 2)] + ys[Math.ceil(q / 2)]) / 2;
  return [
    (q) =>
      piecewise(
        q,
        ys.map((y, k) => [2 * k, y]),
      ),
    at,
  ];
});

// At each threshold the relation picks the cheaper branch, so the least cost is attained.
const discount = fc
  .tuple(whole(1, 3), whole(4, 7), whole(3, 6))
  .map(([low, high, price]): Cost => [
    (q) => ifElse(q.ge(high), q.mul(price - 2), ifElse(q.ge(low), q.mul(price - 1), q.mul(price))),
    (q) => q * (price - Number(q >= low) - Number(q >= high)),
  ]);
const setUp = fc
  .tuple(whole(1, 9), whole(-2, 3), fc.constantFrom("le", "eq"))
  .map(([charge, price, relation]): Cost => [
    (q) => ifElse(q[relation](0), 0, q.mul(price).add(charge)),
    (q) => (q === 0 ? 0 : charge + price * q),
  ]);

it.each([
  ["piecewise", curve],
  ["ifElse", fc.oneof(discount, setUp)],
])("three amounts with a given total, each with a cost by %s", async (_, cost) => {
  const property = fc.asyncProperty(list(cost, 3), whole(1, 3 * TOP - 1), async (costs, total) => {
    const model = new Model();
    const q = model.vars("q", 3, { lower: 0, upper: TOP });
    model.constraint(sum(q).eq(total));
    model.minimize(sum(costs, ([make], k) => make(q[k])));
    let best = Infinity;
    for (let a = 0; a <= TOP; a++)
      for (let b = Math.max(0, total - a - TOP); b <= Math.min(TOP, total - a); b++)
        best = Math.min(best, costs[0][1](a) + costs[1][1](b) + costs[2][1](total - a - b));

    const [local, global] = [model.solve(), await model.solveGlobal()];
    expectSolved(local);
    expect(local.objective).toBeGreaterThan(best - 1e-6);
    expectSolved(global, best);
    expect(global.proven).toBe(true);
  });
  await fc.assert(property, { seed: 22, numRuns: 20 });
});

it.each([1, 2])("a special ordered set of type %d over boxes that hold zero", async (type) => {
  const member = fc.record({ lower: whole(-3, 0), upper: whole(1, 4), gain: whole(-5, 5) });
  const property = fc.asyncProperty(fc.array(member, { minLength: 2, maxLength: 7 }), async (members) => {
    const model = new Model();
    const x = members.map(({ lower, upper }) => model.var({ lower, upper }));
    model[type === 1 ? "sos1" : "sos2"](x);
    model.maximize(
      dot(
        members.map(({ gain }) => gain),
        x,
      ).add(1),
    );
    const alone = members.map(({ lower, upper, gain }) => Math.max(gain * lower, gain * upper));
    const best = 1 + Math.max(...alone.map((gain, k) => gain + (type === 2 ? (alone[k + 1] ?? 0) : 0)));
    const result = await model.solveGlobal();
    expectSolved(result, best);
    expect(result.proven).toBe(true);
    expectSolved(model.solve());
  });
  await fc.assert(property, { seed: 22, numRuns: 15 });
});

it("a depot lies on a site just if the others together pull less than its weight (Kuhn, 1973)", () => {
  const sites = fc.uniqueArray(list(whole(-9, 9), 2), { minLength: 3, maxLength: 6, selector: String });
  const property = fc.property(sites, fc.constantFrom(0.5, 0.99, 1.01, 2), (points, share) => {
    const pullAt = (at: number[], from: number) =>
      [0, 1].map((k) =>
        points
          .slice(from)
          .reduce((total, p) => total + (p[k] - at[k]) / Math.hypot(p[0] - at[0], p[1] - at[1]), 0),
      );
    const weight = share * Math.hypot(...pullAt(points[0], 1));
    fc.pre(weight > 0.1);
    const model = new Model();
    const depot = model.vars("depot", 2);
    model.minimize(sum(points, (site, i) => norm(sub(depot, site)).mul(i === 0 ? weight : 1)));
    const result = model.solve();
    expectSolved(result);
    const costAt = (at: number[]) =>
      points.reduce(
        (total, p, i) => total + (i === 0 ? weight : 1) * Math.hypot(p[0] - at[0], p[1] - at[1]),
        0,
      );
    if (share > 1) expectClose(result.value(depot), points[0], 1e-9);
    else expect(result.objective).toBeLessThan(costAt(points[0]) - 1e-9);
    for (const site of points) expect(result.objective).toBeLessThan(costAt(site) + 1e-9);
  });
  fc.assert(property, { seed: 22, numRuns: 30 });
});
