import { describe, expect, it } from "vitest";
import { expr, Model, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

/** The price is 80 less all output, and costs are zero. */
function market(leaders: number, followers: number) {
  const model = new Model();
  const firms = [
    ...Array.from({ length: followers }, () => model.player()),
    ...Array.from({ length: leaders }, () => model.leader()),
  ];
  const output = firms.map((firm) => firm.var("output", { lower: 0 }));
  const price = expr`80 - ${sum(output)}`;
  firms.forEach((firm, i) => firm.maximize(price.mul(output[i])));
  return { model, firms, output };
}

describe("several leaders", () => {
  // Sherali (1984): a leader makes 80/(L + 1), and the followers share what the leaders leave.
  it.each([
    [1, 1],
    [2, 1],
    [6, 2],
    [3, 0],
  ])("share a market, %d of them over %d followers", (leaders, followers) => {
    const { model, firms, output } = market(leaders, followers);
    const result = model.solve();
    expectSolved(result);
    const lead = 80 / (leaders + 1);
    expectClose(result.value(output), [
      ...Array(followers).fill(lead / (followers + 1)),
      ...Array(leaders).fill(lead),
    ]);
    expect(result.gaps?.map(({ name, gap }) => [name, gap < 1e-6])).toEqual(
      firms.map(({ name }) => [name, true]),
    );
  });

  it("have the duals of their own problems, also after saving", () => {
    // With the first leader at c, the second makes (80 − c)/2, and the first's marginal profit is (80 − 2c − q)/2.
    const { model, firms, output } = market(2, 1);
    const cap = firms[1].constraint("cap", output[1].le(20));
    expectClose(model.solve().value([...output, cap.dual]), [15, 20, 30, 5]);
    const copy = Model.fromJSON(JSON.stringify(model));
    expectClose(copy.solve().dual(copy.getPlayer(firms[1].name).constraints), [5]);
    output[1].set({ upper: model.param(10) });
    expectClose(model.solve().dual(output[1]), 12.5);
  });

  it("anticipate a lower level that is written as a pair", () => {
    const model = new Model();
    const firms = [model.leader(), model.leader()];
    const output = firms.map((firm) => firm.var({ lower: 0 }));
    const fringe = model.var({ lower: 0 });
    const price = expr`80 - ${sum(output)} - ${fringe}`;
    model.complementarity(fringe.sub(price), fringe);
    firms.forEach((firm, i) => firm.maximize(price.mul(output[i])));
    expectClose(model.solve().value([...output, fringe]), [80 / 3, 80 / 3, 40 / 3]);
  });

  it("may choose whole numbers", () => {
    const { model, output } = market(2, 1);
    output[1].set({ integer: true, upper: 5 });
    expectClose(model.solve().value(output), [18.75, 5, 37.5]);
  });

  it("leave a local optimum of their own for a better one", () => {
    const model = new Model();
    const [a, b] = [model.leader(), model.leader()];
    const [u, v] = [a, b].map((leader) => leader.var({ lower: -1, upper: 2, start: -1 }));
    a.maximize(u.square());
    b.minimize(v.sub(u.div(2)).square());
    expectClose(model.solve().value([u, v]), [2, 1]);
  });

  it("settle where plain turns would spiral outwards", () => {
    const model = new Model();
    const [a, b] = [model.leader(), model.leader()];
    const [u, v] = [a.var(), b.var()];
    a.minimize(expr`(${u} - 2 * ${v} + 1)^2`);
    b.minimize(expr`(${v} + ${u} - 2)^2`);
    expectClose(model.solve().value([u, v]), [1, 1]);
  });

  it("have their gaps proven by a global search", async () => {
    const model = new Model();
    const [a, b, follower] = [model.leader(), model.leader(), model.player()];
    const [u, v] = [a, b].map((leader) => leader.var({ lower: 0, upper: 4 }));
    const y = follower.var({ lower: 0 });
    follower.minimize(y);
    follower.constraint(y.ge(u.add(v).sub(3)));
    a.maximize(u.sub(y.mul(2)));
    b.maximize(v.sub(y.div(2)));
    const result = await model.solveGlobal();
    expectSolved(result);
    expectClose(result.value([u, v, y]), [0, 4, 1]);
    expect([result.proven, ...result.gaps!.map(({ proven }) => proven)]).toEqual([true, true, true, true]);
  });

  it("are soon found to have no equilibrium in Pang and Fukushima's example", () => {
    const model = new Model();
    const [a, b, follower] = [model.leader("a"), model.leader("b"), model.player()];
    const [u, v] = [a, b].map((leader) => leader.var({ lower: 0, upper: 1 }));
    const y = follower.var({ lower: 0 });
    follower.minimize(expr`${y} * (${u} + ${v} - 1) + ${y}^2 / 2`);
    a.minimize(u.div(2).add(y));
    b.maximize(v.div(2).add(y));
    const result = model.solve({ maxIterations: 20_000 });
    expect(result.status).toBe("follower-not-optimal");
    expect(result.message).toMatch(/No equilibrium.*"[ab]" can gain/);
    expect(Math.max(...result.gaps!.map(({ gap }) => gap))).toBeGreaterThan(1e-3);
  });

  it("name the one whose problem has no solution, and are never solved when cut short", () => {
    const { model, firms, output } = market(2, 1);
    expect(model.solve({ maxIterations: 30 }).status).toBe("iteration-limit");
    firms[2].maximize(output[2], { replace: true });
    expect(model.solve().message).toMatch(new RegExp(`"${firms[2].name}".*keeps improving`));
  });

  it("refuse what has no meaning for them", () => {
    const { model, output } = market(2, 1);
    expect(() => model.toNl()).toThrow(/leaders/);
    model.minimize(output[0]);
    expect(() => model.solve()).toThrow(/objective of its own/);

    const shared = market(2, 1);
    shared.model.sharedConstraint("pipe", sum(shared.output).le(50));
    expect(() => shared.model.solve()).toThrow(/pipe.*"separate"/);

    const priced = market(2, 1);
    priced.firms[0].maximize(
      priced.firms[1].constraint("cap", priced.output[1].le(5)).dual.mul(priced.output[0]),
      { replace: true },
    );
    expect(() => priced.model.solve()).toThrow(/dual of .*cap/);
  });
});
