import { describe, it } from "vitest";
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

it("finds a gain that lies in a narrow cone between a kink and a constraint", () => {
  // The leader gains by raising a and b together past the kink at 1, and loses by any other move.
  const model = new Model();
  const follower = model.player();
  const [a, b] = model.vars(2, { start: 1 });
  const y = follower.var({ start: 1 });
  follower.minimize(expr`(${y} - ${a})^2 + ${abs(y.sub(1))}^3`);
  follower.constraint(y.le(b));
  model.minimize(expr`(${y} - 1.01)^2 + 100 * (${a} - ${b})^2`);
  const result = model.solve();
  expectSolved(result);
  expectClose(result.value(y), 1.01, 1e-4);
});

it("follows a tie with a response that sits on a moving constraint", () => {
  const model = new Model();
  const follower = model.player();
  const [a, b] = model.vars(2, { lower: -3, upper: 3 });
  const y = follower.var({ lower: -4, upper: 4 });
  follower.minimize(expr`${y}^4 / 4 - ${y}^2 - (${a} + ${b}) * ${y}`);
  follower.constraint(y.add(a).le(1));
  model.minimize(expr`((${a} - 0.3)^2 + (${b} - 1)^2) / 100 + (${y} + 1)^2`);

  // A stationary y has a + b = y³ − 2y, and ties with the cap c = 1 − a where c² + 2cy + 3y² = 4.
  let best = Infinity;
  for (let t = -1.15; t < -0.9; t += 1e-5) {
    const first = 1 + t - Math.sqrt(4 - 2 * t * t);
    const other = 1 + t + Math.sqrt(4 - 2 * t * t);
    for (const u of [first, other])
      if (1 - u > t)
        best = Math.min(best, ((u - 0.3) ** 2 + (t ** 3 - 2 * t - u - 1) ** 2) / 100 + (t + 1) ** 2);
  }
  expectSolved(model.solve(), best);
});

it("reaches a tie with a response that sits on a moving kink", () => {
  // The follower pays 2 − 3a at y = 2 and −a² at y = a, so it takes 2 from a = 1 on.
  const model = new Model();
  const follower = model.player();
  const a = model.var({ lower: 0, upper: 1.4 });
  const y = follower.var({ lower: -1, upper: 2 });
  follower.minimize(expr`3 * ${abs(y.sub(a))} - ${y}^2`);
  model.minimize(expr`${a}^2 + 10 * (${y} - 2)^2`);
  expectSolved(model.solve(), 1);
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
