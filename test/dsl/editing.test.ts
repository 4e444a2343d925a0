import { describe, expect, it } from "vitest";
import { constant, expr, Model, ModelError, type PlayerConstraint, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

const names = (items: readonly { name: string }[]) => items.map(({ name }) => name);
const reloaded = (model: Model) => Model.fromJSON(JSON.stringify(model));

describe("unfix", () => {
  it("gives back the bounds from before the first fix, with parameters and what was set since", () => {
    const model = new Model();
    const cap = model.param("cap", 5);
    const x = model.var("x", { lower: -1, upper: cap });
    x.fix(1).fix(cap).set({ start: 2 }).unfix();
    cap.set(8);
    expect([x.lower, x.upper, x.start]).toEqual([-1, 8, 2]);
    x.fix(1).set({ upper: 3 }).unfix().unfix();
    expect([x.lower, x.upper]).toEqual([-1, 3]);
    const on = model.var("on").fix(1).set({ binary: true }).unfix();
    expect([on.lower, on.upper, on.integer]).toEqual([0, 1, true]);
  });

  it("frees a mixed pair too", () => {
    const model = new Model();
    const x = model.var("x", { lower: 0, upper: 4 });
    model.mixedComplementarity(x.sub(10), x.fix(1));
    expectClose(model.solve().value(x), 1);
    x.unfix();
    expectClose(model.solve().value(x), 4);
  });

  it("says so when there are no bounds to go back to", () => {
    const model = new Model();
    model.var("x").fix(2);
    expect(() => reloaded(model).getVariable("x").unfix()).toThrow(
      "x was made, set or saved with equal bounds",
    );
  });
});

describe("remove", () => {
  function boxed() {
    const model = new Model();
    const x = model.vars("x", 3, { upper: 9 });
    const cap = model.constraint("cap", [x[0].le(1), x[1].le(2), x[2].le(3)]);
    model.maximize(sum(x, (item, i) => item.mul(i + 1)));
    return { model, x, cap };
  }

  it("leaves each result with the multipliers of its own solve", () => {
    const { model, x, cap } = boxed();
    const first = model.solve();
    const printed = String(first);
    cap[0].remove();
    const second = model.solve({ warmStart: first });
    cap[1].remove();
    expectClose(second.value(x), [9, 2, 3]);
    expectClose(
      [first.dual(cap), second.dual(cap.slice(1))],
      [
        [1, 2, 3],
        [2, 3],
      ],
    );
    expect(String(first)).toBe(printed);
    expect(() => second.dual(cap[0])).toThrow(
      "The constraint cap[0] was removed before this result was found.",
    );
    expect(() => second.dual(model.constraint("new", x[0].le(5)))).toThrow("new was added after");
  });

  it("shows in every list, text and file", () => {
    const { model, cap } = boxed();
    expect(model.constraints).toHaveLength(3);
    cap[1].remove();
    cap[1].remove();
    for (const each of [model, reloaded(model)])
      expect(names(each.constraints)).toEqual(["cap[0]", "cap[2]"]);
    expect(names(model.solve().rows("constraints"))).toEqual(["cap[0]", "cap[2]"]);
    expect(String(model)).not.toContain("cap[1]");
    expect(() => model.getConstraint("cap[1]")).toThrow(/no constraint named "cap\[1\]"\.(?!.*cap\[1\])/);
    expectSolved(Model.fromNl(model.toNl()).solve(), 1 + 18 + 9);
  });

  it("frees a name, and a family's with its last member", () => {
    const { model, x, cap } = boxed();
    const total = model.constraint("total", sum(x).le(4));
    total.remove();
    const again = model.constraint("total", sum(x).le(5));
    total.remove();
    expect([again.name, model.constraint("total", sum(x).le(6)).name]).toEqual(["total", "total#2"]);
    expect(model.getConstraint("total")).toBe(again);
    cap[0].remove();
    expect(model.constraint("cap", [x[0].le(2)])[0].name).toBe("cap#2[0]");
    cap.forEach((item) => item.remove());
    expect(model.constraint("cap", [x[0].le(2)])[0].name).toBe("cap[0]");
  });

  it("takes a pair away with its signs", () => {
    const model = new Model();
    const [x, y, z] = model.vars("x", 3);
    const [first, second] = model.complementarity([x, z], [y, z.add(1)]);
    model.minimize(expr`(${x} + 1)^2 + (${y} - 2)^2 - 3 * ${z}`);
    const before = model.solve();
    first.remove();
    const after = model.solve({ warmStart: before });
    expectClose(before.value([x, y]), [0, 2]);
    expectClose(after.value([x, y]), [-1, 2]);
    expectClose(after.dual(second), { body: -3, partner: 0 });
    expect(model.pairs).toEqual([second]);
  });

  it.each(["player", "leader"] as const)("sets the multiplier of a %s's constraint to 0", async (kind) => {
    const model = new Model();
    const firms = [model[kind]("a"), model[kind]("b")];
    const q = firms.map((firm) => firm.var("q", { lower: 0, upper: 20 }));
    firms.forEach((firm, i) => firm.maximize(expr`(12 - ${sum(q)}) * ${q[i]}`));
    const cap = firms[0].constraint("cap", q[0].le(2));
    const before = model.solve();
    cap.remove();
    expectClose(before.value([...q, cap.dual]), [2, 5, 3]);
    expectClose(model.solve().value([...q, cap.dual]), [4, 4, 0]);
    expect([firms[0].constraints, model.check()]).toEqual([[], []]);
    const copy = reloaded(model);
    expectClose((await copy.solveAll()).value(copy.getVariable("a.q")), 4);
  });
});

describe("Model.set", () => {
  it("sets all of the values or none, and compiles nothing", () => {
    const model = new Model();
    const cost = model.params("cost", { coal: [1, 2], gas: [3, 4] });
    const { compiled } = model;
    model.set(cost, { gas: Float64Array.of(7, 8), coal: [5, 6] });
    const refuses = (parameters, values, message: string) =>
      expect(() => model.set(parameters, values)).toThrow(message);
    refuses(cost, { coal: [0, 0], gas: [0, NaN] }, "The value of cost[gas,1]");
    refuses(cost, { coal: [0, 0] }, 'only one has "gas"');
    refuses([cost.gas[0], new Model().param("p", 1)], [0, 0], "p belongs to another model");
    expect(model.compiled).toBe(compiled);
    refuses([model.var("x")], [0], "variable.fix(value)");
    expect(model.parameters.map(({ value }) => value)).toEqual([5, 6, 7, 8]);
  });
});

describe("a range with parameters", () => {
  function banded(ofPlayer = false) {
    const model = new Model();
    const [low, high, target] = model.params("p", [1, 4, 0]);
    const scope = ofPlayer ? model.player("firm") : model;
    const x = scope.var("x");
    const band = scope.constraint("band", expr`${low} <= 2 * ${x} <= ${high}`);
    scope.minimize(x.sub(target).square());
    return { model, low, high, target, x, band };
  }

  it.each([false, true])("is one constraint with one multiplier (a player's: %s)", (ofPlayer) => {
    const { model, low, high, target, x, band } = banded(ofPlayer);
    const atLow = model.solve();
    target.set(5);
    const atHigh = model.solve();
    expectClose([atLow.value(x), atLow.dual(band), atLow.sensitivity(x, low)], [0.5, 0.5, 0.5]);
    expectClose([atHigh.value(x), atHigh.dual(band), atHigh.sensitivity(x, high)], [2, -3, 0.5]);
    if (ofPlayer) expectClose(atHigh.value((band as PlayerConstraint).dual), -3);
    model.set([low, high], [6, 6]);
    const pinched = model.solve();
    expectClose([pinched.value(x), pinched.dual(band), band.lower, band.upper], [3, -2, 6, 6]);
    high.set(5);
    expect(model.solve().status).toBe("infeasible");

    for (const each of [model, reloaded(model)]) {
      const [only, ...others] = (each.players[0] ?? each).constraints;
      expect([String(only), others]).toEqual([`${band.name}: p[0] <= 2*${x.name} <= p[1]`, []]);
      expect(each.getConstraint(band.name)).toBe(only);
      only.remove();
      expectClose(each.solve().value(each.getVariable(x.name)), 5);
    }
  });

  it("takes a number at one end, and refuses what is no range", () => {
    const { model, low, x } = banded();
    const ranges = [
      x.between(0, low),
      x.between(low, Infinity),
      x.between(low, low),
      constant(2).between(low, 3),
    ];
    expect(ranges.map(String)).toEqual(["0 <= x <= p[0]", "x >= p[0]", "x == p[0]", "p[0] <= 2 <= 3"]);
    expect(() => x.between(low, x)).toThrow("Write two constraints");
    expect(() => x.between(low, -Infinity)).toThrow(ModelError);
    expect(() => x.between(low, new Model().param("q", 1))).toThrow("another model");
    expect(() => model.mixedComplementarity(ranges[0], x)).toThrow("can only be given to constraint()");
  });

  it("is refused in a file that has lost one end", () => {
    const json = banded().model.toJSON();
    expect(json.version).toBe(3);
    json.constraints.pop();
    expect(() => Model.fromJSON(json)).toThrow(/constraints\[0\] begins a range/);
  });
});
