import { describe, expect, it, onTestFinished, vi } from "vitest";
import { dot, exp, type Expr, expr, log, Model, type Scope, sqrt, sum, type Variable } from "../../dsl";
import { problemOf } from "../../dsl/internals";
import { playerConditions } from "../../src/compile/players/conditions";
import { matchingOf, placeDefinitions } from "../../src/compile/players/matching";
import { Potential } from "../../src/compile/players/potential";
import { systemOf } from "../../src/compile/players/system";
import { runSync } from "../../src/core/steps";
import { LocalSolver } from "../../src/local/local-solver";
import { expectClose, expectSolved } from "../support/solved";

/** Each hour, 150 units are bought from three plants of 60, at the first one's bid, at 20 and at 30. */
function dispatch(scope: Scope, bids: readonly (Expr | number)[]) {
  const output = scope.vars("output", bids.length, 3, { lower: 0, upper: 60 });
  const balance = scope.constraint(output.map((hour) => sum(hour).eq(150)));
  scope.minimize(sum(bids, (bid, t) => dot([bid, 20, 30], output[t])));
  return { output, balance };
}

function bidding(hours: number) {
  const model = new Model();
  const bids = model.vars("bid", hours, { lower: 0, upper: 50 });
  const { output, balance } = dispatch(model.player("operator"), bids);
  model.maximize(sum(balance, (row, t) => row.dual.mul(output[t][0])));
  return { model, bids, output, balance };
}

describe("a convex player on its own", () => {
  it("takes the iterations of the plain model, and has its prices and sensitivities", () => {
    const [plain, game] = [new Model(), new Model()];
    dispatch(plain, [plain.param(10), 25, 40]);
    const bid = game.param(10);
    const { output, balance } = dispatch(game.player(), [bid, 25, bid.mul(4)]);
    const result = game.solve();
    expectSolved(result);
    expect(result.iterations).toBeLessThanOrEqual(plain.solve().iterations + 1);
    expectClose(
      [result.value(output[2]), result.dual(balance)],
      [
        [30, 60, 60],
        [30, 30, 40],
      ],
    );
    expectClose(result.sensitivity(balance[2].dual, bid), 4);
  });
});

describe("the followers' answer to the leader's start", () => {
  it.each([2, 110])("is returned when a solve of %d hours is cut short", (hours) => {
    const { model, bids, output, balance } = bidding(hours);
    const result = model.solve({ maxIterations: 0 });
    expect(result.status).toBe("iteration-limit");
    expect(result.message).toContain("feasible");
    expectClose(
      [result.value(bids[1]), result.value(output[1]), result.dual(balance[1])],
      [0, [60, 60, 30], 30],
    );
    expectClose(result.objective, hours * 1800);
  });

  it("leads a large model to a solution that is no worse, when its path uses up its share of the time", () => {
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const result = bidding(110).model.solve({ timeLimit: 10, onIteration: () => void (now = 8000) });
    expect(result.history.filter(({ mu }) => mu > 0)).toHaveLength(1);
    expectSolved(result);
    expect(result.objective).toBeGreaterThanOrEqual(110 * 1800 - 1e-3);
  });

  it("is found for a large lower level that is written as pairs", () => {
    // 3 trips take the tolled road while its time f² + toll is below 4.
    const model = new Model();
    const toll = model.var({ lower: 0, upper: 4, start: 3 });
    const tolled = Array.from({ length: 200 }, () => {
      const [fast, slow, least] = model.vars(3, { lower: 0 });
      const bodies = [fast.square().add(toll).sub(least), least.neg().add(4), fast.add(slow).sub(3)];
      model.complementarity(bodies, [fast, slow, least]);
      return fast;
    });
    model.maximize(toll.mul(sum(tolled)));
    expectClose(model.solve({ maxIterations: 1 }).value([toll, tolled[7]]), [3, 1]);
    expectClose(model.solve().value(toll), 8 / 3);
  });

  it("is found for followers that play a game", () => {
    const model = new Model();
    const lead = model.var("lead", { lower: 0, start: 3 });
    const firms = [model.player(), model.player()];
    const output = firms.map((firm) => firm.var({ lower: 0 }));
    const price = expr`12 - ${lead} - ${sum(output)}`;
    firms.forEach((firm, i) => firm.maximize(price.mul(output[i])));
    model.maximize(price.mul(lead));
    expectClose(model.solve({ maxIterations: 0 }).value([lead, ...output]), [3, 3, 3]);
  });
});

