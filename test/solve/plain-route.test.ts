import { describe, expect, it, vi } from "vitest";
import { abs, Model, sum } from "../../dsl";

/** The names of the functions and classes of src/global and src/bilevel that were called. */
const { calls, watched } = vi.hoisted(() => {
  const calls: string[] = [];
  const watch = ([name, value]: [string, unknown]): [string, unknown] => {
    if (typeof value !== "function") return [name, value];
    const spy = new Proxy(value, {
      apply: (target, self, list) => (calls.push(name), Reflect.apply(target, self, list)),
      construct: (target, list) => (calls.push(name), Reflect.construct(target, list)),
    });
    return [name, spy];
  };
  const watched = async (original: () => Promise<unknown>): Promise<object> =>
    Object.fromEntries(Object.entries((await original()) as object).map(watch));
  return { calls, watched };
});

// ESLint lets only src/solvers.ts and the layers above it import these folders, and these are the modules that it does.
vi.mock("../../src/bilevel/checked-solver", watched);
vi.mock("../../src/bilevel/leaders", watched);
vi.mock("../../src/global/all", watched);
vi.mock("../../src/global/followers/search", watched);
vi.mock("../../src/global/load-highs", watched);
vi.mock("../../src/global/integer-search", watched);
vi.mock("../../src/global/search", watched);

function callsOf(work: () => void): string[] {
  calls.length = 0;
  work();
  return [...calls];
}

describe("the solve of a plain model", () => {
  it.each([3, 600])("calls nothing in global/ or bilevel/, with %i pairs", (n) => {
    const called = callsOf(() => {
      const model = new Model();
      const level = model.param("level", 2);
      const x = model.vars("x", n, { lower: 0 });
      for (const each of x) model.complementarity(each.sub(level), each);
      expect(model.solve().sensitivity(x[0], level)).toBeCloseTo(1);
      model.minimize(sum(x, (each) => abs(each.sub(model.var({ lower: 0, upper: 1 })))));
      expect(model.solve({ starts: 2 }).objective).toBeCloseTo(n);
    });
    expect(called).toEqual([]);
  });

  it("differs in that from the solve of a model with players or integers", () => {
    const game = new Model();
    const player = game.player();
    player.minimize(player.var().square());
    expect(callsOf(() => game.solve())).toContain("CheckedSolver");
    const whole = new Model();
    whole.minimize(whole.var({ integer: true }).sub(0.3).square());
    expect(callsOf(() => whole.solve())).toContain("localSearch");
  });
});
