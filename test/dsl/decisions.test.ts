import katex from "katex";
import { describe, expect, it } from "vitest";
import { Model } from "../../dsl";
import { refuses } from "./helpers";

describe("integer and binary variables", () => {
  it("are declared one by one, in families, and afterwards", () => {
    const model = new Model();
    const open = model.var("open", { binary: true });
    expect([open.integer, open.lower, open.upper]).toEqual([true, 0, 1]);
    const mixed = model.vars("x", 3, { integer: (i) => i > 0, binary: [false, false, true] });
    expect(mixed.map((x) => [x.integer, x.upper])).toEqual([
      [false, Infinity],
      [true, Infinity],
      [true, 1],
    ]);
    expect(open.fix(1).integer).toBe(true);
    expect(open.set({ integer: false }).integer).toBe(false);
    expect(mixed[0].set({ binary: true }).upper).toBe(1);
  });

  it("need a whole number within their bounds", () => {
    const model = new Model();
    refuses(() => model.var("n", { integer: true, lower: 0.2, upper: 0.8 }), "n is integer");
    refuses(() => model.var("b", { binary: true, lower: 2 }), "neither 0 nor 1");
    refuses(() => model.var("b", { binary: true, integer: false }), "b is binary");
    refuses(() => model.var("b", { binary: 1 as never }), '"binary" of b must be true or false');
    expect(model.variables).toHaveLength(0);
    refuses(() => model.var("n", { integer: true }).fix(0.5), "no whole number");
  });

  it("are refused, by name, on every way into a variational inequality", () => {
    const model = new Model();
    const [lots, own] = [model.var("lots", { integer: true }), model.var("own")];
    const follower = model.variationalInequality("follower", [own], [own]);
    const why = "must be convex";
    refuses(() => follower.var("trucks", { integer: true }), "follower.trucks", why);
    refuses(() => follower.vars("on", 2, { binary: (i) => i === 1 }), "follower.on[1]", why);
    refuses(() => follower.controls(lots), "lots", why);
    refuses(() => own.set({ binary: true }), "own", why);
    refuses(() => model.variationalInequality([lots], [lots]), "lots", why);
    expect(model.variables).toEqual([lots, own]);
    follower.constraint("limit", own.le(1));
    refuses(() => model.getVariable("follower.limit.dual").set({ integer: true }), "is a multiplier");
    expect(model.leader("north").controls(lots).variables).toEqual([lots]);
  });
});

describe("a model with leaders and integers", () => {
  const model = new Model();
  const [north] = ["north", "south"].map((name) => model.leader(name));
  north.vars("open", 2, { binary: true });
  north.var("lots", { integer: true, lower: 0 });
  north.var("output", { lower: 0 });
  model.var("shift", { integer: true });
  model.player("small").var("output");

  it("prints them", () => {
    const text = String(model).replace(/ +/g, " ");
    for (const line of ["leader north", "follower small", "north.open[1] binary", "shift integer"])
      expect(text).toContain(line);
    expect(text).toContain("north.lots >= 0, integer\n north.output >= 0\n");
    expect(katex.renderToString(model.toLatex())).toContain("binary");
  });

  it("is saved as version 2, and loads whole", () => {
    const copy = Model.fromJSON(JSON.stringify(model));
    expect(model.toJSON().version).toBe(2);
    expect(copy.toJSON()).toEqual(model.toJSON());
    expect(copy.players.map((player) => player.leader)).toEqual([true, true, false]);
    expect(String(copy)).toBe(String(model));
  });
});
