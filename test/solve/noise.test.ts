import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, dot, exp, type Expr, max, Model, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";
import { expectSolved } from "../support/solved";

/** `entry` is a number of either sign, or else a zero as the data has it. Each returns what to compare. */
type Family = (model: Model, size: number, random: () => number, entry: () => number) => Expr;

function rowOf(x: Expr[], i: number, diagonal: number, entry: () => number) {
  return sum(x.map((value, j) => value.mul(j === i % x.length ? diagonal : entry())));
}

function misfits(model: Model, size: number, random: () => number, entry: () => number) {
  const x = model.vars("x", size);
  const misfit = (i: number) => rowOf(x, i, 1 + random(), entry).sub(i === 0 ? 1 : entry());
  return Array.from({ length: 3 * size + 2 }, (_, i) => misfit(i));
}

function minimized(model: Model, objective: Expr) {
  model.minimize(objective);
  return objective;
}

const FAMILIES: Record<string, Family> = {
  "a fit in the maximum norm": (model, ...data) =>
    minimized(model, max(...misfits(model, ...data).map((e) => abs(e)))),
  "a fit by absolute values": (model, ...data) =>
    minimized(
      model,
      sum(misfits(model, ...data), (e) => abs(e)),
    ),
  "a fit by squares": (model, ...data) =>
    minimized(
      model,
      sum(misfits(model, ...data), (e) => e.square()),
    ),
  "a linear program"(model, size, random, entry) {
    const x = model.vars("x", size, { lower: 0 });
    const slack = model.vars("slack", size, { lower: 0 });
    const use = (i: number) => rowOf(x, i, 1 + random(), () => Math.abs(entry()));
    slack.forEach((s, i) => model.constraint(s.add(use(i)).eq(1 + random())));
    const costs = x.map((_, j) => (j === 0 ? -1 : entry()));
    return minimized(model, dot(costs, x));
  },
  "a monotone equilibrium"(model, size, random, entry) {
    const y = model.vars("y", size, { lower: 0 });
    const body = (i: number) => rowOf(y, i, size + random(), entry).add(i === 0 ? -1 : entry());
    y.forEach((partner, i) => model.complementarity(body(i), partner));
    return sum(y);
  },
};

describe("noise in place of the zeros of the data", () => {
  it.each(Object.entries(FAMILIES))("does not change the answer of %s", (_, family) => {
    const sizes = fc.integer({ min: 2, max: 8 });
    const noises = fc.constantFrom(1e-10, 1e-16, 1e-40);
    const agrees = fc.property(
      fc.nat(),
      sizes,
      fc.constantFrom(0.3, 0.8),
      noises,
      (seed, size, full, noise) => {
        const [exact, noisy] = [0, noise].map((zero) => {
          const random = randomStream(seed, 0);
          const model = new Model();
          const read = family(model, size, random, () => (2 * random() - 1) * (random() < full ? 1 : zero));
          const result = model.solve();
          expectSolved(result);
          return result.value(read);
        });
        expect(noisy).toBeCloseTo(exact, 5);
      },
    );
    fc.assert(agrees, { seed: 1, numRuns: 40 });
  });
});

describe("small numbers beside large ones", () => {
  it.each([0.1 + 0.2 - 0.3, 1e-12, 1e-9, 1e-7])(
    "finds a largest flow whose balances are off by %s",
    (off) => {
      const model = new Model();
      const [sa, sb, ab, at, bt] = model.vars("flow", 5, { lower: 0, upper: [9, 2, 4, 3, 8] });
      model.constraint(sa.sub(ab).sub(at).eq(off));
      model.constraint(sb.add(ab).sub(bt).eq(0));
      model.maximize(sa.add(sb));
      // The least cut is sb, ab and at.
      expectSolved(model.solve({ maxIterations: 2000 }), 9);
    },
  );

  it.each([1e-8, 1e-12, 1e-16])("is not led astray by a regularisation of %s", (weight) => {
    const model = new Model();
    const x = model.vars("x", 6, { lower: 0 });
    model.constraint(sum(x).eq(1));
    model.minimize(sum(x.map((share, k) => share.mul(k + 2).add(share.square().mul(weight)))));
    expectSolved(model.solve(), 2);
  });

  it.each([1e-9, 1e-12, 1e-14])("solves a diode with a leakage of %s", (leakage) => {
    // The source is chosen to drive 2 mA.
    const drop = 0.025 * Math.log(0.002 / leakage + 1);
    const model = new Model();
    const [voltage, current] = [model.var("voltage"), model.var("current")];
    model.constraint(current.eq(exp(voltage.div(0.025)).sub(1).mul(leakage)));
    model.constraint(voltage.add(current.mul(1000)).eq(drop + 2));
    const result = model.solve();
    expectSolved(result);
    expect(result.value(current)).toBeCloseTo(0.002, 8);
  });
});
