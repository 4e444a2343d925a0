import { describe, expect, it } from "vitest";
import { erf, expr, Model, prod, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { at, refuses } from "./helpers";

describe("erf", () => {
  // From the C library, through Python's math.erf.
  it.each([
    [1e-300, 1.1283791670955126e-300],
    [0.1, 0.1124629160182849],
    [0.5, 0.5204998778130465],
    [1, 0.8427007929497149],
    [1.5, 0.9661051464753108],
    [1.99, 0.995111413199617],
    [2, 0.9953222650189527],
    [2.5, 0.999593047982555],
    [4, 0.9999999845827421],
    [5.5, 0.9999999999999927],
    [1e200, 1],
  ])("of ±%d is right to the last digits", (x, wanted) => {
    const [above, below] = at(new Model(), []).value([erf(x), erf(-x)]);
    expect(Math.abs(above / wanted - 1)).toBeLessThan(1e-15);
    expect(below).toBe(-above);
  });

  it("is known to be concave right of zero, so a player's optimum is proven", () => {
    const model = new Model();
    const firm = model.player("firm");
    const x = firm.var("x", { lower: 0 });
    firm.maximize(expr`erf(${x}) - ${x} / 2`);
    const result = model.solve();
    expectSolved(result);
    expectClose(result.value(x), Math.sqrt(Math.log(4 / Math.sqrt(Math.PI))));
    expect(result.gaps[0].proven).toBe(true);
  });

  it("is saved as version 2, and refused by toNl", () => {
    const model = new Model();
    model.minimize(erf(model.var("x")));
    expect(model.toJSON().version).toBe(2);
    expect(String(Model.fromJSON(JSON.stringify(model)))).toContain("erf(x)");
    refuses(() => model.toNl(), "erf", ".nl");
  });
});

describe("prod", () => {
  it("has exact derivatives where a factor is zero", () => {
    const model = new Model();
    const x = model.vars("x", 5);
    expect(model.gradient(prod(x), x, [2, 0, 5, 3, 7])).toEqual([0, 210, 0, 0, 0]);
    expect(model.hessianVector(prod(x), x, [2, 0, 5, 3, 7], [0, 1, 0, 0, 0])).toEqual([105, 0, 42, 70, 30]);
    expect(at(model, [1, 2, 3, 4, 5]).value([prod([]), expr`prod(${x}, 2)`, prod([[2, 3], [4]])])).toEqual([
      1, 240, 24,
    ]);
  });

  it("gives a Cobb–Douglas consumer its budget shares", () => {
    const model = new Model();
    const shares = [0.2, 0.3, 0.5];
    const x = model.vars("x", 3, { lower: 0, start: 1 });
    model.constraint(sum(x).le(10));
    model.maximize(prod(shares, (share, i) => x[i].pow(share)));
    expectClose(model.solve().value(x), [2, 3, 5]);
  });
});
