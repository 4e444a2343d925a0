import fc from "fast-check";
import { describe, expect, expectTypeOf, it } from "vitest";
import * as orthant from "../../dsl";
import {
  add,
  constant,
  dot,
  exp,
  expr,
  type Expr,
  log,
  matVec,
  max,
  min,
  Model,
  ModelError,
  mul,
  relu,
  sub,
  sum,
} from "../../dsl";
import { at, refuses, template } from "./helpers";
import { ELEMENTARY } from "../support/operations";

const model = new Model();
const [x, y, z] = ["x", "y", "z"].map((name) => model.var(name));
const value = (e) => at(model, [2, 3, 5]).value(e);

describe("operations", () => {
  it("have their arithmetic meaning", () => {
    const all = [x.add(y), x.sub(y), x.mul(y), x.div(4), x.pow(y), x.neg(), y.square(), x.pow(2), x.pow(0)];
    expect(value(all)).toEqual([5, -1, 6, 0.5, 8, -2, 9, 4, 1]);
    expect(value([relu(x.neg()), min(x, y), max(x, y, z), max([x, 7]), min(x, Infinity)])).toEqual([
      0, 2, 5, 7, 2,
    ]);
  });

  it.each(ELEMENTARY)("$name is exported and is known to expr", ({ name, arity, value: rule }) => {
    const [a, b] = name === "acosh" ? [x, y] : [x.div(5), y];
    const wanted = rule(value(a), 3);
    expect(value(orthant[name](...[a, b].slice(0, arity)))).toBe(wanted);
    expect(value(arity === 1 ? template([`${name}(`, ")"], a) : template([`${name}(`, ",", ")"], a, b))).toBe(
      wanted,
    );
  });

  it("fold plain numbers into constants that any model may use", () => {
    const e = exp(1);
    expect(value([e, e.mul(x), constant(1).sub(x), sum([]), dot([], []), 7])).toEqual([
      Math.E,
      2 * Math.E,
      -1,
      0,
      0,
      7,
    ]);
    const other = new Model();
    const v = other.var();
    expect(at(other, [4]).value(e.add(v))).toBe(Math.E + 4);
  });

  it("refuse what has no value", () => {
    refuses(() => log(-1), "log(-1) has no finite value");
    refuses(() => x.div(0), "x is divided by zero");
    refuses(() => x.add(NaN), "add(x, …)", "NaN");
    refuses(() => x.mul(undefined), "undefined", "index out of range");
    refuses(() => x.mul("2"), 'the string "2"');
    refuses(() => x.sub(Infinity), "finite");
    refuses(() => x.add([y]), "sum()");
    refuses(() => log(x, 2), "log takes 1 argument");
    refuses(() => [x, y].reduce(max), "index from map or reduce");
    refuses(() => max(), "at least one");
    refuses(() => x.add(new Model().var("stranger")), "stranger belongs to another model");
  });

  it("do not let JavaScript's operators pass", () => {
    for (const misuse of [
      () => x + y,
      () => x < 3,
      () => 2 * x,
      () => x == 1,
      () => Math.exp(x),
      () => x.le(1) < 2,
    ])
      expect(misuse).toThrow(ModelError);
    expect(`${x.add(y)}`).toBe("x + y");
    refuses(() => model.minimize(`${x} + ${y}`), "needs the tag");
    refuses(() => model.constraint(x === y), "must be a relation", "false");
  });
});

describe("sums and products", () => {
  it("take arrays, keyed objects, tables, iterables and a function", () => {
    const sums = [
      sum([x, y, 1]),
      sum({ a: x, b: z }),
      sum([[x], [y, z]]),
      sum(new Set([x, y])),
      sum(new Map([["a", z]])),
    ];
    expect(value(sums)).toEqual([6, 7, 10, 5, 5]);
    expect(value(sum([x, y], (v, i) => v.mul(i + 1)))).toBe(8);
    expect(value([[x, y], [z]].map(sum))).toEqual([5, 5]);
    refuses(() => sum(x, y), "sum([a, b, c])");
    refuses(() => sum([x], y), "sum([a, b, c])");
    refuses(() => sum([x, undefined]), "term [1]");
  });

  it("match keyed objects by label, whatever their order", () => {
    expect(value(dot({ a: 1, b: 10 }, { b: y, a: x }))).toBe(32);
    expect(value(dot(Float64Array.of(1, 10), [x, y]))).toBe(32);
    refuses(() => dot({ a: 1 }, { b: x }), 'only one has "a"');
    refuses(() => dot([1], { b: x }), "differ in shape");
    refuses(() => dot([1, 2, 3], [x, y]), "unequal lengths, 3 and 2");
    refuses(() => dot([0], [undefined]), "element [0]");
  });

  it("multiply a matrix and a vector, leaving zeros out", () => {
    const rows = matVec(
      [
        [1, 0],
        [-2, 4],
        [0, 0],
      ],
      [x, y],
    );
    expect(rows.map(String)).toEqual(["x", "-2*x + 4*y", "0"]);
    expect(value(matVec({ r: { a: 2 } }, { a: z }))).toEqual({ r: 10 });
    refuses(() => matVec([[1, 2], [3]], [x, y]), "row 1", "1 and 2");
  });

  it("work element by element", () => {
    expect(value([add([x, y], [1, 2]), sub(1, [x, y]), mul({ a: x }, z), sub(1, x)])).toEqual([
      [3, 5],
      [-1, -2],
      { a: 10 },
      -1,
    ]);
    expectTypeOf(sub(1, [x, y])).toExtend<Expr[]>();
  });

  it("build and evaluate a million terms without recursion", () => {
    const big = new Model();
    const v = big.var("v");
    let total = constant(0);
    for (let i = 0; i < 1e6; i++) total = total.add(v);
    expect(at(big, [0.5]).value(total)).toBe(5e5);
    expect(String(total)).toMatch(/^v \+ v \+ .{150,195}…$/);
  });
});

