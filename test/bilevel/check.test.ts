import fc from "fast-check";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { abs, exp, expr, type Expr, log, max, Model, sin, sqrt, sum, type Variable } from "../../dsl";
import { problemOf } from "../../dsl/internals";
import { PlayerChecks } from "../../src/bilevel/player-checks";
import { playerConditions } from "../../src/compile/players/conditions";
import { expectClose, expectSolved } from "../support/solved";

function bilevel(leader: [number, number], follower: [number, number]) {
  const model = new Model();
  const player = model.player("follower");
  const x = model.var("x", { lower: leader[0], upper: leader[1] });
  return { model, player, x, y: player.var("y", { lower: follower[0], upper: follower[1] }) };
}

function isProvenConvex(lower: number, upper: number, cost: (a: Variable, b: Variable) => Expr) {
  const model = new Model();
  const player = model.player();
  const [a, b] = player.vars(2, { lower, upper });
  player.minimize(cost(a, b));
  const conditions = playerConditions(problemOf(model));
  const x = new Float64Array(conditions.problem.variables.length).fill(Math.min(Math.max(0.5, lower), upper));
  return new PlayerChecks(conditions).areConvex(x, new Float64Array());
}

describe("the proof of convexity", () => {
  const I = Infinity;
  it.each<[string, boolean, number, number, (a: Variable, b: Variable) => Expr]>([
    ["a semidefinite form", true, -I, I, (a, b) => expr`${a}^2 + 4 * ${a} * ${b} + 4 * ${b}^2`],
    ["a barely indefinite form", false, -I, I, (a, b) => expr`${a}^2 + 4.0001 * ${a} * ${b} + 4 * ${b}^2`],
    ["a product", false, 0, 1, (a, b) => a.mul(b)],
    ["compositions", true, -I, I, (a, b) => exp(a.square().add(b)).add(max(abs(a), b).mul(2))],
    [
      "entropy and utility",
      true,
      0,
      I,
      (a, b) =>
        a
          .mul(log(a))
          .sub(sqrt(b))
          .sub(log(a.add(b))),
    ],
    ["a cubic to the right of zero", true, 0, I, (a, b) => a.pow(3).sub(a).add(b)],
    ["a cubic across zero", false, -0.1, 5, (a, b) => a.pow(3).sub(a).add(b)],
    ["a reciprocal across its pole", false, -1, 1, (a, b) => a.pow(-2).add(b)],
    ["a norm", true, -I, I, (a, b) => expr`sqrt((${a} - ${b})^2 + 2 * ${b}^2 + 1) + ${a}`],
    ["a soft maximum", true, -I, I, (a, b) => log(exp(a).add(exp(b).mul(2)).add(1))],
    ["a double well", false, -2, 2, (a, b) => a.square().sub(0.01).square().add(b)],
    [
      "a ripple that a square dominates",
      true,
      -I,
      I,
      (a, b) => sin(a.add(b)).add(expr`2 * ${a}^2 + 2 * ${b}^2`),
    ],
    ["a ripple that it does not", false, -I, I, (a, b) => sin(a.add(b)).add(expr`0.9 * (${a}^2 + ${b}^2)`)],
    [
      "a quartic that needs smaller boxes",
      true,
      -1,
      1,
      (a, b) => expr`${a}^4 - 2 * ${a}^3 + 2 * ${a}^2 + ${b}`,
    ],
  ])("of %s is %s", (_, convex, lower, upper, cost) => {
    expect(isProvenConvex(lower, upper, cost)).toBe(convex);
  });

  it("takes a row of one variable as a bound", () => {
    const model = new Model();
    const player = model.player();
    const y = player.var();
    player.minimize(y.pow(3).sub(y.mul(3)));
    player.constraint(y.mul(-2).le(model.param(0)));
    const result = model.solve();
    expectClose(result.value(y), 1);
    expect(result.gaps?.[0].proven).toBe(true);
  });

  it("is never given for a function that lies above a chord", () => {
    type Recipe = number | [string, Recipe] | [string, Recipe, Recipe];
    const unary = "square abs exp log sqrt neg sin cos tanh sinh cosh atan softplus sigmoid".split(" ");
    const { tree } = fc.letrec<{ tree: Recipe }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(Infinity, -Infinity, Infinity, -Infinity, -2, -1, -0.5, 0.5, 1.5, 2, 3),
        fc.tuple(fc.constantFrom(...unary), tie("tree")),
        fc.tuple(fc.constantFrom("add", "sub", "mul", "div", "pow", "min", "max"), tie("tree"), tie("tree")),
      ),
    }));
    const text = (r: Recipe): string =>
      typeof r !== "number"
        ? `${r[0]}(${r.slice(1).map(text as never)})`
        : Number.isFinite(r)
          ? `(${r})`
          : r > 0
            ? "A"
            : "B";
    const build = (r: Recipe, a: unknown, b: unknown) => {
      const strings = text(r).split(/[AB]/);
      return expr(
        Object.assign(strings, { raw: strings }),
        ...((text(r).match(/[AB]/g) ?? []).map((k) => (k === "A" ? a : b)) as never[]),
      );
    };
    const valueAt = (r: Recipe, a: number, b: number): number => {
      if (typeof r === "number") return Number.isFinite(r) ? r : r > 0 ? a : b;
      const [u, v] = r.slice(1).map((part) => valueAt(part as Recipe, a, b));
      const own = {
        square: u * u,
        neg: -u,
        softplus: Math.log1p(Math.exp(u)),
        sigmoid: 1 / (1 + Math.exp(-u)),
      };
      const two = { add: u + v, sub: u - v, mul: u * v, div: u / v };
      return { ...own, ...two }[r[0] as "add"] ?? Math[r[0] as "pow"](u, v);
    };
    let proofs = 0;
    const box = fc.constantFrom([-2, 2], [0.1, 3], [-3, -0.2], [-0.5, 1]);
    const property = fc.property(tree, box, (recipe, [lower, upper]) => {
      let proven = false;
      try {
        // The added term keeps the cost from being replaced by a function with the same minimisers.
        proven = isProvenConvex(lower, upper, (a, b) => build(recipe, a, b).add(a));
      } catch (error) {
        expect((error as Error).name).toBe("ModelError");
      }
      if (!proven) return;
      proofs++;
      const at = (k: number) => lower + (upper - lower) * ((k * 0.6180339887) % 1);
      for (let k = 1; k < 60; k++) {
        const [a, b, c, d] = [at(k), at(k * k), at(7 * k + 3), at(3 * k * k + 1)];
        const chord = (valueAt(recipe, a, b) + valueAt(recipe, c, d)) / 2;
        const middle = valueAt(recipe, (a + c) / 2, (b + d) / 2);
        if (Number.isFinite(chord))
          expect(middle, text(recipe)).toBeLessThanOrEqual(chord + 1e-9 * (1 + Math.abs(chord)));
      }
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
    expect(proofs).toBeGreaterThan(100);
  });
});

