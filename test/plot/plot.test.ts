import { DOMParser, parseHTML } from "linkedom";
import { describe, expect, it } from "vitest";
import { Model, ModelError, type Result } from "../../dsl";
import { plotConvergence, plotPairs, plotSweep, report } from "../../dsl/plot";
import { at } from "../dsl/helpers";

const HOSTILE = ['<b>&"_%', "</text><script>x</script>", "&lt; two  spaces"];

/** 0 ≤ y − a ⊥ y ≥ 0 gives y = max(a, 0) and G = max(−a, 0). */
function ramp(name: string, value: number) {
  const model = new Model();
  const a = model.param(name, value);
  const y = model.var(`${name}.y`);
  model.complementarity(name, y.sub(a), y);
  return { model, a, y };
}

function all(svg: string, selector: string) {
  return Array.from(
    new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll(selector),
  ) as Element[];
}
const texts = (svg: string) => all(svg, "text, tspan, title").map((node) => node.textContent);
const dots = (svg: string) =>
  all(svg, "circle").map((dot) => [+dot.getAttribute("cx")!, +dot.getAttribute("cy")!]);

describe("pictures", () => {
  it("convergence has a dot for each iteration of each of four curves", async () => {
    const result = ramp("a", 2).model.solve({ method: "paper" });
    const svg = await plotConvergence(result, { width: 500 });
    expect(svg).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg" width="500"/);
    expect(texts(svg)).toEqual(expect.arrayContaining(["objective", "residual", "optimality", "μ"]));
    expect(dots(svg)).toHaveLength(4 * result.history.length);
    expect(svg).not.toMatch(/NaN|Infinity/);
  });

  it("convergence marks each path, and the point that was returned", async () => {
    const model = new Model();
    const x = model.var("x", { lower: -2, upper: 2, start: -1.5 });
    model.minimize(x.square().sub(1).square().add(x.div(4)));
    const result = model.solve({ starts: 3 });
    const svg = await plotConvergence(result, { width: 1600 });
    expect(texts(svg)).toEqual(expect.arrayContaining(["first path", "start 2", "start 3"]));
    const [, at] = /returned, from iteration (\d+)/.exec(svg);
    expect(+at).toBeLessThan(result.iterations);
    expect(result.history[+at - 1].objective).toBeCloseTo(result.objective, 6);
  });

  it("pairs lie on the axes, and a box pair is seen from its nearer bound", async () => {
    const model = new Model();
    const y = model.vars("y", 4, { lower: 0, upper: 5 });
    [2, -3, 0, 6].forEach((target, k) => model.mixedComplementarity(`p${k}`, y[k].sub(target), y[k]));
    const svg = await plotPairs(model.solve());
    expect(texts(svg)).toEqual(expect.arrayContaining(["● G = 0 (1)", "● y = 0 (2)", "● both zero (1)"]));
    const [right, high, [x0, y0], low] = dots(svg);
    expect(right[0]).toBeGreaterThan(x0);
    expect(right[1]).toBeCloseTo(y0, 2);
    expect(high[0]).toBeCloseTo(x0, 2);
    expect((y0 - high[1]) / (y0 - low[1])).toBeCloseTo(3, 2);
  });

  it("thousands of pairs make a small picture", async () => {
    const model = new Model();
    model.vars("y", 2000, { lower: 0 }).forEach((y, k) => model.complementarity(y.sub(k - 1000), y));
    expect((await plotPairs(model.solve())).length).toBeLessThan(100_000);
  });

  it("a sweep is sorted, and leaves a marked gap where a result is not solved", async () => {
    const { model, a, y } = ramp("a", 0);
    model.constraint(y.square().le(100));
    const results = [4, 1, 20, 2].map((value) => (a.set(value), model.solve()));
    const svg = await plotSweep(results, a, { y });
    expect(texts(svg)).toContain("× not solved (1)");
    const [one, two, four, ...rest] = dots(svg);
    expect(rest).toEqual([]);
    for (const axis of [0, 1]) expect((four[axis] - one[axis]) / (two[axis] - one[axis])).toBeCloseTo(3, 2);
  });

  it("copes with nothing to draw", async () => {
    const model = new Model();
    const x = model.var({ lower: 1, upper: 1 });
    const result = model.solve({ signal: AbortSignal.abort() });
    expect(await plotPairs(result)).toContain("The model has no pairs.");
    expect(await plotConvergence(result)).toContain("No iterations were taken.");
    expect(await plotSweep([result], x)).not.toContain("NaN");
  });

  it.each(HOSTILE)("shows the name %s as typed", async (name) => {
    const { model, a, y } = ramp(name, 2);
    const result = model.solve();
    const pictures = [
      await plotPairs(result),
      await plotConvergence(result, { title: name }),
      await plotSweep([result], a),
      await plotSweep([result], y, { [name]: y }),
    ];
    for (const svg of pictures) {
      expect(texts(svg)).toContain(name);
      expect(svg).not.toMatch(/<b>|<script/);
    }
  });

  it("replaces characters that XML forbids", async () => {
    expect(texts(await plotPairs(ramp("a\u0001\ud800😀", 2).model.solve()))).toContain("a\ufffd\ufffd😀");
  });

  it("refuses wrong arguments by name", async () => {
    const { model, a } = ramp("a", 2);
    const result = model.solve();
    await expect(plotPairs(model as unknown as Result)).rejects.toThrow(ModelError);
    await expect(plotPairs(result, { width: -1 })).rejects.toThrow(/width of plotPairs/);
    await expect(plotConvergence(result, { widht: 1 } as object)).rejects.toThrow(/no option "widht"/);
    await expect(plotSweep([], a)).rejects.toThrow(/one or more results/);
    await expect(plotSweep([result], a, { bad: "y" as never })).rejects.toThrow(/"bad"/);
    await expect(plotSweep([result], ramp("other", 1).a)).rejects.toThrow(ModelError);
  });
});

