import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, exp, expr, Model, relu, type Scope, sum } from "../../dsl";
import { expectClose } from "../support/solved";
import { at, refuses } from "./helpers";

const facts = ({ name, lower, upper, start }) => [name, lower, upper, start];

describe("variables", () => {
  it("are free and unnamed by default", () => {
    const model = new Model();
    expect(facts(model.var())).toEqual(["_x1", -Infinity, Infinity, undefined]);
    expect(facts(model.var({ lower: 0, start: -1 }))).toEqual(["_x2", 0, Infinity, -1]);
    expect(facts(model.var(undefined, { upper: 1 }))).toEqual(["_x3", -Infinity, 1, undefined]);
    expect(model.vars(2, { lower: 1 }).map(String)).toEqual(["_x4[0]", "_x4[1]"]);
    expect(model.var({ upper: sum([1, 2]) }).upper).toBe(3);
    expect(model.vars("none", 0)).toEqual([]);
  });

  it("take a number, data or a function for each option", () => {
    const model = new Model();
    const q = model.vars("q", 2, { lower: 0, upper: Float64Array.of(1, 2), start: (i) => i / 2 });
    expect(q.map(facts)).toEqual([
      ["q[0]", 0, 1, 0],
      ["q[1]", 0, 2, 0.5],
    ]);
    const p = model.vars("p", ["b", "a"], {
      lower: [1, 2],
      upper: { a: 4, b: 3 },
      start: (key) => key.length,
    });
    expect([p.b, p.a].map(facts)).toEqual([
      ["p[b]", 1, 3, 1],
      ["p[a]", 2, 4, 1],
    ]);
    const t = model.vars("t", ["u", "v"], 2, {
      upper: { u: [1, 2], v: [3, 4] },
      start: (r, c) => r.length + c,
    });
    expect(facts(t.v[1])).toEqual(["t[v,1]", -Infinity, 4, 2]);
  });

  it("may have any label", () => {
    const keyed = new Model().vars("k", ["__proto__", "length", "constructor"]);
    expect(String(sum(keyed))).toBe("k[__proto__] + k[length] + k[constructor]");
  });

  it("change on purpose, and a mixed pair follows", () => {
    const model = new Model();
    const x = model.var("x", { lower: 0, start: 1 });
    const [mixed, plain] = [
      model.mixedComplementarity("m", x.sub(3), x),
      model.complementarity("c", x.add(1), x),
    ];
    expect(facts(x.set({ upper: 2 }))).toEqual(["x", 0, 2, 1]);
    expect([mixed, plain].map(String)).toEqual(["m: x - 3 ⊥ 0 <= x <= 2", "c: 0 <= x + 1 ⊥ x >= 0"]);
    expect(facts(x.fix(1.5).set({ start: undefined }))).toEqual(["x", 1.5, 1.5, undefined]);
  });
});

describe("names", () => {
  it("are made unique, so that one function can add its part twice", () => {
    const addMarket = (scope: Scope) => {
      const q = scope.vars("q", 1);
      return [q[0], scope.var("price"), scope.param("tax", 1), scope.constraint("clear", sum(q).eq(1))];
    };
    const model = new Model();
    const names = [...addMarket(model), ...addMarket(model)].map((item) => item.name);
    expect(names).toEqual(["q[0]", "price", "tax", "clear", "q#2[0]", "price#2", "tax#2", "clear#2"]);
    expect([model.var("price#3"), model.var("price"), model.var("q[0]")].map(String)).toEqual([
      "price#3",
      "price#4",
      "q[0]#2",
    ]);
  });

  it("never clash, however they are chosen", () => {
    const name = fc.constantFrom(undefined, "q", "q#2", "q[0]", "q[a", "_x1", "_x2", "_x2[0]", "q[a,b,c]");
    const axes = fc.constantFrom(
      [],
      [0],
      [2],
      [
        ["a", "a,b"],
        ["b,c", "c"],
      ],
      [["0", "a]"]],
    );
    const property = fc.property(fc.array(fc.tuple(name, axes), { maxLength: 8 }), (calls) => {
      const model = new Model();
      for (const [given, shape] of calls)
        model[shape.length > 0 ? "vars" : "var"](...(given ? [given] : []), ...shape);
      expect(new Set(model.variables.map(String)).size).toBe(model.variables.length);
    });
    fc.assert(property, { seed: 2, numRuns: 1000 });
  });

  it("find the same objects again", () => {
    const model = new Model();
    const [q, tax] = [model.vars("q", 2), model.params("tax", { low: 1 })];
    const [cap, pair] = [model.constraint("cap", q[0].le(1)), model.complementarity("pair", q[0], q[1])];
    expect(model.getVariable("q[1]")).toBe(q[1]);
    expect(model.getParameter("tax[low]")).toBe(tax.low);
    expect(model.getConstraint("cap")).toBe(cap);
    expect(model.getPair("pair")).toBe(pair);
    expect(model.var("later")).toBe(model.getVariable("later"));
    expect(
      [model.variables, model.parameters, model.constraints, model.pairs].map((list) => list.length),
    ).toEqual([3, 1, 1, 1]);
    refuses(() => model.getVariable("q"), 'Did you mean "q[0]"');
    refuses(() => model.getConstraint("cup"), 'Did you mean "cap"');
  });
});

