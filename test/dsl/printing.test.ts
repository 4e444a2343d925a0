import { inspect } from "node:util";
import fc from "fast-check";
import katex from "katex";
import { parseHTML } from "linkedom";
import { describe, expect, it } from "vitest";
import * as orthant from "../../dsl";
import { abs, expr, Model, sqrt, sum } from "../../dsl";
import { at } from "./helpers";
import { ELEMENTARY } from "../support/operations";

/** The text that KaTeX shows. It throws on anything that is not LaTeX. */
function rendered(latex: string): string {
  const strict = (code: string) => (code === "unknownSymbol" ? "ignore" : "error");
  const markup = katex.renderToString(latex, { displayMode: true, output: "mathml", strict });
  const { document } = parseHTML(`<div>${markup}</div>`);
  document.querySelector("annotation").remove();
  return document.querySelector("math").textContent.replaceAll("\u00a0", " ");
}

function example() {
  const model = new Model();
  const x = model.var("x", { lower: 0, upper: 10 });
  const y = model.var("y");
  const tau = model.param("tau", 2);
  model.minimize(expr`(${x} - 5)^2 + (2 * ${y} + 1)^2`);
  model.constraint("cap", x.add(y).le(7));
  model.complementarity("market", x.mul(3).sub(y).sub(tau), y);
  return { model, x, y, tau };
}

describe("text", () => {
  const { model, x, y, tau } = example();

  it("has only the brackets that it needs", () => {
    const expressions = [
      x.sub(y.sub(1)),
      x.add(y.mul(-3)).add(-1),
      x.div(y.mul(2)),
      x.neg().square(),
      x.square().neg(),
      x.pow(y).pow(tau),
      x.mul(y.neg()),
      x.mul(0.1 + 0.2),
    ];
    expect(inspect(expressions, { breakLength: Infinity, compact: true })).toBe(
      "[ x - (y - 1), x - 3*y - 1, x/(2*y), (-x)^2, -x^2, (x^y)^tau, x*(-y), 0.3*x ]",
    );
  });

  it("shows a model as its formulation", () => {
    expect(inspect(model).split("\n")).toEqual([
      "minimize    (x - 5)^2 + (2*y + 1)^2",
      "over        0 <= x <= 10",
      "            y free",
      "subject to  cap: x + y <= 7",
      "            market: 0 <= 3*x - y - tau ⊥ y >= 0",
      "given       tau = 2",
    ]);
    expect(inspect(new Model())).toBe("(an empty model)");
  });

  it("shows a result as tables", () => {
    const result = at(model, [5, 0], {
      status: "solved",
      message: "Done.",
      objective: 1,
      stationarity: "strong",
    });
    expect(inspect(result).split("\n")).toEqual([
      "status        solved",
      "message       Done.",
      "objective     1 (minimize)",
      "stationarity  strong",
      "iterations    0 in 0 s",
      "",
      "variable  value",
      "x             5",
      "y             0",
      "",
      "constraint  value  dual",
      "cap             5     0",
      "",
      "pair    body  partner   active",
      "market    13        0  partner",
    ]);
  });
});

describe("what is large", () => {
  it("is abridged", () => {
    const model = new Model();
    const q = model.vars("q", 5000, { lower: 0 });
    model.maximize(sum(q));
    model.constraint(
      "cap",
      q.map((v) => v.le(1)),
    );
    expect(String(model)).toMatch(/q\[0\], …, q\[4999\] >= 0[^]*… 4990 more[^]*cap\[4999\]/);
    const texts = [String(model), String(at(model, Array(5000).fill(1))), rendered(model.toLatex())];
    for (const text of texts) expect(text.length).toBeLessThan(1500);
  });

  it.each([
    ["shared", (e) => e.add(e).mul(e), 500],
    ["deep", (e) => sqrt(abs(e).add(1)), 50_000],
    ["nested in fractions and powers", (e, x) => x.div(x.pow(e)), 50_000],
    ["nested in numerators", (e) => e.div(e), 50_000],
    ["nested in signs", (e) => e.neg().square(), 50_000],
  ])("is safe to print when it is %s", (_, grow, times) => {
    const x = new Model().var("x");
    let e = x;
    for (let i = 0; i < times; i++) e = grow(e, x);
    expect(String(e).length).toBeLessThanOrEqual(200);
    for (const length of [1, 17, 100, undefined]) expect(rendered(e.toLatex(length))).toContain("⋯");
  });
});

describe("LaTeX", () => {
  const { model, x, y, tau } = example();

  it("is mathematics", () => {
    const q = model.vars("q", ["a"], 1);
    expect(expr`${tau} * ${q.a[0]}^2 / sqrt(${x}) <= 1e-7`.toLatex()).toBe(
      String.raw`\frac{{\tau} \, q_{a,0}^{2}}{\sqrt{x}} \le 10^{-7}`,
    );
    expect(rendered(expr`2 * (3 * ${x}) + 2 * 3^${y}`.toLatex())).toBe("2⋅3\u2009x+2\u2009(3)y");
    expect(rendered(model.toLatex())).toContain("x+y≤7");
  });

  it.each(ELEMENTARY)("renders $name", ({ name, arity }) => {
    expect(
      rendered(
        orthant[name](...[x.sub(1), y.neg()].slice(0, arity))
          .square()
          .toLatex(),
      ),
    ).toContain("x−1");
  });

  it.each(['<b>&"_%', "a\\b{c}", "$x^2$ #1 ~", "\\href{u}{v}", "}]\\\\[", "Lyon 東京"])(
    "shows %s as typed",
    (name) => {
      const named = new Model();
      const player = named.player(name);
      const v = named.var(name);
      player.minimize(player.var(name).mul(v));
      named.constraint(name, v.le(1));
      expect(rendered(v.toLatex())).toBe(name);
      expect(rendered(named.toLatex()).split(name)).toHaveLength(10);
    },
  );

  it("renders any name", () => {
    const name = fc.oneof(
      fc.string({ minLength: 1 }),
      fc.string({ unit: "binary", minLength: 1, maxLength: 4 }),
    );
    const property = fc.property(name, name, (family, label) => {
      const v = new Model().vars(family, [label])[label];
      expect(rendered(v.square().toLatex())).toMatch(/2$/);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

describe("a notebook", () => {
  const display = (item) => item[Symbol.for("Jupyter.display")]();

  it("gets LaTeX for a model and an expression", () => {
    const { model, x } = example();
    expect(display(x.square())).toEqual({ "text/plain": "x^2", "text/latex": "$$x^{2}$$" });
    expect(model._toMime()["text/latex"]).toBe(`$$${model.toLatex()}$$`);
  });

  it("gets tables for a result, with names as text", () => {
    const model = new Model();
    const { name } = model.var('<b>&"_%');
    const { document } = parseHTML(`<div>${display(at(model, [1], { message: name }))["text/html"]}</div>`);
    expect(document.querySelector("b")).toBeNull();
    expect([...document.querySelectorAll("td")].filter((cell) => cell.textContent === name)).toHaveLength(2);
  });
});
