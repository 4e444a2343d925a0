import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, expr, log, Model, sqrt, sum } from "../../dsl";
import { expectSolved } from "../support/solved";
import { kojimaShindo } from "./models";

describe("an infeasible model", () => {
  it("names only the rows that conflict, with a proof", () => {
    const model = new Model();
    const x = model.vars("x", 6, { lower: 0 });
    x.slice(2).forEach((v, i) => model.constraint(`other${i}`, v.add(x[0]).le(50)));
    model.constraint("demand", x[0].add(x[1]).ge(10));
    model.constraint("capacity", x[0].add(x[1]).mul(2).le(12));
    model.minimize(sum(x));
    const result = model.solve();
    expect(result.status).toBe("infeasible");
    expect(result.conflict).toEqual({ names: ["demand", "capacity"], proven: true });
    expect(result.message).toMatch(/demand and capacity.*proven/);
  });

  it("picks one of several separate conflicts", () => {
    const model = new Model();
    for (const k of [0, 1, 2]) {
      const [x, y] = model.vars(2);
      model.constraint(`above${k}`, x.add(y).ge(1));
      model.constraint(`below${k}`, x.add(y).le(0));
    }
    const { names, proven } = model.solve().conflict!;
    expect(proven).toBe(true);
    expect(names).toEqual([`above${names[0].at(-1)}`, `below${names[0].at(-1)}`]);
  });

  it("proves a conflict that only the pairs cause", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2, { upper: 2 });
    model.complementarity("either", x, y);
    model.constraint("both", x.add(y).ge(3));
    const result = model.solve();
    expect(result.conflict?.proven).toBe(true);
    expect(result.conflict?.names).toEqual(expect.arrayContaining(["either", "both"]));
  });

  it("claims no proof for nonlinear rows, names the bound that binds, and stops soon", () => {
    const model = new Model();
    const x = model.var("x", { lower: -5, upper: 1 });
    const y = model.var("y");
    model.constraint("disc", expr`(${x} - 3)^2 + ${y}^2 <= 1`);
    model.minimize(y);
    const result = model.solve();
    expect(result.status).toBe("infeasible");
    expect(result.conflict).toEqual({ names: ["disc", "the upper bound of x"], proven: false });
    expect(result.message).toContain("no proof");
    expect(result.iterations).toBeLessThan(400);
  });

  it("is never what a linear model with a planted point is proven to be", () => {
    const row = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 });
    const solves = fc.property(fc.array(row, { minLength: 1, maxLength: 6 }), row, (rows, seed) => {
      const point = [Math.abs(seed[0]), 0, 0, Math.abs(seed[1])];
      const model = new Model();
      const x = model.vars("x", 4);
      model.complementarity([x[0], x[2]], [x[1], x[3]]);
      rows.forEach((a, i) => {
        const value = a.reduce((total, v, j) => total + v * point[j], 0);
        model.constraint(i % 2 ? dot(a, x).le(value) : dot(a, x).eq(value));
      });
      expectSolved(model.solve());
    });
    fc.assert(solves, { seed: 5, numRuns: 200 });
  });
});

describe("an unbounded model", () => {
  it.each([(x) => x, log, sqrt])("names the variable that runs away (%#)", (growth) => {
    const model = new Model();
    const output = model.var("output", { lower: 1 });
    const other = model.var("other");
    model.maximize(growth(output).sub(other.sub(1).square()));
    const result = model.solve();
    expect(result.status).toBe("unbounded");
    expect(result.message).toMatch(/as output runs away/);
  });

  it("runs away along a branch", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2);
    model.complementarity(x, y);
    model.maximize(x.add(y));
    expect(model.solve().status).toBe("unbounded");
  });

  it("is not one whose bound is merely large", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2, { lower: 0 });
    model.constraint(x.add(y).le(1e13));
    model.maximize(x);
    expectSolved(model.solve(), 1e13);
  });

  it("is not one whose relaxation alone is unbounded", () => {
    const model = new Model();
    const [x, y] = model.vars("x", 2, { upper: 1 });
    const z = model.var("z", { lower: 0 });
    model.complementarity(x, y);
    model.maximize(x.mul(y).mul(z));
    expect(model.solve().status).not.toBe("unbounded");
  });

  it("is not one that is infeasible too", () => {
    const model = new Model();
    const [x, y, z] = model.vars("x", 3);
    model.constraint([y.add(z).ge(1e-4), y.add(z).le(0)]);
    model.maximize(x);
    expect(model.solve().status).toBe("infeasible");
  });
});

describe("an undefined function", () => {
  it("is named with its row and the value of its argument", () => {
    const model = new Model();
    const stock = model.var("stock").fix(-2);
    model.constraint("growth", log(stock).add(model.var("x")).le(1));
    const result = model.solve();
    expect(result.status).toBe("undefined");
    expect(result.message).toMatch(/^log\(stock\) in growth has no value at stock = -2/);
  });
});

describe("a limit", () => {
  it("returns a point with its residuals", () => {
    const { model, x } = kojimaShindo();
    const result = model.solve({ maxIterations: 2 });
    expect([result.status, result.iterations, result.stationarity]).toEqual(["iteration-limit", 2, "none"]);
    expect(result.value(x).every(Number.isFinite)).toBe(true);
    expect(result.residuals.complementarity).toBeGreaterThan(1e-6);
    expect(result.message).toMatch(/limit of 2 iterations.*violates/);
  });

  it("does not pass off a point as solved because the objective is tiny", () => {
    const model = new Model();
    model.maximize(model.var({ lower: 0, upper: 1000 }).mul(1e-9));
    expect(model.solve({ maxIterations: 0 }).status).toBe("iteration-limit");
    expect(model.solve().objective / 1e-6).toBeCloseTo(1, 9);
  });

  it("can be a time or a callback", () => {
    const { model } = kojimaShindo();
    expect(model.solve({ timeLimit: 0 }).status).toBe("time-limit");
    const result = model.solve({ onIteration: ({ iteration }) => iteration < 3 });
    expect([result.status, result.iterations]).toEqual(["stopped", 3]);
  });
});

describe("the log", () => {
  it("has a title, headings, one aligned line for each iteration, and the outcome", () => {
    const lines: string[] = [];
    const result = kojimaShindo().model.solve({ verbose: (line) => lines.push(line) });
    const table = lines.slice(1, -1);
    expect(lines[0]).toContain("pairs: 4");
    expect(table.filter((line) => /^ *\d/.test(line))).toHaveLength(result.iterations);
    expect(new Set(table.map((line) => line.length)).size).toBe(1);
    expect(lines.at(-1)).toMatch(/^solved after/);
  });
});
