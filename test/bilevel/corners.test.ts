import { describe, expect, it } from "vitest";
import { abs, type Expr, expr, max, min, Model, relu, sum, type Variable } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

describe("a kink in a follower does not stop the leader", () => {
  // Each follower's optimum is y = x, at least for small x ≥ 0.
  it.each<[string, (x: Variable, y: Variable) => Expr]>([
    ["a squared abs", (x, y) => expr`${abs(y)}^2 - 2 * ${x} * ${y}`],
    ["squared hinges", (x, y) => expr`${relu(y)}^2 + 3 * ${min(y, 0)}^2 - 2 * ${x} * ${y}`],
    ["a product of two", (x, y) => expr`${abs(y)} * ${abs(y.mul(2))} - 4 * ${x} * ${y}`],
    ["a squared max", (x, y) => expr`${max(y, y.neg())}^2 - 2 * ${x} * ${y}`],
    ["two that cancel", (x, y) => expr`${relu(y)} - ${relu(y.neg())} + ${y}^2 - (2 * ${x} + 1) * ${y}`],
  ])("with %s", (_, cost) => {
    for (const count of [1, 3]) {
      const model = new Model();
      const misses = Array.from({ length: count }, () => {
        const follower = model.player();
        const y = follower.var();
        follower.minimize(cost(model.var(), y));
        return y.sub(0.01);
      });
      model.minimize(sum(misses, (miss) => miss.square()));
      const result = model.solve();
      expectSolved(result);
      expectClose(result.value(misses), Array(count).fill(0));
    }
  });
});

describe("the players' own responses lead on", () => {
  it("to the incircle of a 3-4-5 triangle, past the point where the disc has no multipliers", () => {
    const model = new Model();
    const [cx, cy] = model.vars("centre", 2);
    const r = model.var("r", { start: 3 });
    for (const [a, b, c] of [
      [-1, 0, 0],
      [0, -1, 0],
      [3, 4, 12],
    ]) {
      const farthest = model.player();
      const [u, v] = farthest.vars(2);
      const reach = expr`${a} * ${u} + ${b} * ${v}`;
      farthest.constraint(expr`(${u} - ${cx})^2 + (${v} - ${cy})^2 <= ${r}^2`);
      farthest.maximize(reach);
      model.constraint(reach.le(c));
    }
    model.maximize(r);
    expectSolved(model.solve(), 1);
  });

  it("to an equilibrium that a cut excludes, because its response is infeasible there", () => {
    const model = new Model();
    const [first, second] = [model.player(), model.player()];
    const [x, y] = [first, second].map((player) => player.var({ lower: 0.01, start: 0.1 }));
    const total = x.add(y);
    first.maximize(expr`${x} / ${total} * (1 - ${total})^2`);
    first.constraint(total.le(1));
    second.maximize(expr`${y} / ${total} * (1 - ${total})`);
    second.constraint([total.le(1), total.ge(0.99)]);
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value([x, y]), [0.01, 0.98]);
  });
});
