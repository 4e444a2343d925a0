import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, expr, Model, ModelError } from "../../dsl";
import { expectClose } from "../support/solved";
import { regularModel } from "./support";

function small() {
  const model = new Model();
  const x = model.var("x", { upper: 4, start: 1 });
  const y = model.var("y", { lower: 0, start: 2 });
  model.maximize(x.mul(y));
  model.constraint("disc", x.square().add(y.square()).le(9));
  model.complementarity("balance", x.add(y).sub(1), y);
  return model;
}

describe("model.compile()", () => {
  it("states (1.5) in the model's names", () => {
    const compiled = small().compile();
    expect(compiled.variables.map(({ name, kind }) => `${kind} ${name}`)).toEqual([
      "x x",
      "y y",
      "w w[balance]",
      "mu μ",
    ]);
    expect(compiled.rows.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
      "g upper bound of x",
      "g disc",
      "c balance",
      "phi balance",
      "mu μ",
    ]);
    expect(compiled.f).toBe("-x*y");
    expect(inspect(compiled)).toContain("φ(y, w[balance], μ) <= 0");
  });

  it("gives the units that make one problem of a model, however it is written", () => {
    const inUnits = (metre: number, cost: number) => {
      const model = new Model();
      const x = model.var("x", { upper: 4 * metre, start: metre });
      const y = model.var("y", { lower: 0, start: 2 });
      model.maximize(expr`${cost / metre} * ${x} * ${y}`);
      model.constraint("disc", expr`${x}^2 + (${metre} * ${y})^2 <= ${9 * metre ** 2}`);
      const compiled = model.compile();
      const { f, rows } = compiled.evaluate();
      return [
        f / compiled.unit,
        ...compiled.variables.map(({ start, unit }) => start / unit),
        ...compiled.rows.map(({ unit }, i) => rows[i] / unit),
      ];
    };
    expectClose(inUnits(1e4, 1e-5), inUnits(1, 1), 1e-3);
  });

  it("evaluates the paper's formulas", () => {
    const [x, y, w, mu, c] = [1, 2, 0.5, 0.25, 7];
    const phi = y + w - Math.sqrt(y * y + w * w + 2 * mu);
    const values = small().compile().evaluate([x, y, w, mu], c);
    expectClose(values.rows, [x - 4, x * x + y * y - 9, w - (x + y - 1), phi, 1 - Math.exp(mu)], 1e-14);
    expectClose(values.theta, -x * y - c * (phi + w - (x + y - 1)) + c * (Math.exp(mu) - 1), 1e-14);
    expect(values.feasible).toBe(false);
  });

  it("gives the gradient that finite differences give", () => {
    const compiled = regularModel([3, -2, 5, 1]).model.compile();
    const shifted = (j: number, h: number) =>
      compiled.evaluate(compiled.start.map((z, k) => z + (k === j ? h : 0)));
    const differences = compiled.start.map(
      (_, j) => (shifted(j, 1e-6).theta - shifted(j, -1e-6).theta) / 2e-6,
    );
    expectClose(compiled.evaluate().gradient, differences);
  });

  it("finds a start in X₁ from any start, and prints the rows that it evaluates", () => {
    const start = fc.integer({ min: -40, max: 40 }).map((k) => k / 4);
    const check = (starts: number[]) => {
      const model = new Model();
      const a = model.var("a", { lower: -1, upper: 5, start: starts[0] });
      const b = model.var("b", { upper: 3, start: starts[1] });
      const c = model.var("c", { start: starts[2] });
      model.constraint("e", expr`${a} * ${b} == ${c}`);
      model.constraint("i", expr`2 * ${a} + ${c} >= 1`);
      model.mixedComplementarity("box", expr`${a} - ${b} * ${c}`, a);
      model.mixedComplementarity("top", expr`${b} + ${c}`, b);
      model.complementarity("two", a.add(c), c.sub(b));
      const compiled = model.compile();
      const { feasible, rows } = compiled.evaluate();
      expect(feasible).toBe(true);
      const printed = compiled.rows.map(({ formula }) => {
        const valueOf = (name: string) => `(${compiled.variables.find((v) => v.name === name)!.start})`;
        const text = formula.replace(/[a-z]⁻?\[\w+\]|\b[abc]\b|μ/g, valueOf);
        const phi = (y: number, w: number, mu: number) => y + w - Math.sqrt(y * y + w * w + 2 * mu);
        return new Function("φ", "exp", `return ${text}`)(phi, Math.exp);
      });
      expectClose(printed, rows, 1e-3);
    };
    fc.assert(fc.property(fc.array(start, { minLength: 3, maxLength: 3 }), check), { seed: 2, numRuns: 60 });
  });

  it("keeps a bound that a pair implies only if a function needs it", () => {
    const bounds = (power: number) => {
      const model = new Model();
      const y = model.var("y", { lower: 0 });
      model.complementarity(y.pow(power).sub(2), y);
      return model
        .compile()
        .rows.filter(({ kind }) => kind === "g")
        .map(({ name }) => name);
    };
    expect(bounds(2)).toEqual([]);
    expect(bounds(1.2)).toEqual(["lower bound of y"]);
  });

  it("takes players, kinks and fixed variables, and abridges a large model", () => {
    const model = new Model();
    const k = model.var("k", { lower: 2, upper: 2 });
    const firm = model.player("firm");
    const q = firm.var("q", { lower: 0 });
    firm.minimize(expr`(${q} - ${model.var("t")})^2`);
    model.minimize(abs(q.sub(k)));
    model.vars("many", 2000, { lower: 0 });
    const compiled = model.compile();
    expect(compiled.rows.filter(({ kind }) => kind === "phi")).toHaveLength(2);
    expect(compiled.fixed).toEqual([{ name: "k", value: 2 }]);
    expect(String(compiled).split("\n").length).toBeLessThan(40);
  });

  it("refuses a wrong point or penalty", () => {
    const compiled = small().compile();
    expect(() => compiled.evaluate([1, 2])).toThrow(/4 finite numbers/);
    expect(() => compiled.evaluate([1, 2, NaN, 1])).toThrow(ModelError);
    expect(() => compiled.evaluate(compiled.start, 0)).toThrow(/penalty/);
  });
});
