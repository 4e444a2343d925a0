import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { expr, log, Model } from "../../dsl";
import { isKink, Op, OPERATIONS, type Operator } from "../../src/core/operations";
import { problemFromJson } from "../../src/io/json";
import { checkFarkas } from "../../src/verify/infeasibility";
import { byFirst, bySecond } from "../../src/verify/partials";
import { Verifier } from "../../src/verify/verifier";

const NO_PARAMETERS = new Float64Array(0);

function point(x: number[], { rows = [], body = [], partner = [] }: Record<string, number[]> = {}) {
  return {
    x: Float64Array.from(x),
    rowDuals: Float64Array.from(rows),
    bodyDuals: Float64Array.from(body),
    partnerDuals: Float64Array.from(partner),
    boundDuals: new Float64Array(x.length),
  };
}

const problemOf = (model: Model) => problemFromJson(model.toJSON());
const judge = (model: Model, at: ReturnType<typeof point>) =>
  new Verifier(problemOf(model)).judge(at, NO_PARAMETERS);

describe("the verifier", () => {
  /** (x − 2)² with x ≤ 1 is least at 1, where the dual is −2. */
  function capped(sense: "minimize" | "maximize" = "minimize") {
    const model = new Model();
    const x = model.var("x");
    model[sense](x.sub(2).square());
    model.constraint(x.le(1));
    return model;
  }

  it("accepts a point with its true multiplier", () => {
    expect(judge(capped(), point([1], { rows: [-2] })).stationarity).toBe("strong");
  });

  it.each([
    ["a violated row", capped(), point([1.00001], { rows: [-1.99998] })],
    ["a multiplier of the wrong size", capped(), point([1], { rows: [-1.999] })],
    ["a multiplier on a slack row", capped(), point([0.5], { rows: [-3] })],
    ["a multiplier of the wrong sign", capped("maximize"), point([1], { rows: [-2] })],
    ["a point that is not a number", capped(), point([NaN], { rows: [0] })],
    ["a multiplier that is not a number", capped(), point([1], { rows: [NaN] })],
  ])("refuses %s", (_, model, at) => {
    expect(judge(model, at).stationarity).toBe("none");
  });

  it("is not fooled by huge multipliers that cancel", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2);
    model.minimize(x);
    model.constraint([x.add(y).eq(0), x.add(y).mul(2).eq(0)]);
    expect(judge(model, point([0, 0], { rows: [2e8, -1e8] })).stationarity).toBe("none");
  });

  it("is not fooled by a slope that is small only because the point is far out, or near a pole", () => {
    const model = new Model();
    const x = model.var("x", { lower: 0 });
    model.maximize(log(x));
    expect(judge(model, point([1e10])).stationarity).toBe("none");
    model.minimize(log(x), { replace: true });
    expect(judge(model, point([1e-10])).stationarity).toBe("none");
  });

  it.each([
    [1, 2, "strong"],
    [0, -1, "M"],
    [-1, -2, "C"],
    [1, -1, "weak"],
  ])("calls the origin of min %d·x + %d·y with x ⊥ y %s", (a, b, kind) => {
    for (const sign of [1, -1]) {
      const model = new Model();
      const [x, y] = model.vars("x", 2);
      model.complementarity(x, y);
      model[sign > 0 ? "minimize" : "maximize"](expr`${sign * a} * ${x} + ${sign * b} * ${y}`);
      expect(judge(model, point([0, 0], { body: [sign * a], partner: [sign * b] })).stationarity).toBe(kind);
    }
  });

  it("measures a pair by its smaller side, not by the product", () => {
    const model = new Model();
    model.complementarity(model.var(), model.var());
    const judged = judge(model, point([1e-4, 2e-4], { body: [0], partner: [0] }));
    expect(judged.residuals.complementarity).toBe(1e-4);
    expect(judged.stationarity).toBe("none");
  });

  it("has derivatives that agree with differences, for every smooth operation", () => {
    const operators = Object.keys(OPERATIONS).map(Number) as Operator[];
    const inside = fc.double({ min: 0.2, max: 0.8, noNaN: true });
    const agree = (u: number, b: number) => {
      for (const op of operators.filter((candidate) => !isKink(candidate))) {
        const { value } = OPERATIONS[op];
        const [a, h] = [op === Op.Acosh ? 1 + u : u, 1e-6];
        expect(byFirst(op, a, b, value(a, b))).toBeCloseTo((value(a + h, b) - value(a - h, b)) / (2 * h), 6);
        expect(bySecond(op, a, b, value(a, b))).toBeCloseTo((value(a, b + h) - value(a, b - h)) / (2 * h), 6);
      }
    };
    fc.assert(fc.property(inside, inside, agree), { seed: 1, numRuns: 20 });
  });
});

describe("a proof of infeasibility", () => {
  /** x + slope·y ≥ 3 with x ≤ 1 and y ≤ cap. */
  function check(slope: number, cap: number, weight = 1) {
    const model = new Model();
    const x = model.var("x", { upper: 1 });
    const y = model.var("y", { upper: cap });
    model.constraint(x.add(y.mul(slope)).ge(3));
    return checkFarkas(new Verifier(problemOf(model)), point([0, 0], { rows: [weight] }), NO_PARAMETERS);
  }

  it("names the bounds that it uses", () => {
    expect(check(1, 1.5)).toEqual([1, 3]);
  });

  it("fails where a point exists, however far out", () => {
    expect(check(1, 2)).toBeUndefined();
    expect(check(1e-14, Infinity)).toBeUndefined();
  });

  it("fails with a weight of the wrong sign", () => {
    expect(check(1, 1.5, -1)).toBeUndefined();
  });
});