describe("a mistake throws at the call and leaves the model as it was", () => {
  const model = new Model();
  const x = model.var("x", { lower: 0 });
  const p = model.param("p", 1);
  const cap = model.constraint("cap", x.le(1));
  model.minimize(x);
  const stranger = new Model().var("stranger");
  const loop: unknown[] = [];
  loop.push(loop);

  it.each<[string, () => unknown]>([
    ["bounds of y are crossed", () => model.var("y", { lower: 1, upper: 0 })],
    ["lower bound of y must be a number, but got NaN", () => model.var("y", { lower: NaN })],
    ["lower bound of y must be a number, but got null", () => model.var("y", { lower: null })],
    ["cannot be Infinity", () => model.var("y", { lower: Infinity })],
    ["start of y must be a finite", () => model.var("y", { start: Infinity })],
    ["is a constraint", () => model.var("y", { upper: p.add(x) })],
    ['Did you mean "lower"', () => model.var("y", { lowr: 0 })],
    ["options of var() must be an object", () => model.var("y", 0)],
    ["at least one character", () => model.var("")],
    ["bounds of q[2] are crossed", () => model.vars("q", 3, { lower: [0, 0, 2], upper: 1 })],
    ["length 2, but 3 values", () => model.vars("q", 3, { lower: [0, 0] })],
    ["no value for [b]", () => model.vars("q", ["a", "b"], { lower: { a: 0 } })],
    ["no value for [0]", () => model.vars("q", 1, { start: () => undefined })],
    ["in the shape of the variables", () => model.vars("q", 2, 2, { lower: [0, 0] })],
    ['label "a" of q is repeated', () => model.vars("q", ["a", "a"])],
    ["vars(name, 2, 3)", () => model.vars("q", [2, 3])],
    ["whole number", () => model.vars("q", 2.5)],
    ["whole number", () => model.vars("q")],
    ["whole number", () => model.vars("q", 2, undefined, {})],
    ["at most", () => model.vars("q", 1e5, 1e5)],
    ["value of r must be a finite", () => model.param("r")],
    ["value of r[1]", () => model.params("r", [1, NaN])],
    ["value of p", () => p.set(undefined)],
    ["crossed", () => x.set({ upper: -1 })],
    ["variable.set({ lower: value })", () => (x.lower = 1)],
    ["parameter.set(value)", () => (p.value = 2)],
    ["use a parameter", () => (cap.upper = 2)],
    ['Did you mean "start"', () => x.set({ strat: 1 })],
    ["fix(value)", () => x.set(3)],
    ["must be a relation, but got the variable x", () => model.constraint(x)],
    ["constraint c[1]", () => model.constraint("c", [x.le(1), x])],
    ["got the constraint cap", () => model.constraint(cap)],
    ["a name, if any, and then", () => model.constraint(x.le(1), "c")],
    ["a name, if any, and then", () => model.constraint(x.le(1), x.ge(0))],
    ["stranger belongs to another model", () => model.constraint([x.le(1), stranger.le(1)])],
    ["nested in itself", () => model.constraint(loop)],
    ["cannot be Infinity", () => model.constraint(x.ge(Infinity))],
    ["unequal lengths, 2 and 1", () => model.complementarity([x, x], [x])],
    ["differ in shape", () => model.complementarity([x], x)],
    ["another model", () => model.complementarity([x, x], [x, stranger])],
    ["write a - b", () => model.complementarity(x.ge(0), x)],
    ["two sides", () => model.complementarity(x)],
    ["must be a variable", () => model.mixedComplementarity(x, x.add(1))],
    ["{ replace: true }", () => model.maximize(x)],
    ["another model", () => model.minimize(stranger, { replace: true })],
    ['Did you mean "timeLimit"', () => model.solve({ timelimit: 1 })],
    ['no option "parameters"', () => model.solve({ parameters: [2] })],
    ['"tolerance" must be', () => model.solve({ tolerance: 0 })],
    ['"timeLimit" must be', () => model.solve({ timeLimit: NaN })],
    ['"starts" must be', () => model.solve({ starts: 1.5 })],
    ['"method" must be', () => model.solve({ method: "newton" })],
    ['"method" must be "paper"', () => model.solve({ paper: {} })],
    ["controller.signal", () => model.solve({ signal: new AbortController() })],
    ["an earlier result or false", () => model.solve({ warmStart: true })],
    ["result of another model", () => model.solve({ warmStart: at(new Model(), []) })],
    ["array of length 1", () => model.gradient(x, [x], [1, 2])],
    ["listed twice", () => model.gradient(x, [x, x], [1, 2])],
    ["must be a variable", () => model.gradient(x, [p], [1])],
    ["Entry 0 of the vector", () => model.hessianVector(x, [x], [1], [NaN])],
  ])("%s", (words, mistake) => {
    const before = JSON.stringify(model);
    refuses(mistake, words);
    expect(JSON.stringify(model)).toBe(before);
  });

  it("and takes no name", () => {
    expect([model.var("y"), model.vars("q", 1)[0], model.params("r", [1])[0]].map(String)).toEqual([
      "y",
      "q[0]",
      "r[0]",
    ]);
  });

  it("or rejects, for an asynchronous solve", async () => {
    await expect(model.solveAsync({ starts: 0 })).rejects.toThrow('"starts"');
    await expect(model.solveGlobal({ global: true })).rejects.toThrow('solveGlobal() has no option "global"');
  });
});

