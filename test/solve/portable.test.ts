import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { MODELS } from "../../bench/models";
import { abs, exp, log, Model, sum } from "../../dsl";
import { newArena } from "../../src/wasm/arena";
import { Library } from "../../src/wasm/library";

afterEach(() => vi.restoreAllMocks());

/** The iterates of a solve in WebAssembly, in JavaScript, and in memories that begin too small. */
function inEachWay(build: () => Model) {
  const iterates = () => {
    const { status, history } = build().solve({ maxIterations: 40 });
    return { status, history };
  };
  const usual = iterates();
  const { instanceFor } = Library.prototype;
  const choice = vi.spyOn(Library.prototype, "instanceFor");
  choice.mockReturnValue(undefined);
  const plain = iterates();
  choice.mockImplementation(function (this: Library<never>, bytes, choose) {
    return instanceFor.call(this, choose === newArena ? bytes : 1, newArena);
  });
  const cramped = iterates();
  expect(choice).toHaveBeenCalled();
  choice.mockRestore();
  return { usual, plain, cramped };
}

it.each([
  ["chain", 300],
  ["obstacle-control", 24],
  ["dense-row", 200],
  ["price", 200],
] as const)("WebAssembly and JavaScript take the same steps on %s", (family, size) => {
  const { usual, plain, cramped } = inEachWay(() => MODELS[family](size).model);
  expect(usual.history.length).toBeGreaterThan(3);
  expect(plain).toEqual(usual);
  expect(cramped).toEqual(usual);
});

it("and on models with logarithms, kinks, parameters, noise and any units", () => {
  const size = fc.integer({ min: -6, max: 6 }).map((k) => 10 ** k);
  const agree = fc.property(fc.array(size, { minLength: 2, maxLength: 20 }), size, (units, price) => {
    const { usual, plain } = inEachWay(() => {
      const model = new Model();
      const p = model.param("p", price);
      const x = units.map((unit) => model.var({ lower: 0.1 * unit, upper: 9 * unit }).div(unit));
      const y = model.vars("y", x.length, { lower: 0 });
      model.constraint(sum(x, (own) => log(own)).ge(1));
      x.forEach((own, k) => {
        const noise = x[(k + 1) % x.length].mul(Math.cos(Math.PI / 2));
        model.complementarity(exp(y[k].mul(p)).sub(own).add(noise), y[k]);
      });
      model.minimize(sum(x, (own, k) => abs(own.sub(2)).add(own.pow(1.5)).add(y[k].mul(p))));
      return model;
    });
    expect(plain).toEqual(usual);
  });
  fc.assert(agree, { seed: 1, numRuns: 25 });
});
