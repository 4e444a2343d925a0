import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { constant, exp, expr, Model, prod, type Result, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

const SEEDED = { seed: 19, numRuns: 5 };
const between = (least: number, most: number) =>
  fc.integer({ min: 100 * least, max: 100 * most }).map((k) => k / 100);

function expectProven(result: Result, best: number): void {
  expectSolved(result);
  expect(result.proven, result.message).toBe(true);
  expectClose([result.objective / best, result.bound! / best], [1, 1]);
  expect(result.gap).toBeLessThanOrEqual(1e-7 * Math.abs(best));
}

describe("a proof", () => {
  /** With t = x − origin the follower answers max(0, t − 5), so the best is `level`², at t = `target`. */
  function valleys(origin: number, target: number, level: number, unit: number, asRows: boolean): Model {
    const model = new Model();
    const x = model.var(asRows ? {} : { lower: origin, upper: origin + 10 });
    if (asRows) model.constraint(x.between(origin, origin + 10));
    const follower = model.player();
    const y = follower.var({ lower: 0 });
    follower.minimize(expr`(${y} - (${x} - ${origin + 5}))^2`);
    model.minimize(expr`${unit} * ((${x} - ${origin + target})^2 + (${y} - ${level})^2)`);
    return model;
  }

  it.each([2e3, 5e6])("is found for a variable that is counted from %d", (origin) =>
    fc.assert(
      fc.asyncProperty(
        between(0.5, 1),
        between(4.5, 6),
        fc.constantFrom(1, 1e-9, 1e6),
        async (target, level, unit) =>
          expectProven(await valleys(origin, target, level, unit, false).solveGlobal(), unit * level ** 2),
      ),
      SEEDED,
    ),
  );

  it.each([1e5, 5e6, 1.7e9])(
    "is right or not claimed where only a row puts the variable at %d",
    async (origin) => {
      for (const unit of [1, 1e-9]) {
        const { proven, objective, bound } = await valleys(origin, 1, 6, unit, true).solveGlobal({
          maxIterations: 300,
        });
        expect(bound! / unit).toBeLessThanOrEqual(36 + 1e-5);
        if (proven) expectClose(objective / unit, 36);
      }
    },
  );

  it("is made again around the solution where the objective is a small difference of large terms", async () => {
    const model = new Model();
    const [x, y] = model.vars(2);
    model.constraint(x.sub(y).ge(2));
    model.minimize(expr`(${x} - 3e6)^2 + (${y} - 3e6)^2`);
    expectProven(await model.solveGlobal(), 2);
  });

  it.each([1e15, 1e30, Number.MAX_VALUE])("is the same with upper bounds of %d", async (upper) => {
    const model = new Model();
    const toll = model.var({ lower: 0, upper });
    const driver = model.player();
    const [fast, slow] = driver.vars(2, { lower: 0, upper });
    driver.constraint(fast.add(slow).eq(40));
    driver.minimize(expr`(3 + ${toll}) * ${fast} + 11 * ${slow}`);
    model.maximize(toll.mul(fast));
    expectProven(await model.solveGlobal(), 8 * 40);
  });

  it("does not take a floor of 1e-12 on one side of a pair to rule out the other", async () => {
    const model = new Model();
    const [x, y] = [model.var({ lower: 1e-12, upper: 1 }), model.var({ lower: 0, upper: 3 })];
    model.complementarity(x, y);
    model.maximize(x.add(y));
    expectProven(await model.solveGlobal(), 3);
  });

  it.each([{}, { nominal: 1e-17 }])(
    "does not call a budget of 0.3 − 0.1 − 0.2 infeasible, given %o",
    async (hint) => {
      const model = new Model();
      const spent = model.vars(2, { lower: 0, ...hint });
      model.constraint(sum(spent).le(0.3 - 0.1 - 0.2));
      model.maximize(spent[0].add(model.var({ upper: 2 })));
      const { status, bound } = await model.solveGlobal({ maxIterations: 300 });
      expect(status).not.toBe("infeasible");
      expect(bound).toBeGreaterThanOrEqual(2);
    },
  );

  it("does not call a model unbounded that only a huge bound stops", async () => {
    const model = new Model();
    model.maximize(model.var({ lower: 0, upper: 1e25 }));
    const { status, bound } = await model.solveGlobal({ maxIterations: 300 });
    expect(status).not.toBe("unbounded");
    expect(bound).toBeGreaterThanOrEqual(1e25);
  });
});

describe("the players' check", () => {
  it.each([1e-12, 1, 1e12])("finds a player's better valley when its size is taken to be %d", (nominal) => {
    const model = new Model();
    const player = model.player();
    const y = player.var({ lower: 0, start: 1, nominal });
    player.minimize(expr`(${y} - 1)^2 * (${y} - 50)^2 / 1e4 - ${y} / 100`);
    const result = model.solve();
    if (result.status === "solved") expect(result.value(y)).toBeGreaterThan(50);
    else expect(nominal).not.toBe(1);
  });

  it("takes no plateau for a minimum: under logit demand each markup is 1 / (slope · (1 − the firm's share))", () =>
    fc.assert(
      fc.property(
        fc.array(fc.tuple(between(20, 30), between(10, 20)), { minLength: 4, maxLength: 6 }),
        fc.constantFrom(0, 12, 1e7),
        (goods, start) => {
          const model = new Model();
          const firms = [model.player(), model.player()];
          const prices = goods.map((_, j) => firms[j % 2].var({ lower: 0, start }));
          const weights = prices.map((price, j) => exp(price.neg().add(goods[j][0]).mul(2)));
          const shares = weights.map((weight) => weight.div(sum(weights).add(1)));
          const markups = prices.map((price, j) => price.sub(goods[j][1]));
          const owned = (f: number) => [...goods.keys()].filter((j) => j % 2 === f);
          firms.forEach((firm, f) => firm.maximize(sum(owned(f), (j) => markups[j].mul(shares[j]))));
          const result = model.solve();
          expectSolved(result);
          const due = goods.map((_, j) => 0.5 / (1 - result.value(sum(owned(j % 2), (k) => shares[k]))));
          expectClose(result.value(markups), due, 1e-4);
        },
      ),
      SEEDED,
    ));
});

it("solveAll lists the nine equilibria of McKelvey and McLennan's game, of which two mix all three players", async () => {
  const cells = ["000", "110", "101", "011"];
  const payoffs = [
    [9, 8, 12],
    [9, 8, 2],
    [3, 4, 6],
    [3, 4, 6],
  ];
  const model = new Model();
  const players = [model.player(), model.player(), model.player()];
  const first = players.map((player) => player.var({ lower: 0, upper: 1 }));
  const chance = (cell: string) => prod(first.map((p, j) => (cell[j] === "0" ? p : constant(1).sub(p))));
  players.forEach((player, i) => player.maximize(sum(cells, (cell, c) => chance(cell).mul(payoffs[c][i]))));
  const found = (await model.solveAll()).solutions.map((solution) => solution.value(first));
  expect(found).toHaveLength(9);
  const mixed = found.filter((p) => p.every((value) => value > 0.01 && value < 0.99)).sort();
  expectClose(mixed, [
    [2 / 5, 1 / 2, 1 / 3],
    [1 / 2, 2 / 5, 1 / 4],
  ]);
});
