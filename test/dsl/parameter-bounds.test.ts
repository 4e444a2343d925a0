import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, expr, log, Model, type Operand, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { refuses } from "./helpers";

describe("a parameter as a bound", () => {
  it("moves the answer and its dual with no new compilation", () => {
    const model = new Model();
    const cap = model.param("cap", 3);
    const x = model.var("x", { lower: cap.neg(), upper: cap.mul(2) });
    const target = model.param("target", 10);
    model.minimize(x.sub(target).square());
    const { compiled } = model;
    const first = model.solve();
    expectClose([first.value(x), first.dual(x), first.sensitivity(x, cap)], [6, -8, 2]);
    cap.set(1);
    target.set(-4);
    const second = model.solve();
    expectClose([second.value(x), second.dual(x), second.sensitivity(x, cap)], [-1, 6, -1]);
    expect(model.compiled).toBe(compiled);
    expect([x.lower, x.upper]).toEqual([-1, 2]);
    expect(first.rows()).toMatchObject([{ name: "x", lower: -3, upper: 6 }]);
    expect(first.rows("constraints")).toEqual([]);
    cap.set(-1);
    expect(model.solve().message).toMatch(
      /lower bound of x.*upper bound of x|upper bound of x.*lower bound of x/,
    );
  });

  it("is kept by set, replaced by a number, printed and saved", () => {
    const model = new Model();
    const cap = model.param("cap", 3);
    const [x, open] = [
      model.var("x", { lower: 0, upper: cap }),
      model.var("open", { binary: true, upper: cap }),
    ];
    const pair = model.mixedComplementarity("clear", x.sub(5), x);
    x.set({ start: 1 });
    expect(String(pair)).toBe("clear: x - 5 ⊥ 0 <= x <= cap");
    expect(open.set({ start: 0 }).upper).toBe(1);
    expect(String(model)).toContain("0 <= open <= min(1, cap), integer");
    expect(model.toLatex()).toContain("0 \\le x \\le \\text{cap}");
    const copy = Model.fromJSON(JSON.stringify(model));
    expect([copy.toJSON().version, String(copy)]).toEqual([2, String(model)]);
    expect(
      Model.fromNl(model.toNl())
        .variables.map(({ upper }) => upper)
        .sort(),
    ).toEqual([1, 3]);
    x.fix(cap);
    expect(String(pair)).toBe("clear: x - 5 ⊥ x == cap");
    x.set({ lower: 0, upper: 7 });
    expect(String(pair)).toBe("clear: x - 5 ⊥ 0 <= x <= 7");
  });

  it("cannot hold a variable, here or in a file", () => {
    const model = new Model();
    const x = model.var("x");
    refuses(() => model.var("y", { upper: x }), "upper bound of y", "is a constraint");
    refuses(() => model.var("y", { upper: new Model().param("p", 1) }), "another model");
    model.minimize(x);
    const json = model.toJSON();
    json.variables[0].upperNode = 0;
    refuses(() => Model.fromJSON(json), "variables[0].upperNode must be a node over parameters");
  });

  it("keeps a function within its domain from the start", () => {
    const model = new Model();
    const floor = model.param("floor", 50);
    const x = model.var("x", { lower: floor.add(1) });
    model.minimize(expr`${x} - 4 * ${log(x.sub(floor))}`);
    expectClose(model.solve().value(x), 54);
  });

  // Each is min ½‖x − t‖² over a box, so x is t clipped to the box and a bound's multiplier is x − t.
  it.each(["model", "player", "follower", "pair", "inequality"])("clips a projection, in a %s", (kind) => {
    const side = fc.constantFrom("none", "number", "parameter", "parameter");
    const entry = fc.tuple(side, side, fc.integer({ min: -3, max: 3 }), fc.integer({ min: 0, max: 3 }));
    const property = fc.property(
      fc.array(entry, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: -5, max: 5 }),
      (entries, k) => {
        const model = new Model();
        const shift = model.param("shift", 9);
        const bound = (how: string, value: number, none: number): Operand =>
          how === "none" ? none : how === "number" ? value : shift.add(value - 1);
        const x = model.vars("x", entries.length, {
          lower: (i) => bound(entries[i][0], entries[i][2], -Infinity),
          upper: (i) => bound(entries[i][1], entries[i][2] + entries[i][3], Infinity),
        });
        shift.set(1);
        const t = k + 0.5;
        const slope = x.map((v) => v.sub(t));
        if (kind === "pair") model.mixedComplementarity(slope, x);
        else if (kind === "inequality") model.variationalInequality(slope, x);
        else (kind === "model" ? model : model.player("p").controls(x)).minimize(dot(slope, slope).div(2));
        if (kind === "follower") model.minimize(sum(x));
        const result = model.solve();
        expectSolved(result);
        const wanted = x.map(({ lower, upper }) => Math.min(upper, Math.max(lower, t)));
        expectClose(result.value(x), wanted);
        if (kind !== "pair")
          expectClose(
            result.dual(x),
            wanted.map((value) => value - t),
          );
      },
    );
    fc.assert(property, { seed: 15, numRuns: 15 });
  });

  it("leaves solveAll a complete list, also when it meets the other bound", async () => {
    const model = new Model();
    const cap = model.param("cap", 2);
    const x = model.var("x", { lower: 0, upper: cap });
    model.mixedComplementarity(x.neg().add(1), x);
    for (const wanted of [[0, 1, 2], [0]]) {
      cap.set(wanted.at(-1));
      const { solutions, proven } = await model.solveAll();
      expectClose(
        solutions.map((solution) => solution.value(x)).sort((a, b) => a - b),
        wanted,
      );
      expect(proven).toBe(true);
    }
  });

  it("gives a mixed pair under an objective the multiplier of a plain bound", () => {
    // y = min(x, cap) and the leader wants y = 5, so the optimum (cap − 5)² has the slope 2(cap − 5).
    const model = new Model();
    const [x, cap] = [model.var("x", { start: 9 }), model.param("cap", 2)];
    const y = model.var("y", { lower: 0, upper: cap });
    const pair = model.mixedComplementarity(y.sub(x), y);
    model.minimize(expr`(${y} - 5)^2 + (${x} - 9)^2`);
    expectClose(model.solve().dual(pair), { body: 0, partner: -6 });
  });
});