describe("derivatives", () => {
  const model = new Model();
  const [x, y] = [model.var("x"), model.var("y", { start: 3 })];
  const k = model.param("k", 2);
  const f = expr`${k} * ${x}^2 * ${y} + exp(${x} * ${y})`;
  const e2 = Math.exp(2);

  it("agree with calculus, in the order of the list", () => {
    expectClose(model.gradient(f, [x, y], [1, 2]), [8 + 2 * e2, 2 + e2], 1e-14);
    expectClose(model.gradient(f, [y, x], [2, 1]), [2 + e2, 8 + 2 * e2], 1e-14);
    expectClose(model.hessianVector(f, [x, y], [1, 2], [1, 0]), [8 + 4 * e2, 4 + 3 * e2], 1e-14);
    expectClose(model.hessianVector(x.mul(exp(x)), [x], [1.5], [1]), [3.5 * Math.exp(1.5)], 1e-14);
  });

  it("hold other variables at their starts", () => {
    expectClose(model.gradient(f, [x], [0]), [3], 1e-14);
    expect(model.gradient(y.square(), [x], [1])).toEqual([0]);
    expect(model.hessianVector(5, [x], [1], [1])).toEqual([0]);
  });

  it("take the piece of a kink that holds at the point", () => {
    expect(model.gradient(abs(x).mul(relu(y)), [x, y], [-2, 5])).toEqual([-5, 2]);
    expect(model.hessianVector(abs(x).pow(3), [x], [-2], [1])).toEqual([12]);
  });
});
