import fc from "fast-check";
import { expect, it } from "vitest";
import { Model, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";
import { expectClose } from "../support/solved";
import { times } from "./families";

it("a regression has σ²(XᵀX)⁻¹, in either sense, any units, and with its residuals as variables", () => {
  const unit = fc.integer({ min: -5, max: 5 }).map((power) => 10 ** power);
  const property = fc.property(
    fc.nat(),
    unit,
    unit,
    fc.boolean(),
    fc.boolean(),
    (seed, ux, uy, flips, lifts) => {
      const random = randomStream(seed, 0);
      const xs = times(12, () => ux * (1 + 3 * random()));
      const sigma = uy / 2;
      const model = new Model();
      const [intercept, slope] = model.vars("coefficient", 2);
      const residuals = xs.map((x) => {
        const residual = intercept.add(slope.mul(x)).sub(uy * (x / ux + random()));
        if (!lifts) return residual;
        const lifted = model.var();
        model.constraint(lifted.eq(residual));
        return lifted;
      });
      const misfit = sum(residuals, (residual) => residual.div(sigma).square().div(2));
      if (flips) model.maximize(misfit.neg());
      else model.minimize(misfit);

      const mean = xs.reduce((total, x) => total + x) / xs.length;
      const variance = sigma ** 2 / xs.reduce((total, x) => total + (x - mean) ** 2, 0);
      const [[aa, ab, am], [ba, bb], [, , mm]] = model
        .solve()
        .covariance([intercept, slope, intercept.add(slope.mul(mean))]);
      const level = sigma ** 2 / xs.length;
      expectClose([aa / (level + variance * mean ** 2), ab / (-variance * mean), bb / variance], [1, 1, 1]);
      expectClose([ba / ab, am / level, mm / level], [1, 1, 1]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it("a bound that holds leaves no variance, and what is not identified is named", () => {
  const model = new Model();
  const [held, a, b] = [model.var("held", { lower: 0 }), model.var("a"), model.var("b")];
  model.minimize(held.add(1).square().add(a.add(b).sub(1).square()));
  const result = model.solve();
  expectClose(result.covariance({ held, total: a.add(b) }), [
    [0, 0],
    [0, 0.5],
  ]);
  expect(() => result.covariance([held, b])).toThrow(/for b: it is not identified/);
});

it("an equilibrium has none", () => {
  const model = new Model();
  const x = model.var("x");
  model.constraint(x.eq(1));
  expect(() => model.solve().covariance([x])).toThrow(/needs a model with an objective/);
});