describe("a stationary point that is no optimum", () => {
  it("is cut off in Mirrlees's problem", () => {
    const { model, player, x, y } = bilevel([-2, 2], [-2, 2]);
    model.minimize(expr`(${x} - 2)^2 + (${y} - 1)^2`);
    player.minimize(expr`-${x} * exp(-(${y} + 1)^2) - exp(-(${y} - 1)^2)`);
    const result = model.solve({ starts: 8 });
    expectSolved(result);
    // At x = 1 the follower is indifferent between ±y, where y = tanh(2y).
    expectClose(result.value([x, y]), [1, 0.957504], 1e-5);
    expect(result.gaps?.[0].proven).toBe(false);
    for (const solution of result.solutions) {
      const [a, b] = solution.value([x, y]);
      const cost = (t: number) => -a * Math.exp(-((t + 1) ** 2)) - Math.exp(-((t - 1) ** 2));
      for (let t = -2; t <= 2; t += 0.01) expect(cost(t)).toBeGreaterThan(cost(b) - 1e-6);
    }
  });

  it("is reported, with the player and its gap, when nothing else is feasible", async () => {
    const { model, player, x, y } = bilevel([0, 1], [-1, 2]);
    model.minimize(x);
    model.constraint(y.le(-0.5));
    player.maximize(y.square());
    for (const result of [model.solve(), await model.solveGlobal()]) {
      expect(result.status).toBe("follower-not-optimal");
      expect(result.message).toContain('"follower"');
      expectClose(result.gaps?.[0].gap, 3);
      expect(result.solutions).toEqual([]);
      expect(result.proven).toBeFalsy();
    }
  });

  it("is left by a Nash player with several variables", () => {
    const model = new Model();
    const [a, b] = [model.player("a"), model.player("b")];
    const u = a.vars("u", 2, { start: 0 });
    const v = b.var("v");
    a.minimize(expr`(${u[0]}^2 - 1)^2 + (${u[1]} - ${u[0]})^2`);
    b.minimize(v.sub(u[1].square()).square());
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(v), 1);
  });

  it.each<[string, number, (y: Variable) => Expr, number]>([
    ["many corners", 20, (y) => y.square().neg(), 2],
    ["many valleys", 3, (y) => expr`${y}^2 - 10 * cos(${2 * Math.PI} * ${y})`, 0],
    ["tiny coefficients", 1, (y) => expr`-1e-9 * ${y}^2 - 1e-10 * ${y}`, 2],
    ["a huge constant under a factor", 1, (y) => expr`3 * (1e10 - ${y}^2)`, 2],
    ["a huge constant", 1, (y) => expr`1e10 - ${y}^2`, 2],
  ])("is found out among %s", (_, n, cost, optimum) => {
    const model = new Model();
    const player = model.player();
    const y = player.vars(n, { lower: -1.8, upper: 2, start: -1 });
    player.minimize(sum(y.map(cost)));
    model.minimize(sum(y));
    expectSolved(model.solve(), n * optimum);
  });

  it("does not make the model unbounded", () => {
    const { model, player, x, y } = bilevel([0, Infinity], [0, 1]);
    model.minimize(expr`${x} * (2 * ${y} - 1)`);
    player.maximize(y.square());
    expectSolved(model.solve(), 0);
  });

  it("gives a point on a cut its sensitivity, and a warm start", () => {
    const { model, player, x, y } = bilevel([-1, 1], [-1, 1]);
    const tilt = model.param("tilt", 0.25);
    model.minimize(expr`(${x} - 1)^2 + 10 * (${y} - 1)^2`);
    // The follower takes y = 1 only while x ≤ tilt.
    player.minimize(expr`(${x} - ${tilt}) * ${y} - ${y}^2`);
    const result = model.solve();
    expectClose([...result.value([x, y]), result.sensitivity(x, tilt)], [0.25, 1, 1]);
    tilt.set(0.3);
    expectClose(model.solve({ warmStart: result }).value([x, y]), [0.3, 1]);
  });

  it("is not called solved when the solve ends before the check", () => {
    const { model, player, x, y } = bilevel([0, 1], [-1, 2]);
    model.minimize(x.add(y.square()));
    player.maximize(y.square());
    for (let stop = 1; stop < 12; stop++) {
      const result = model.solve({ onIteration: ({ iteration }) => iteration < stop });
      if (result.status === "solved") expectClose(result.value(y), 2);
      else expect(result.status).toBe("stopped");
    }
  });
});

