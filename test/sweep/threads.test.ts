import { describe, expect, it } from "vitest";
import { expr, Model, ModelError } from "../../dsl";
import { sweep, sweepStarts } from "../../dsl/node";
import { expectClose } from "../support/solved";
import { braess, middleFlow } from "./braess";

describe("a sweep on threads", () => {
  it("sweeps a parameter that is a bound", async () => {
    const model = new Model();
    const cap = model.param("cap", 3);
    const price = model.var("price", { lower: 0, upper: cap });
    model.mixedComplementarity(price.mul(3).ge(12), price);
    const results = await sweep(model, cap, [1, 5], { threads: 1 });
    expectClose(
      results.map((result) => [result.value(price), result.sensitivity(price, cap)]),
      [
        [1, 1],
        [4, 0],
      ],
    );
  });

  it("gives each scenario's answer in order, to the last bit whatever the number of threads", async () => {
    const { model, toll, middle } = braess();
    const tolls = [9, 0, 20, 6.5, 6.501, 3, 12, 1];
    const done: number[] = [];
    const pending = sweep(model, toll, tolls, {
      threads: 2,
      onProgress: (progress) => done.push(progress.done),
    });
    model.constraint(middle.le(0)); // Too late to count.
    const results = await pending;
    expect(done).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
    expect(toll.value).toBe(0);
    results.forEach((result, k) => {
      expect([result.status, result.value(toll)]).toEqual(["solved", tolls[k]]);
      expect(result.value(middle)).toBeCloseTo(middleFlow(tolls[k]), 6);
      const alone = braess();
      alone.toll.set(tolls[k]);
      expect(result.rows()).toEqual(alone.model.solve().rows());
    });
    expect(results[0].sensitivity(middle, toll)).toBeCloseTo(-2 / 13, 6);
  });

  it("lists the solutions of each scenario, with integers too", async () => {
    const model = new Model();
    const [x, cap] = [model.var({ integer: true, lower: 0 }), model.param("cap", 1)];
    model.constraint(x.le(cap));
    const results = await sweep(model, cap, [1.5, 9], { all: true, maxSolutions: 4, threads: 1 });
    expect(results.map(({ solutions, proven }) => [solutions.length, proven])).toEqual([
      [2, true],
      [4, false],
    ]);
  });

  it("loses nothing to a scenario that fails, and keeps what it has when it is aborted", async () => {
    const model = new Model();
    const x = model.var("x", { lower: 0 });
    const cap = model.param("cap", 1);
    model.constraint(x.le(cap));
    model.maximize(x);
    const controller = new AbortController();
    const results = await sweep(model, [{ cap: -1 }, new Map([[cap, 2]]), {}, [[cap, 4]]], {
      threads: 1,
      signal: controller.signal,
      onProgress: ({ done }) => void (done === 3 && controller.abort()),
    });
    expect(results.map(({ status }) => status)).toEqual(["infeasible", "solved", "solved", "stopped"]);
    expect(results.slice(1).map((result) => result.value([cap, x]))).toEqual([
      [2, expect.closeTo(2, 6)],
      [1, expect.closeTo(1, 6)],
      [4, NaN],
    ]);
    expect(String(results[3])).toContain("stopped before this scenario");
  });

  it("reaches both minima of a double well from many starts", async () => {
    const model = new Model();
    const x = model.var("x", { lower: -3, upper: 3, start: 0.8 });
    model.minimize(expr`(${x} - 1)^2 * (${x} + 1)^2`);
    const found = (await sweepStarts(model, 12, { threads: 1 })).map((result) => Math.round(result.value(x)));
    expect(found[0]).toBe(1);
    expect(new Set(found)).toEqual(new Set([1, -1]));
  });
});

describe("a mistake is refused before any work", () => {
  const { model, toll, middle } = braess();
  it.each<[string, () => Promise<unknown>]>([
    [
      'no parameter "tol", which scenario 1 names. Did you mean "toll"?',
      () => sweep(model, [{}, { tol: 1 }]),
    ],
    ["toll in scenario 1 must be a finite number", () => sweep(model, toll, [1, NaN])],
    ["must be a parameter, but got the variable", () => sweep(model, [[[middle, 1]]] as never)],
    ["another model", () => sweep(model, braess().toll, [1])],
    ["scenario 0 must be an object", () => sweep(model, [1, 2] as never)],
    ["a list of numbers", () => sweep(model, toll, 3 as never)],
    ['Did you mean "threads"?', () => sweep(model, [], { thread: 2 } as never)],
    ['"threads" must be a whole number', () => sweep(model, [], { threads: 0 })],
    ['"timeLimit" must be', () => sweep(model, [], { timeLimit: -1 })],
    ["a BullMQ Queue", () => sweep(model, [], { queue: {} as never })],
    ["must be a URL", () => sweep(model, [{}], { queue: "nonsense" })],
    ["a whole number from 1", () => sweepStarts(model, 0)],
    ['no variable "toll"', () => sweepStarts(model, [{ toll: 1 }])],
  ])("%s", async (message, call) => {
    await expect(call()).rejects.toThrow(message);
    await expect(call()).rejects.toBeInstanceOf(ModelError);
  });

  it("an empty sweep is no mistake", async () => expect(await sweep(model, [])).toEqual([]));
});

describe("a sweep of a model with players", () => {
  it("has sensitivities where a cut holds the leader", async () => {
    // The follower takes the end that is farther from x − shift, so y = 1 needs x ≤ shift.
    const model = new Model();
    const shift = model.param("shift", 0);
    const x = model.var("x", { lower: 0, upper: 1 });
    const follower = model.player("follower");
    const y = follower.var("y", { lower: -1, upper: 1 });
    follower.maximize(expr`(${y} - ${x} + ${shift})^2`);
    model.minimize(expr`(${x} - 1)^2 + 5 * (${y} - 1)^2`);
    const [result] = await sweep(model, shift, [0.5], { threads: 1 });
    expect(result.value(x)).toBeCloseTo(0.5, 6);
    expect(result.sensitivity(x, shift)).toBeCloseTo(1, 6);
  });

  it("rejects an unfinished player before any work", async () => {
    const model = new Model();
    model.player("firm").var();
    await expect(sweep(model, model.param(1), [1])).rejects.toThrow(/"firm" has no objective/);
  });
});