describe("the report", () => {
  it.each(HOSTILE)("is one page that loads nothing, with the name %s as typed", async (name) => {
    const { document } = parseHTML(await report(ramp(name, 2).model.solve(), { title: name }));
    expect(document.querySelector("h1")!.textContent).toBe(name);
    expect(document.querySelectorAll("script, b, link, [src], [href]")).toHaveLength(0);
    expect(document.querySelectorAll("svg")).toHaveLength(2);
    const rows = Array.from(document.querySelectorAll("tr"), (row) =>
      Array.from(row.children, (c) => c.textContent),
    );
    expect(rows.find(([first]) => first === `${name}.y`)![1]).toBe("2");
  });

  it.each([1, 1e-15])("is as tidy as the terminal's tables, in units of %d", async (unit) => {
    const model = new Model();
    const [x, y] = [model.var("x"), model.var("y")];
    model.constraint([x.add(y).eq(2 * unit), x.sub(y).le(3 * unit)]);
    const result = at(model, [2 * unit, -1.8e-21 * unit]);
    const cells = (await report(result)).replaceAll("</td><td>", "|");
    expect(cells).toContain(`x|${2 * unit}|||0`);
    expect(cells).toContain("y|0|||0");
    expect(cells).toContain("x - y &lt;= ");
    expect(String(result)).toMatch(new RegExp(`x +${2 * unit}\ny +0\n`));
  });

  it("shows a game's players and their constraints", async () => {
    const model = new Model();
    const firm = model.player("firm");
    const q = firm.var("q");
    firm.maximize(q.mul(3));
    firm.constraint("capacity", q.le(2));
    const html = await report(model.solve());
    expect(html).toMatch(/<h2>Players<\/h2>[^]*<td>firm<\/td>/);
    expect(html).toMatch(/capacity<\/td>.*<td>3<\/td><\/tr>/);
  });
});
