// Wrong points, with the best multipliers that can be made up for them, under any guess of the units at all.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, exp, expr, Model, sum } from "../../dsl";
import { ownUnits, UnitCache } from "../../src/core/units";
import { problemFromJson } from "../../src/io/json";
import { Verifier } from "../../src/verify/verifier";
import { Dice, FAMILIES, list, type Plant, valueOf } from "../planted/generator/families";

/** The exponents of the guessed units: one for the variables, one for the functions, and a spread around both. */
const guesses = fc.tuple(
  fc.integer({ min: -18, max: 18 }),
  fc.integer({ min: -18, max: 18 }),
  fc.constantFrom(0, 6),
);

function isPassed(
  model: Model,
  x: number[],
  rowDuals: number[],
  [ofVariables, ofFunctions, spread]: number[],
) {
  const problem = problemFromJson(model.toJSON());
  const dice = new Dice(1);
  const around = (exponent: number) => () => dice.power(exponent - spread, exponent + spread);
  const own = ownUnits(problem);
  const units = {
    ...own,
    variables: own.variables.map(around(ofVariables)),
    rows: own.rows.map(around(ofFunctions)),
    objective: around(ofFunctions)(),
  };
  const none = new Float64Array(0);
  const point = {
    x: Float64Array.from(x),
    rowDuals: Float64Array.from(rowDuals),
    bodyDuals: none,
    partnerDuals: none,
    boundDuals: new Float64Array(x.length),
  };
  return (
    new Verifier(problem, new UnitCache(problem, () => units)).judge(point, none).stationarity !== "none"
  );
}

function linearModel({ unknowns, rows }: Plant, costs: number[], constant = 0) {
  const model = new Model();
  const x = unknowns.map(({ lower, upper }) => model.var({ lower, upper }));
  for (const { f, lower, upper } of rows)
    model.constraint(sum(f.map(([a, j]) => x[j].mul(a))).between(lower, upper));
  model.minimize(dot(costs, x).add(constant));
  return { model, x };
}

/** The multipliers that leave the least of the costs of the variables in `free`, by coordinate descent. */
function fittedDuals({ rows }: Plant, costs: number[], free: boolean[]) {
  const left = [...costs];
  const duals = rows.map(() => 0);
  for (let sweep = 0; sweep < 200; sweep++) {
    rows.forEach(({ f }, i) => {
      const counted = f.filter(([, j]) => free[j]);
      const step =
        counted.reduce((total, [a, j]) => total + a * left[j], 0) /
          counted.reduce((total, [a]) => total + a * a, 0) || 0;
      duals[i] += step;
      for (const [a, j] of f) left[j] -= step * a;
    });
  }
  return duals;
}

describe("the verifier, under any guess of the units", () => {
  it.each(["LP", "flow", "budget"])("refuses a feasible point of a %s that is not the best", (family) => {
    let tried = 0;
    const refuses = fc.property(fc.nat(1e6), guesses, fc.constantFrom(0, 1e9), (seed, guess, constant) => {
      const dice = new Dice(seed);
      const plant = FAMILIES[family](dice);
      const costs = plant.cost!.map(([c]) => c);
      const other = linearModel(
        plant,
        list(costs.length, () => dice.between(0.1, 5)),
      );
      const corner = other.model.solve().value(other.x);
      const share = dice.one([1, 0.5, 0.01]);
      const x = plant.answer.map((value, j) => value + share * (corner[j] - value));
      if (!(valueOf(plant.cost!, x) > valueOf(plant.cost!, plant.answer) + 0.01)) return;
      tried++;
      const { model } = linearModel(plant, costs, constant);
      const inside = (point: number[]) =>
        point.map((value, j) => value > 0 && value < plant.unknowns[j].upper);
      for (const free of [inside(x), inside(plant.answer), x.map(() => true)])
        expect(isPassed(model, x, fittedDuals(plant, costs, free), guess)).toBe(false);
    });
    fc.assert(refuses, { seed: 1, numRuns: 40 });
    expect(tried).toBeGreaterThan(10);
  });

  it("lets no multipliers that cancel, and no unpaid penalty, excuse a dearer route", () => {
    const model = new Model();
    const [cheap, dear, lost] = model.vars(3, { lower: 0 });
    model.constraint([sum([cheap, dear, lost]).eq(4), cheap.add(dear).eq(4)]);
    model.minimize(dot([5, 6, 1e12], [cheap, dear, lost]));
    const refuses = fc.property(fc.integer({ min: 0, max: 25 }), guesses, (digits, guess) => {
      const huge = 10 ** digits;
      expect(isPassed(model, [2, 2, 0], [5.5 - huge, huge], guess)).toBe(false);
      expect(isPassed(model, [0, 4, 0], [6 - huge, huge], guess)).toBe(false);
    });
    fc.assert(refuses, { seed: 2, numRuns: 300 });
    expect(isPassed(model, [4, 0, 0], [5, 0], [0, 0, 0])).toBe(true);
  });

  it("refuses a violation of more than 1e-6 and the rounding", () => {
    const refuses = fc.property(fc.constantFrom(0, 1e3, 1e9), guesses, (origin, guess) => {
      const model = new Model();
      const [x, y] = model.vars(2);
      model.constraint(x.add(y).le(origin + 1));
      model.maximize(x.add(y));
      expect(isPassed(model, [origin, 1.00002], [1], guess)).toBe(false);
    });
    fc.assert(refuses, { seed: 3 });
  });

  it("takes no plateau for a maximum, beside other profits or behind a definition", () => {
    const refuses = fc.property(
      fc.constantFrom(60, 700, 2.5e7),
      fc.boolean(),
      guesses,
      (price, isDefined, guess) => {
        const model = new Model();
        const [p, other, total] = [model.var({ lower: 0, upper: 1e9 }), model.var(), model.var()];
        const weight = exp(expr`12 - ${p}`);
        const profit = expr`(${p} - 10) * ${weight} / (1 + ${weight}) + 7 - (${other} - 1)^2`;
        if (isDefined) model.constraint(total.sub(profit).eq(0));
        model.maximize(isDefined ? total : profit);
        expect(isPassed(model, [price, 1, 7], isDefined ? [1] : [], guess)).toBe(false);
      },
    );
    fc.assert(refuses, { seed: 4 });
  });

  it("takes no underflow for a root", () => {
    const model = new Model();
    model.constraint(exp(model.var().neg()).eq(0));
    expect(isPassed(model, [2000], [0], [0, 0, 0])).toBe(false);
  });
});