describe("the potential of an equilibrium", () => {
  function byPotential(model: Model): Float64Array | undefined {
    const { problem, matches } = playerConditions(problemOf(model));
    const x = new Float64Array(problem.variables.length);
    const parameters = Float64Array.from(problem.parameters, ({ value }) => value);
    const matching = matchingOf(problem, matches, parameters, 0);
    const system = matching && systemOf(problem, matching, x, parameters);
    const potential = system && Potential.of(system, problem.variables);
    if (!potential) return undefined;
    const placed = potential.place(x, runSync(new LocalSolver(potential.problem).solve({})));
    placeDefinitions(problem, matching, placed, parameters);
    return placed;
  }

  /** Two origins send 2 each, by a road of their own that takes `own`, or by one that they share. */
  function roads(time: (load: Expr) => Expr, own: number, hasTotal = false, factors = [1, 1]) {
    const model = new Model();
    const shared = model.vars(2, { lower: 0, start: 1 });
    const load = hasTotal ? model.var() : sum(shared);
    if (hasTotal) model.constraint(load.mul(3).eq(sum(shared).mul(3)));
    const taken = time(load);
    shared.forEach((flow, o) => {
      const [apart, least] = model.vars(2, { lower: 0 });
      model.complementarity(taken.sub(least).mul(factors[o]), flow);
      model.complementarity(model.param(own).sub(least), apart);
      model.complementarity(flow.add(apart).sub(2), least);
    });
    return model;
  }

  it.each<[string, (load: Expr) => Expr, number]>([
    ["a power", (load) => load.div(1.5).pow(4).add(1), 17],
    ["a polynomial", (load) => load.square().add(load), 12],
    ["a root", (load) => sqrt(load.add(1)), 2],
    ["an exponential", (load) => exp(load.sub(3)), 1],
    ["a logarithm", (load) => log(load.add(1)), Math.log(4)],
    ["a queue", (load) => expr`2 / (5 - ${load})`, 1],
  ])("gives the load of 3 at which %s equals the other road's time", (_, time, own) => {
    for (const hasTotal of [false, true]) {
      const x = byPotential(roads(time, own, hasTotal, [1e3, 0.1]))!;
      expectClose([x[0] + x[1], x.at(-1)], [3, own]);
    }
  });

  it("covers a variational inequality with equalities", () => {
    const model = new Model();
    const flow = model.vars(2, { lower: 0 });
    model.variationalInequality([flow[0].square(), flow[1].add(1)], flow).constraint(sum(flow).eq(5));
    expectClose(byPotential(model), [2, 3, 4]);
  });

  it.each<[string, (x: Variable, y: Variable, z: Variable) => Expr[]]>([
    ["a one-sided effect", (x, y, z) => [x.add(y), y, z]],
    [
      "effects that no weights can balance",
      (x, y, z) => [sum([x, y, z]), sum([x, y, z]), sum([x.mul(2), y, z])],
    ],
    ["a saddle that is curved on both sides", (x, y, z) => [x.add(y), y.sub(x), z]],
    ["a product", (x, y, z) => [x.mul(y), y, z]],
  ])("does not exist with %s", (_, bodies) => {
    const model = new Model();
    const [x, y, z] = model.vars(3, { lower: 0 });
    model.complementarity(bodies(x, y, z), [x, y, z]);
    expect(byPotential(model)).toBeUndefined();
  });

  it("solves a large model without relaxing a pair", () => {
    const model = new Model();
    const loads = Array.from({ length: 200 }, (_, k) => {
      const [fast, slow, least] = model.vars(3, { lower: 0 });
      model.complementarity(
        [fast.square().sub(least), least.neg().add(4), fast.add(slow).sub(3 + k)],
        [fast, slow, least],
      );
      return fast;
    });
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(loads), Array(200).fill(2));
    expect(result.history.every(({ mu }) => mu === 0)).toBe(true);
  });
});
