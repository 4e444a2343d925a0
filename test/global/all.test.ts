import { describe, expect, it } from "vitest";
import { dot, expr, matVec, Model, sum } from "../../dsl";
import { expectClose } from "../support/solved";

/** Both gain only by matching, so each nonempty set of actions supports one equilibrium. */
function coordination(gains: number[]) {
  const model = new Model();
  const players = [model.player("row"), model.player("column")];
  const mixes = players.map((player) => player.vars("mix", gains.length, { lower: 0 }));
  const payoff = dot(
    mixes[0],
    matVec(
      gains.map((gain, i) => gains.map((_, j) => (i === j ? gain : 0))),
      mixes[1],
    ),
  );
  players.forEach((player, i) => {
    player.constraint(sum(mixes[i]).eq(1));
    player.maximize(payoff);
  });
  return { model, mix: mixes[0] };
}

describe("solveAll", () => {
  it.each([1, 1e-8, 1e8])(
    "lists the equilibria of a game with gains of %d, and proves the list complete",
    async (unit) => {
      const { model, mix } = coordination([1, 2, 3].map((gain) => gain * unit));
      const result = await model.solveAll();
      const supports = result.solutions.map((solution) =>
        solution
          .value(mix)
          .map((p) => Number(p > 1e-6))
          .join(""),
      );
      expect(supports.sort()).toEqual(["001", "010", "011", "100", "101", "110", "111"]);
      expect([result.status, result.proven, result.continuum]).toEqual(["solved", true, false]);
      expect(String(result)).toMatch(/solution +row\.mix\[0\]/);
    },
  );

  it.each([
    [6, false],
    [7, true],
  ])("with maxSolutions of %d is proven: %s", async (maxSolutions, proven) => {
    const result = await coordination([1, 2, 3]).model.solveAll({ maxSolutions });
    expect([result.solutions.length, result.proven]).toEqual([maxSolutions, proven]);
    expect(result.message.includes("maxSolutions")).toBe(!proven);
  });

  it("refuses a limit that is no count", async () => {
    await expect(new Model().solveAll({ maxSolutions: 0 })).rejects.toThrow('"maxSolutions"');
  });

  it("says that solutions form a continuum, and lists its ends", async () => {
    const model = new Model();
    const x = model.vars(2, { lower: 0 });
    x.forEach((share) => model.complementarity(sum(x).sub(1), share));
    const result = await model.solveAll();
    expect([result.status, result.continuum, result.proven]).toEqual(["solved", true, false]);
    expectClose(result.solutions.map((solution) => solution.value(x[0])).sort(), [0, 1]);
  });

  it("proves at once that a large monotone game has one equilibrium", async () => {
    const model = new Model();
    const firms = Array.from({ length: 40 }, () => model.player());
    const output = firms.map((firm) => firm.var({ lower: 0, upper: 15 }));
    firms.forEach((firm, i) => firm.maximize(expr`(100 - ${i} - ${sum(output)}) * ${output[i]}`));
    model.sharedConstraint(sum(output).eq(60));
    const result = await model.solveAll({ maxIterations: 200 });
    expect([result.solutions.length, result.proven]).toEqual([1, true]);
    expectClose(result.value(output[0]), 60 / 11 + 5);
  });

  it("leaves out the stationary points that a player would leave", async () => {
    const model = new Model();
    const player = model.player();
    const x = player.var({ lower: -1, upper: 2 });
    player.maximize(x.square());
    expect((await model.solveAll()).solutions.map((solution) => solution.value(x))).toEqual([2]);
  });

  it("returns what it finds of a nonlinear model, unproven", async () => {
    const model = new Model();
    const x = model.var({ lower: 0 });
    model.complementarity(expr`(${x} - 1) * (${x} - 3)`, x);
    const result = await model.solveAll();
    expectClose(result.solutions.map((solution) => solution.value(x)).sort(), [0, 1, 3]);
    expect(result.proven).toBe(false);
  });

  it("returns the local solutions of a model with an objective, best first", async () => {
    const model = new Model();
    const x = model.var({ lower: -3, upper: 2 });
    model.minimize(expr`3 * ${x}^4 + 4 * ${x}^3 - 12 * ${x}^2`);
    expectClose(
      (await model.solveAll()).solutions.map(({ objective }) => objective),
      [-32, -5],
    );
  });
});