describe("awkward followers", () => {
  it("is checked although the starts alone would use up the time limit", () => {
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const model = new Model();
    const follower = model.player("follower");
    const x = model.var("x", { lower: -1, upper: 1 });
    const y = follower.var("y", { lower: -2, upper: 2 });
    follower.minimize(expr`(${y}^2 - 1)^2`);
    model.minimize(expr`${x}^2 + (${y} - 1)^2`);
    expectSolved(model.solve({ starts: 1000, timeLimit: 10, onProgress: () => void (now += 1000) }), 0);
  });

  it.each<[string, (x: Variable, y: Variable[]) => Expr, number]>([
    ["separate quartics", (x, y) => sum(y.map((v) => v.sub(x).pow(4))), 1e-6],
    ["a tiny objective", (x, y) => sum(y.map((v) => v.sub(x).square())).mul(1e-9), 1e-6],
    ["a norm", (x, y) => sqrt(sum(y.map((v) => v.sub(x).square()))), 1e-6],
    ["coupled quartics", (x, y) => expr`(${y[0]} + ${y[1]} - 2 * ${x})^4 + (${y[0]} - ${y[1]})^2`, 2e-4],
  ])("leave the leader no slack in %s", (_, cost, tolerance) => {
    const model = new Model();
    const player = model.player();
    const x = model.var("x", { lower: 0, upper: 1 });
    const y = player.vars("y", 2);
    player.minimize(cost(x, y));
    model.maximize(sum(y));
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(y), [1, 1], tolerance);
  });

  it.each<[string, (x: Variable, y: Variable) => Expr]>([
    ["linear", (x, y) => x.sub(y)],
    ["logarithmic", (x, y) => x.sub(log(y))],
    ["cubic", (x, y) => expr`${x} * ${y}^2 - ${y}^3`],
  ])("without a lower bound (%s) are named", (_, cost) => {
    const { model, player, x, y } = bilevel([1, 2], [0, Infinity]);
    model.minimize(x);
    player.minimize(cost(x, y));
    const result = model.solve();
    expect(["infeasible", "follower-not-optimal"]).toContain(result.status);
    expect(result.message).toMatch(/"follower".*keeps improving/);
  });

  it("with dependent constraints do not hold the leader at their corner", () => {
    // The follower takes y = min(2, x/2 + 1), and the leader would like x a little past the corner at 2.
    for (const target of [2.02, 2.05, 2.1, 2.2]) {
      for (const start of [0, 1, 2]) {
        const { model, player, x, y } = bilevel([0, 4], [0, 2]);
        x.set({ start });
        model.minimize(expr`(${x} - ${target})^2 + (${y} - 2.8)^2`);
        player.minimize(expr`(${y} - ${x} - 1.3)^2`);
        player.constraint(expr`${y} <= ${x} / 2 + 1`);
        expectClose(model.solve().value([x, y]), [target, 2]);
      }
    }
  });

  it("without multipliers at their optimum are solved to the tolerance", async () => {
    const { model, player, x, y } = bilevel([-10, 10], [-10, 10]);
    model.minimize(expr`(${x} - 1)^2 + ${y}^2`);
    player.minimize(x.square().mul(y));
    player.constraint(y.square().le(0));
    const result = await model.solveGlobal();
    expectSolved(result, 0);
    expect(result.proven).toBe(false);
  });
});

describe("a cut whose response the follower has taken", () => {
  it("does not pin the leader on a circle", () => {
    // The follower answers (−√x, 0). Its conditions also hold at (√x, 0), which the leader would prefer.
    const { model, player, x, y } = bilevel([1, 2], [-Infinity, Infinity]);
    player.constraint(y.square().add(player.var("z").square()).eq(x));
    player.minimize(y);
    model.maximize(y);
    expectSolved(model.solve(), -1);
  });

  it("leaves the duals and sensitivities of the model itself", () => {
    // The follower answers y = −x, so the leader minimises (x − target)² + 2x.
    const { model, player, x, y } = bilevel([1, 9], [-Infinity, Infinity]);
    const target = model.param("target", 4);
    player.constraint(y.square().eq(x.square()));
    player.minimize(y);
    model.minimize(x.sub(target).square().sub(y.mul(2)));
    y.set({ start: 5 });
    const result = model.solve();
    expectSolved(result, 7);
    expectClose(result.sensitivity([x, y], target), [1, -1]);
  });
});
