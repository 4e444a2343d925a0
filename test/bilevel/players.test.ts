import { describe, expect, it } from "vitest";
import { abs, exp, expr, max, min, Model, ModelError, type Scope, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

describe("a player's conditions", () => {
  it.each([
    [-3, 1, 8],
    [1.5, 1.5, 0],
    [5, 2, -6],
  ])("hold for a range, with the target at %d", (target, optimum, dual) => {
    for (const sign of [1, -1]) {
      const model = new Model();
      const player = model.player();
      const y = player.var("y");
      player[sign > 0 ? "minimize" : "maximize"](y.sub(target).square().mul(sign));
      const range = player.constraint(expr`1 <= ${y} <= 2`);
      const result = model.solve();
      expectSolved(result);
      expectClose([result.value(y), result.dual(range)], [optimum, sign * dual]);
    }
  });

  it("give the true multiplier under an increasing outer function", () => {
    const model = new Model();
    const player = model.player();
    const y = player.var("y");
    player.maximize(exp(y.square().neg()).mul(1e-5));
    const floor = player.constraint(y.ge(1));
    expectClose(model.solve().dual(floor) * 1e5, -2 / Math.E);
  });

  it("give a common multiplier each player's own sign", () => {
    const model = new Model();
    const [a, b] = [model.player("a"), model.player("b")];
    const [x, y] = [a.var("x"), b.var("y")];
    a.minimize(x.sub(3).square());
    b.maximize(y.sub(2).square().neg());
    const cap = model.sharedConstraint("cap", x.add(y).le(3));
    expectClose(model.solve().value([x, y, cap.dual, cap.dualOf(a), cap.dualOf(b)]), [2, 1, -2, -2, 2]);
  });

  it("solve a variational inequality that is no gradient, over a simplex", () => {
    const model = new Model();
    const x = model.vars("x", 2, { lower: 0 });
    const vi = model.variationalInequality([expr`2 * ${x[0]} + ${x[1]}`, expr`3 * ${x[1]} - ${x[0]}`], x);
    const total = vi.constraint(sum(x).eq(1));
    const result = model.solve();
    expectSolved(result);
    expectClose([...result.value(x), result.dual(total)], [0.4, 0.6, 1.4]);
    expect(() => vi.minimize(x[0])).toThrow(/variational inequality/);
  });

  it("split a long sum between many players", () => {
    const n = 200;
    const model = new Model();
    const firms = Array.from({ length: n }, () => model.player("firm"));
    const q = firms.map((firm) => firm.var("q", { lower: 0 }));
    const price = sum(q)
      .neg()
      .add(n + 2);
    firms.forEach((firm, i) => firm.maximize(price.sub(1).mul(q[i])));
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(q), Array(n).fill(1));
    expect(result.gaps?.every(({ proven }) => proven)).toBe(true);
  });

  it("survive JSON", () => {
    const model = new Model();
    const player = model.player("p");
    const y = player.var("y");
    player.minimize(y.square());
    player.constraint("floor", y.ge(2));
    const copy = Model.fromJSON(JSON.stringify(model));
    expectClose(copy.solve().dual(copy.getPlayer("p").constraints), [4]);
    expect(() => copy.player("q").controls(copy.getVariable("p.y"))).toThrow(/owned twice/);
  });
});

describe("kinks in a player's problem", () => {
  it.each([
    [3, 2],
    [0.5, 0],
    [-2, -1],
  ])("soft-threshold %d to %d", (target, shrunk) => {
    const model = new Model();
    const player = model.player();
    const y = player.var("y");
    player.minimize(y.sub(target).square().div(2).add(abs(y)));
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(y), shrunk);
    expect(result.gaps?.[0].proven).toBe(true);
  });

  it("stay linear, so that a search proves its answer", async () => {
    const model = new Model();
    const follower = model.player();
    const [x, y] = [model.var("x", { lower: 0, upper: 6 }), follower.var("y")];
    follower.minimize(max(y.sub(x), y.mul(-2)));
    model.maximize(y.mul(6).sub(x));
    const result = await model.solveGlobal();
    expectSolved(result, 6);
    expect(result.proven).toBe(true);
  });

  it("hold in a row", () => {
    const model = new Model();
    const player = model.player();
    const y = player.vars("y", 2);
    player.minimize(expr`(${y[0]} - 3)^2 + (${y[1]} - 0.5)^2`);
    const ball = player.constraint(abs(y[0]).add(abs(y[1])).le(1));
    const result = model.solve();
    expectClose([...result.value(y), result.dual(ball)], [1, 0, -4]);
  });

  it("do not pass off a concave corner as an optimum", () => {
    const model = new Model();
    const follower = model.player();
    const y = follower.var("y", { lower: -1, upper: 2 });
    follower.minimize(min(y, y.neg()));
    model.minimize(y.square());
    expectSolved(model.solve(), 4);
  });
});

describe("building", () => {
  it("lets a function add its part twice, to a model or a player", () => {
    const add = (scope: Scope, target: number) => {
      const x = scope.var("x");
      scope.constraint("floor", x.ge(target));
      return x;
    };
    const model = new Model();
    const [first, second] = [model.player("firm"), model.player("firm")];
    const x = [add(first, 1), add(first, 2), add(second, 3), add(model, 4)];
    first.minimize(x[0].add(x[1]));
    second.minimize(x[2]);
    model.minimize(x[3]);
    expect(new Set(model.variables.map(({ name }) => name)).size).toBe(model.variables.length);
    expectClose(model.solve().value(x), [1, 2, 3, 4]);
  });

  it("names the mistake, and leaves the model usable", () => {
    const model = new Model();
    const [x, z] = [model.var("x"), model.var("z", { lower: 0, upper: 0 })];
    const [a, b] = [model.player("a").controls(x), model.player("b")];
    const floor = a.constraint(x.ge(1));
    expect(() => b.controls([z, x])).toThrow('Variable "x" would be owned twice, by "a" and by "b".');
    expect(() => b.controls(floor.dual as never)).toThrow(/multiplier/);
    expect(() => b.controls(new Model().var())).toThrow(ModelError);
    expect(() => model.variationalInequality([x, z], [z])).toThrow(/unequal lengths/);
    expect(() => model.sharedConstraint(x.le(1), { players: [new Model().player()] })).toThrow(
      /another model/,
    );
    expect(() => model.sharedConstraint(x.le(1), { multipliers: "own" as never })).toThrow(/"separate"/);
    expect(() => model.solve()).toThrow(/"a" has no objective/);
    a.minimize(x);
    b.minimize(x.mul(z));
    expect(() => model.solve()).toThrow(/"b" has no variable/);
    b.controls(z);
    expectClose(model.solve().value(x), 1);
  });
});

describe("the dual of a player's variable", () => {
  // With the bound at b the least cost is (b − target)^power.
  it.each([
    [5, 2, -6],
    [-3, 2, 8],
    [1.5, 2, 0],
    [5, 4, -108],
  ])("is the player's own, with the target at %d and the power %d", async (target, power, dual) => {
    for (const sign of [1, -1]) {
      const model = new Model();
      const player = model.player();
      const y = player.var({ lower: 1, upper: 2 });
      player[sign > 0 ? "minimize" : "maximize"](y.sub(target).pow(power).mul(sign));
      expectClose(model.solve().dual(y), sign * dual);
      model.minimize(y.mul(7));
      const result = await model.solveGlobal();
      expectClose([result.dual(y), result.solutions[0].dual(y)], [sign * dual, sign * dual]);
    }
  });
});
