import { describe, expect, it } from "vitest";
import { exp, expr, log, Model, sum } from "../../dsl";

describe("a solve that ends without an answer", () => {
  it("names the variables that are furthest from stationary, worst first", () => {
    const model = new Model();
    const [near, far, done] = ["near", "far", "done"].map((name) => model.var(name, { start: 1 }));
    model.minimize(expr`(${near} - 1.1)^2 + (${far} - 9)^2 + (${done} - 1)^2`);
    expect(model.solve({ maxIterations: 0 }).message).toMatch(
      /stationarity by 1, most of all in far and near\.$/,
    );
  });

  it("names the rows that are furthest off", () => {
    const model = new Model();
    const [x, y] = model.vars("v", 2, { start: 1 });
    model.constraint("slightly", x.add(y).eq(2.01));
    model.constraint("badly", x.sub(y).eq(50));
    model.constraint("met", x.mul(y).le(9));
    expect(model.solve({ maxIterations: 0 }).message).toMatch(/violates badly by 50, and also slightly\.$/);
  });

  it("names the function that has lost its slope, and what would help", () => {
    const model = new Model();
    model.minimize(exp(model.var("effort", { lower: 0, start: 50 }).neg()).add(1));
    const { status, message } = model.solve();
    expect(status).toBe("stalled");
    expect(message).toMatch(
      /plateau in effort; exp\(-effort\) in the objective has lost its slope at .*: bound its/,
    );
  });

  it("names the function that overflowed, and the one that would not", () => {
    const model = new Model();
    const utility = model.var("utility").fix(800);
    model.constraint("choice", model.var("share").mul(exp(utility).add(1)).eq(exp(utility)));
    expect(model.solve().message).toMatch(/^exp\(utility\) in choice overflows at utility = 800.*softmax/);
  });

  it("points to xLogX where a logarithm has no value", () => {
    const model = new Model();
    const shares = model.vars("share", 2, { lower: 0, upper: [0, 1] });
    model.minimize(sum(shares, (share) => log(share).mul(share.add(1e-3))));
    expect(model.solve().message).toMatch(/^log\(share\[0\]\) in the objective has no value.*xLogX/);
  });
});

it("logs each long phase of a large model before its first iteration", () => {
  const model = new Model();
  model.minimize(sum(model.vars(15_000), (x, j) => x.sub(j).square()));
  const lines: string[] = [];
  model.solve({ verbose: (line) => lines.push(line) });
  const phases = lines.slice(1, 4).map((line) => /^ +[\d.]+ s {2}(\w+)/.exec(line)?.[1]);
  expect(phases).toEqual(["guessing", "tracing", "ordering"]);
});
