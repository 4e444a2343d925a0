import { describe, expect, it } from "vitest";
import { dot, expr, Model, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { at, refuses } from "./helpers";

/** min (x − a)² with x ≥ 0 as a pair: x = max(a, 0). */
function projection() {
  const model = new Model();
  const [x, a] = [model.var("x"), model.param("a", 2)];
  const pair = model.complementarity(x.sub(a), x);
  return { model, x, a, pair };
}

describe("values", () => {
  it("come back in the shape that was asked for", () => {
    const model = new Model();
    const [t, k] = [model.vars("t", 2, ["a", "b"]), model.vars("k", ["c"])];
    const result = at(model, [1, 2, 3, 4, 5]);
    expect(result.value({ t, k, total: sum(t) })).toEqual({
      t: [
        { a: 1, b: 2 },
        { a: 3, b: 4 },
      ],
      k: { c: 5 },
      total: 10,
    });
    expect(result.rows()[4]).toEqual({ name: "k[c]", value: 5, lower: -Infinity, upper: Infinity, dual: 0 });
    expect(JSON.parse(JSON.stringify(result))).toMatchObject({ status: "stopped", values: { "k[c]": 5 } });
  });

  it("of two results do not mix", () => {
    const { model, x } = projection();
    const [e, first, second] = [x.square().add(1), at(model, [1]), at(model, [2])];
    expect([first, second, first].map((result) => result.value(e))).toEqual([2, 5, 2]);
  });

  it("are a snapshot", () => {
    const { model, x, a } = projection();
    const result = model.solve();
    a.set(7);
    const [late, rate, cap] = [model.var("late"), model.param("rate", 1), model.constraint("cap", x.le(9))];
    expectClose(model.solve().value(x), 7);
    expectClose(result.value([x, a, x.mul(a)]), [2, 2, 4]);
    refuses(() => result.value(x.add(late)), "variable late was added after");
    refuses(() => result.value(rate), "parameter rate was added after");
    refuses(() => result.dual(cap), "constraint cap was added after");
    refuses(() => result.value(new Model().var("v")), "another model");
    refuses(() => result.value(cap), ".body");
    refuses(() => result.dual(x.le(9)), "what constraint()");
  });
});

describe("duals are d(objective)/d(right-hand side)", () => {
  // With y fixed at 1, each form says x ≤ 2, and the optimum of (x − 5)² falls by 6 for each unit more.
  it.each([
    ["x <= 2", (x) => x.le(2), -6],
    ["x == 2", (x) => x.eq(2), -6],
    ["0 <= x <= 2", (x) => x.between(0, 2), -6],
    ["x <= y + 1", (x, y) => x.le(y.add(1)), -6],
    ["y + 1 >= x", (x, y) => y.add(1).ge(x), 6],
    ["2 >= x", (x) => expr`2 >= ${x}`, 6],
    ["2x <= 4", (x) => x.mul(2).le(4), -3],
  ])("for %s in either sense", (_, relation, rate) => {
    for (const sign of [1, -1]) {
      const model = new Model();
      const [x, y] = [model.var("x"), model.var("y").fix(1)];
      const cap = model.constraint(relation(x, y));
      model[sign > 0 ? "minimize" : "maximize"](x.sub(5).square().mul(sign));
      const result = model.solve();
      expectSolved(result, 9 * sign);
      expectClose(result.dual(cap), sign * rate);
    }
  });

  it("for bounds, pairs and collections", () => {
    const model = new Model();
    const [x, y, z] = [model.var("x", { upper: 1 }), model.var("y", { start: 3 }), model.var("z")];
    const pair = model.complementarity(z, y);
    const w = model.vars("w", ["a", "b"]);
    const floors = model.constraint({ a: w.a.ge(1), b: w.b.ge(2) });
    model.minimize(expr`(${x} - 2)^2 + (${y} - 3)^2 + (${z} + 1)^2 + ${dot({ a: 3, b: 4 }, w)}`);
    const result = model.solve();
    expectSolved(result, 13);
    expectClose(result.dual({ x, pair, floors }), {
      x: -2,
      pair: { body: 2, partner: 0 },
      floors: { a: 3, b: 4 },
    });
    expect(result.rows("pairs")[0].active).toBe("body");
  });
});

describe("solving again", () => {
  it("compiles again only after a change of structure", () => {
    const { model, x, a } = projection();
    const first = model.solve();
    a.set(-1);
    const second = model.solve({ warmStart: first });
    expect(second.compiled).toBe(first.compiled);
    expectClose(second.value(x), 0);
    x.set({ start: 1 });
    expect(model.solve().compiled).not.toBe(first.compiled);
  });

  it("sees new bounds, a new objective and new variables, also from an older result", () => {
    const model = new Model();
    const x = model.var("x", { lower: 0, upper: 4 });
    model.minimize(x);
    const first = model.solve();
    expectSolved(first, 0);
    x.set({ lower: 1 });
    expectSolved(model.solve(), 1);
    model.maximize(x.sub(model.var("y").square()), { replace: true });
    expectSolved(model.solve({ warmStart: first }), 4);
  });

  it("keeps overlapping solves apart", async () => {
    const { model, x, a } = projection();
    model.solve();
    let inner;
    const onIteration = () => void (inner ??= (a.set(9), model.solve()));
    a.set(50);
    const pending = [model.solveAsync({ onIteration, warmStart: false }), (a.set(3), model.solveAsync())];
    expectClose(
      (await Promise.all(pending)).map((result) => result.value(x)),
      [50, 3],
    );
    expectClose(inner.value(x), 9);
  });

  it("works after a callback has thrown", () => {
    const { model, x } = projection();
    const onIteration = () => {
      throw new RangeError("enough");
    };
    expect(() => model.solve({ onIteration })).toThrow(RangeError);
    expectClose(model.solve().value(x), 2);
  });
});

describe("sensitivity", () => {
  it("belongs to its own solve, and keeps shapes", () => {
    const { model, x, a } = projection();
    const result = model.solve();
    a.set(-1);
    expectClose(model.solve().sensitivity(x, a), 0);
    model.var("late");
    expectClose(result.sensitivity({ x, product: x.mul(a), fixed: 3 }, a), { x: 1, product: 4, fixed: 0 });
  });

  it("says when it is one-sided", () => {
    const { model, x, a } = projection();
    a.set(0);
    const result = model.solve();
    expect(result.sensitivity(x, a)).toBeNaN();
    const { kind, left, right } = result.sensitivityReport(x, a);
    expectClose({ kind, left, right }, { kind: "one-sided", left: 0, right: 1 });
  });

  it("needs a parameter of the solve, and a solution", () => {
    const { model, x, a } = projection();
    const result = model.solve();
    refuses(() => result.sensitivity(x, x), "must be a parameter");
    refuses(() => result.sensitivity(x, model.param("late", 1)), "added after");
    refuses(() => at(model, [0]).sensitivity(x, a), 'this one is "stopped"');
  });
});

describe("the other ways to solve", () => {
  it("stop on a signal, with a point to look at", async () => {
    const { model, x } = projection();
    const result = await model.solveAsync({ signal: AbortSignal.abort() });
    expect(result.status).toBe("stopped");
    expect(result.value(x)).not.toBeNaN();
  });

  it("give a bound and a gap after a global search", async () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2, { upper: [3, 5], start: [3, 0] });
    model.complementarity(x, y);
    model.maximize(x.add(y));
    const result = await model.solveGlobal({ timeLimit: 10 });
    expectSolved(result, 5);
    expectClose([result.proven, result.bound, result.gap], [true, 5, 0]);
    expect(String(result)).toMatch(/bound +5 \(proven\)/);
    expect(model.solve().gap).toBeUndefined();
  });
});
