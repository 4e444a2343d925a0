import { describe, expect, it } from "vitest";
import { dot, exp, expr, Model, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

/** A leader sells in lots of seven, and a rival then takes half of the rest: 7k·(size − 7k)/2 is best at k = 6. */
function lots() {
  const model = new Model();
  const size = model.param("size", 80);
  const count = model.var("lots", { integer: true, lower: 0, upper: 20 });
  const rival = model.player("rival");
  const theirs = rival.var("output", { lower: 0 });
  const margin = expr`${size} - 7 * ${count} - ${theirs}`;
  rival.maximize(margin.mul(theirs));
  model.maximize(margin.mul(count).mul(7));
  return { model, size, count, theirs };
}

describe("integer variables", () => {
  it.each(["solve", "solveGlobal"] as const)(
    "are fixed for the duals and sensitivities of %s",
    async (method) => {
      const { model, size, count, theirs } = lots();
      const result = await model[method]();
      expectSolved(result, 798);
      expect(result.value(count)).toBe(6);
      expectClose(result.sensitivity([count, theirs], size), [0, 0.5]);
      expectClose(result.dual(count), 7 * (40 - 42));
      expect(result.proven).toBe(method === "solveGlobal" ? true : undefined);
    },
  );

  it("follow a parameter to another whole value", () => {
    const { model, size, count } = lots();
    model.solve();
    size.set(76);
    expect(model.solve().value(count)).toBe(5);
  });

  it("keep their places in a .nl file, in each group of variables", async () => {
    const model = new Model();
    const names = ["both", "rows", "cost", "linear"];
    const [whole, part] = [true, false].map((integer) =>
      names.map((name) => model.var(`${name} ${integer}`, { integer, lower: 0, upper: 5 })),
    );
    const open = model.var("open", { binary: true });
    for (const [both, rows] of [whole, part])
      model.constraint(both.square().add(rows.square()).add(open).le(9));
    model.minimize(
      sum([whole, part], ([both, , cost, linear]) => both.square().add(cost.square()).add(linear)),
    );
    const flags = ({ variables }: Model) =>
      variables.map(({ name, integer }) => `${name}: ${integer}`).sort();
    expect(flags(Model.fromNl(model.toNl()))).toEqual(flags(model));
  });

  it("are searched in a nonlinear model, where rounding fails", () => {
    const model = new Model();
    const [x, y] = model.vars(2, { integer: true, lower: 0, upper: 10 });
    model.constraint(expr`7 * ${x} + 11 * ${y} == 58`);
    model.minimize(exp(x.div(3)).add(y));
    expect(model.solve().value([x, y])).toEqual([2, 4]);
  });

  it("may leave no solution, which only solveGlobal proves", async () => {
    const model = new Model();
    const x = model.var("x", { integer: true });
    model.constraint("odd", x.mul(2).eq(3));
    expect(model.solve()).toMatchObject({ status: "infeasible", solutions: [] });
    expect(await model.solveGlobal()).toMatchObject({
      status: "infeasible",
      conflict: { names: ["odd"], proven: true },
    });
  });

  it.each(["solve", "solveGlobal"] as const)("may run away in %s", async (method) => {
    const model = new Model();
    model.maximize(model.var({ integer: true, lower: 0 }));
    expect((await model[method]()).status).toBe("unbounded");
  });

  it("give the interdiction that enumeration gives", async () => {
    // In the order of their worth for each unit of weight.
    const [worth, weight] = [
      [9, 8, 10, 6, 7, 3, 2],
      [1, 2, 3, 2, 4, 3, 5],
    ];
    const packed = (removed: number[]) => {
      let room = 8;
      return worth.reduce((total, value, i) => {
        const share = removed.includes(i) ? 0 : Math.min(1, room / weight[i]);
        room -= share * weight[i];
        return total + share * value;
      }, 0);
    };
    const model = new Model();
    const packer = model.player();
    const [cut, take] = [model.vars(7, { binary: true }), packer.vars(7, { lower: 0 })];
    packer.constraint([dot(weight, take).le(8), ...take.map((share, i) => share.add(cut[i]).le(1))]);
    packer.maximize(dot(worth, take));
    model.constraint(sum(cut).le(2));
    model.minimize(dot(worth, take));
    const result = await model.solveGlobal();
    expectSolved(result, Math.min(...worth.flatMap((_, i) => worth.map((_, j) => packed([i, j])))));
    expect(result.proven).toBe(true);
  });
});
