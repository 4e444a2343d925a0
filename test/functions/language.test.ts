import { readFileSync } from "node:fs";
import * as tf from "@tensorflow/tfjs-core";
import katex from "katex";
import { describe, expect, it } from "vitest";
import {
  expr,
  fromTf,
  ifElse,
  log,
  logSumExp,
  Model,
  ModelError,
  norm,
  piecewise,
  softmax,
  sum,
  xLogX,
} from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

const model = new Model();
const [x, y] = [model.var("x"), model.var("y")];

it.each([
  ["logSumExp(x, y, 3)", logSumExp({ a: x, b: [y, 3], masked: -Infinity })],
  ["norm(x, y, 3)", norm(new Set([x, y, 0, 3]))],
  ["xLogX(x)", xLogX(x)],
  [
    "piecewise(x, [[0, 1], [2, -3], [4, y]])",
    piecewise(x, [
      [0, 1],
      [2, -3],
      [4, y],
    ]),
  ],
  ["ifElse(x >= 1, log(x), 2)", ifElse(x.ge(1), log(x), 2)],
  ["ifElse(x <= y, x, 2)", ifElse(x.le(y), x, 2)],
  ["ifElse(x == y, 1, y)", ifElse(x.eq(y), 1, y)],
  ["ifElse(x >= 0, ifElse(x <= 1, y, 2), 2)", ifElse(x.between(0, 1), y, 2)],
])("%s prints as a template that makes it again, and as LaTeX", (text, e) => {
  expect(String(e)).toBe(text);
  const values = text.match(/\b[xy]\b/g)!.map((name) => (name === "x" ? x : y));
  expect(String(expr(text.split(/\b[xy]\b/) as never, ...values))).toBe(text);
  for (const length of [Infinity, 30]) expect(katex.renderToString(e.toLatex(length))).toContain("katex");
});

it("numbers alone give numbers", () => {
  const numbers = [
    norm([3, 4]),
    norm([]),
    piecewise(3, [
      [0, 0],
      [1, 2],
    ]),
    xLogX(0),
    ...softmax([0, 0, -Infinity]),
  ];
  expect(numbers.map(String)).toEqual(["5", "0", "6", "0", "0.5", "0.5", "0"]);
});

it.each<[string, () => unknown]>([
  [
    "but 2 follows 3",
    () =>
      piecewise(x, [
        [0, 0],
        [3, 1],
        [2, 5],
      ]),
  ],
  [
    "for a jump use ifElse",
    () =>
      piecewise(x, [
        [0, 0],
        [0, 1],
      ]),
  ],
  ["at least two points", () => piecewise(x, [[0, 0]])],
  [
    "a number as the first coordinate of point 1",
    () =>
      piecewise(x, [
        [0, 0],
        [y, 1],
      ]),
  ],
  ["Point 0 of piecewise must be a pair", () => piecewise(x, [0, 1] as never)],
  ["must be a relation", () => ifElse(true as never, 1, 2)],
  ["Write norm([a, b, c])", () => (norm as (...args: unknown[]) => unknown)(x, y)],
  ["at least one finite term", () => logSumExp([])],
  ["The term [1] of logSumExp", () => logSumExp([x, NaN])],
  ["x is listed twice in pick", () => model.sos1("pick", [x, y, x])],
  ["The member [1] of sos2() must be a variable", () => model.sos2([x, y.add(1) as never])],
  ["belongs to another model", () => model.sos1([new Model().var()])],
])("a mistake is named: %s", (message, make) => {
  expect(make).toThrow(ModelError);
  expect(make).toThrow(message);
  expect(model.constraints).toEqual([]);
});

it.each([-1e4, -1e9, -Infinity])("fromTf takes a softmax with a logit of %d", (mask) => {
  const [share, , masked] = fromTf((logits) => tf.softmax(logits as tf.Tensor), [x, 0, mask]);
  expectClose(
    [model.gradient(share, [x], [Math.log(4)]), model.gradient(masked, [x], [0])],
    [[0.16], [0]],
    1e-12,
  );
});

describe("files", () => {
  const everything = () => {
    const made = new Model();
    const v = made.vars("v", 3, { lower: 0, upper: 4 });
    made.sos1("one", v.slice(0, 2));
    made.sos2("two", [v[1], v[0], v[2]]);
    const curve = piecewise(v[1], [
      [0, 9],
      [2, 0],
      [4, 9],
    ]);
    made.minimize(
      sum([norm(v), logSumExp([v[1], 0]), xLogX(v[0]), curve, ifElse(v[0].ge(1), 5, 0), v[2].mul(-0.5)]),
    );
    return made;
  };
  // v[1] = 2, so v[0] and v[2] are 0.
  const BEST = 2 + Math.log(1 + Math.exp(2));

  it("JSON keeps them whole, as version 3", () => {
    const saved = everything().toJSON();
    const loaded = Model.fromJSON(saved);
    expect([saved.version, String(loaded), loaded.toJSON()]).toEqual([3, String(everything()), saved]);
    expectSolved(loaded.solve(), BEST);
  });

  it("JSON with points out of order is refused by its place", () => {
    const saved = everything().toJSON();
    const curve = saved.nodes.find(([kind]) => kind === "piecewise")!;
    [curve[2], curve[4]] = [curve[4], curve[2]];
    expect(() => Model.fromJSON(saved)).toThrow(
      /nodes\[\d+\] is piecewise, which needs its points in increasing/,
    );
  });

  it("a .nl file keeps their meaning", () => expectSolved(Model.fromNl(everything().toNl()).solve(), BEST));

  // Pyomo 6.10 wrote these.
  it.each([
    ["pw-step", "a Piecewise that drops from 8 to 2 at x = 4, over x ≥ 3", 2],
    ["sos2-weights-signed", "5a + 4b − c + d/2 on [−3, 2], in the order b, d, a, c", -17],
    ["if-range", "x − 10 on [3, 5], and x elsewhere on [0, 10]", -7],
    ["if-strict-open", "8x above 100, and 10x on [90, 100]", 800],
    ["if-abs-huber", "Huber's loss about 0, 0.5, 1 and 10", 5 / 12 + 26 / 3],
    ["if-entropy", "x log x + (1 − x) log(1 − x), each under an if", -Math.LN2],
    ["norm-named", "a depot on its heaviest site", Math.sqrt(10) + Math.sqrt(5) + Math.sqrt(32)],
  ])("%s.nl, %s", (name, _, best) => {
    const loaded = Model.fromNl(readFileSync(`${__dirname}/fixtures/${name}.nl`));
    expectSolved(loaded.solve(), best);
  });
});
