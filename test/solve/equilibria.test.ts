import fc from "fast-check";
import { describe, it } from "vitest";
import { dot, matVec, Model, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";
import { expectClose, expectSolved } from "../support/solved";

const times = (matrix: number[][], vector: number[]) => matrix.map((row) => inner(row, vector));
const inner = (a: number[], b: number[]) => a.reduce((total, value, k) => total + value * b[k], 0);

function matrices(seed: number, size: number) {
  const random = randomStream(seed, 0);
  const matrix = () =>
    Array.from({ length: size }, () => Array.from({ length: size }, () => 1 + 9 * random()));
  return [matrix(), matrix()];
}

describe("bimatrix games, which always have an equilibrium", () => {
  it("finds one for two players with 20 strategies each", () => {
    const solves = fc.property(fc.nat(), (seed) => {
      const payoffs = matrices(seed, 20);
      const model = new Model();
      const players = [model.player("row"), model.player("column")];
      const mix = players.map((player) => player.vars("mix", 20, { lower: 0 }));
      players.forEach((player, k) => {
        player.constraint(sum(mix[k]).eq(1));
        player.maximize(dot(mix[k], matVec(payoffs[k], mix[1 - k])));
      });
      const result = model.solve();
      expectSolved(result);
      for (const k of [0, 1]) {
        const pure = times(payoffs[k], result.value(mix[1 - k]));
        expectClose(inner(pure, result.value(mix[k])), Math.max(...pure));
      }
    });
    fc.assert(solves, { seed: 2, numRuns: 15 });
  });

  it("finds one in Lemke and Howson's form", () => {
    const solves = fc.property(fc.nat(), (seed) => {
      const costs = matrices(seed, 12);
      const model = new Model();
      const x = [model.vars("x", 12), model.vars("y", 12)];
      for (const k of [0, 1])
        model.complementarity(
          matVec(costs[k], x[1 - k]).map((cost) => cost.sub(1)),
          x[k],
        );
      const result = model.solve();
      expectSolved(result);
      for (const k of [0, 1]) {
        const [own, pure] = [result.value(x[k]), times(costs[k], result.value(x[1 - k]))];
        expectClose(
          own.map((value, i) => Math.min(value, pure[i] - 1)),
          own.map(() => 0),
        );
      }
    });
    fc.assert(solves, { seed: 3, numRuns: 25 });
  });
});