describe("expr", () => {
  it("follows the precedence of mathematics", () => {
    const cases: [Expr, number][] = [
      [expr`-${x}^2`, -4],
      [expr`-2^2`, -4],
      [expr`${-2}^2`, 4],
      [expr`${x}^${y}^2`, 512],
      [expr`${x}^-1`, 0.5],
      [expr`${x}^-1^2`, 0.5],
      [expr`${x} ** 3 * 2`, 16],
      [expr`${z} - ${y} - ${x}`, 0],
      [expr`12 / ${y} / ${x}`, 2],
      [expr`1.5e1 + .5 * ${x} - -1`, 17],
      [expr`sum(${[x, y]}) * dot(${[1, 1]}, ${[y, z]}) + max(${x}, 1, ${y}) + relu(-${x})`, 43],
    ];
    expect(value(cases.map(([e]) => e))).toEqual(cases.map(([, wanted]) => wanted));
  });

  it("makes relations and ranges", () => {
    const relations = [
      expr`${x} + 1 <= 7`,
      expr`${x} ≥ ${y}`,
      expr`${x} == -1`,
      expr`-1 <= ${x} <= 2`,
      expr`2 >= ${x} >= ${-Infinity}`,
    ];
    expect(relations.map(String)).toEqual(["x + 1 <= 7", "x >= y", "x == -1", "-1 <= x <= 2", "x <= 2"]);
    refuses(() => expr`${x} <= 1`.add(1), "is a relation");
    refuses(() => model.minimize(expr`${x} <= 1`), "the relation x <= 1");
    refuses(() => expr`2 <= ${x} <= 1`, "crossed");
    refuses(() => expr`0 <= ${x} <= ${y}`, "two constraints");
  });

  it.each([
    ["1 + * 2", 5, 'found "*"'],
    ["(1 + 2", 7, 'expected ")"'],
    ["1 + 2)", 6, 'found ")"'],
    ["", 1, "found the end"],
    ["2 exp(1)", 3, "needs its *"],
    ["1 + x", 5, "write ${x}"],
    ["sqr(2)", 1, 'Did you mean "sqrt"'],
    ["constructor(2)", 1, "no function"],
    ["exp(1, 2)", 1, "1 argument, not 2"],
    ["1 < 2", 3, "write <="],
    ["1 = 2", 3, "=="],
    ["1 <= 2 >= 0", 8, "range"],
    ["1 + log(0)", 5, "no finite value"],
    ["(".repeat(5000), 201, "nested"],
  ])("points at the fault in %j", (text, position, words) => {
    refuses(() => template([text]), `position ${position}:`, words);
  });

  it("points at a bad value, and wants a template", () => {
    refuses(() => expr`${x} + ${undefined}`, "position 8", "undefined", "${…} + ${…}\n         ^");
    refuses(() => expr("x + 1"), "no brackets");
  });

  it("reads back what an expression prints", () => {
    const leaf = fc.constantFrom(x, y, z, -2, 0.5, 3, -1);
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 5, depthSize: "large" }, leaf, tie("call"), tie("call")),
      call: fc.tuple(
        fc.constantFrom("add", "sub", "mul", "div", "neg", "square", "pow", "max"),
        tie("tree"),
        tie("tree"),
      ),
    }));
    const build = (t) =>
      Array.isArray(t) ? orthant[t[0]](...t.slice(1, /neg|square/.test(t[0]) ? 2 : 3).map(build)) : t;
    const property = fc.property(tree, (t) => {
      let e;
      try {
        e = add(build(t), 0);
      } catch (error) {
        fc.pre(!(error instanceof ModelError));
        throw error;
      }
      fc.pre(Math.abs(value(e)) < 1e6);
      const parts = e.toString(Infinity).split(/\b([xyz])\b/);
      const names = parts.filter((_, i) => i % 2 === 1).map((name) => model.getVariable(name));
      const again = template(
        parts.filter((_, i) => i % 2 === 0),
        ...names,
      );
      expect(value(again)).toBeCloseTo(value(e), 3);
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });
});
