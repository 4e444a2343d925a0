import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  abs,
  type Expr,
  expr,
  ifElse,
  log,
  norm,
  max,
  Model,
  ModelError,
  type SolveOptions,
  sqrt,
  sum,
} from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { Builder, KINKED, leaders, SMOOTH, times } from "./families";

const STEP = 1e-5;

/** The gradient in other units, and for each parameter the one-sided differences of real solves in the plain ones. */
function compare(family: (b: Builder) => Expr, seed: number, spread: number, options?: SolveOptions) {
  const [plain, scaled] = [new Builder(seed, 0), new Builder(seed, spread)];
  const [plainLoss, loss] = [family(plain), family(scaled)];
  const [base, result] = [plain.model.solve(), scaled.model.solve(options)];
  // A leader may find another local optimum in other units.
  fc.pre(result.status === "solved" && Math.abs(base.value(plainLoss) - result.value(loss)) < 1e-5);
  const gradient = result.gradient(loss, scaled.model.parameters);
  return scaled.parameters.map(({ parameter, unit }, k) => {
    const moved = plain.parameters[k].parameter;
    const { value } = moved;
    const sides = [-STEP, STEP].map((step) => {
      moved.set(value + step);
      const near = plain.model.solve({ warmStart: base, tolerance: 1e-11 });
      return near.status === "solved" ? (near.value(plainLoss) - base.value(plainLoss)) / step : NaN;
    });
    moved.set(value);
    return {
      found: gradient[k] * unit,
      sides,
      sensitivity: () => result.sensitivity(loss, parameter) * unit,
    };
  });
}

describe("a gradient", () => {
  const cases = fc.tuple(fc.nat(1e6), fc.constantFrom(0, 4));

  it.each(Object.entries(SMOOTH))("agrees with central differences and sensitivities: %s", (_, family) => {
    const property = fc.property(cases, ([seed, spread]) => {
      for (const { found, sides, sensitivity } of compare(family, seed, spread)) {
        expectClose(found, (sides[0] + sides[1]) / 2, 1e-4);
        expectClose(found, sensitivity());
      }
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  it.each(Object.entries(KINKED))("lies between the one-sided differences: %s", (_, family) => {
    let kinks = 0;
    const property = fc.property(cases, ([seed, spread]) => {
      for (const { found, sides } of compare(family, seed, spread)) {
        expect(found).toSatisfy(Number.isFinite);
        if (Math.abs(sides[0] - sides[1]) > 1e-3) kinks++;
        if (!sides.some(Number.isNaN))
          expectClose(found, Math.min(Math.max(found, Math.min(...sides)), Math.max(...sides)), 1e-3);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 10 });
    expect(kinks).toBeGreaterThan(0);
  });

  it.each(Object.entries(SMOOTH).slice(0, 3))("holds after the paper's method: %s", (_, family) => {
    const property = fc.property(fc.nat(1e6), (seed) => {
      for (const { found, sides } of compare(family, seed, 0, { method: "paper" }))
        expectClose(found, (sides[0] + sides[1]) / 2, 1e-3);
    });
    fc.assert(property, { seed: 3, numRuns: 2 });
  });

  it("agrees with central differences and sensitivities over leaders", () => {
    for (const [seed, spread] of [
      [1, 0],
      [2, 3],
      [3, 0],
    ])
      for (const { found, sides, sensitivity } of compare(leaders, seed, spread)) {
        expectClose(found, (sides[0] + sides[1]) / 2, 1e-3);
        expectClose(found, sensitivity());
      }
  });

  it("holds the integers of a global solution fixed", async () => {
    const model = new Model();
    const [size, wish] = model.params([2, 5.5]);
    const [trucks, load] = [model.var({ integer: true, lower: 0, upper: 9 }), model.var()];
    model.constraint(load.le(size.mul(trucks)));
    model.minimize(load.sub(wish).square().add(trucks.mul(3)));
    expectClose((await model.solveGlobal()).gradient(load, [size, wish]), [2, 0]);
  });

  it("is the derivative where two kinks cancel, although no single piece has it", () => {
    const model = new Model();
    const p = model.param("p", 0);
    const [up, down] = model.vars("x", 2, { lower: 0 });
    model.minimize(up.sub(p).square().add(down.add(p).square()));
    const result = model.solve();
    expectClose(
      [up.sub(down), abs(up).sub(abs(up.sub(p)))].map((loss) => result.gradient(loss, p)),
      [1, 1],
    );
  });

  it("finds the few parameters at such kinks among many that only seem to be", () => {
    const model = new Model();
    const p = model.params(
      "p",
      times(40, (k) => (k % 17 === 3 ? 0 : k - 20.5)),
    );
    const parts = p.map(() => model.vars(2, { lower: 0 }));
    // A variable that nothing settles hides from the adjoint solves which parameters matter.
    const idle = model.var();
    model.complementarity(idle, model.var({ lower: 0, upper: 0 }));
    model.minimize(sum(parts, ([up, down], k) => up.sub(p[k]).square().add(down.add(p[k]).square())));
    const loss = sum(parts, ([up, down], k) => up.sub(down).mul(k));
    expectClose(
      model.solve().gradient(loss, p),
      times(40, (k) => k),
    );
  });

  it("passes through a kink of the parameters, and past one that has an infinite slope", () => {
    const model = new Model();
    const [p, q, power] = model.params([0, 0, 2]);
    const x = model.var("x");
    model.minimize(
      x
        .sub(max(p, p.mul(3)))
        .sub(sqrt(q))
        .add(1)
        .square()
        .add(x.pow(power)),
    );
    const result = model.solve();
    expectClose([result.sensitivityReport(x, p).left, result.sensitivityReport(x, p).right], [0.5, 1.5]);
    expectClose(result.gradient(x, p), 1);
    expect(() => result.gradient(x, [p, q])).toThrow(/_p1\[1\].*no finite derivative/);
  });

  it("of a least sum of squares needs no unique fit", () => {
    const model = new Model();
    const data = model.params([1.1, 2.3, 2.9]);
    const [a, b] = model.vars("coefficient", 2);
    const squares = sum(data, (y, i) =>
      a
        .mul(0.3 * (i + 1))
        .add(b.mul(0.7 * (i + 1)))
        .sub(y)
        .square(),
    );
    model.minimize(squares);
    const slope = (1.1 + 2 * 2.3 + 3 * 2.9) / 14;
    const result = model.solve();
    expectClose(
      result.gradient(squares, data),
      data.map((y, i) => 2 * (y.value - slope * (i + 1))),
    );
    expect(() => result.gradient(a, data)).toThrow(/not unique/);
  });

  it("names the parameter in which there is none", () => {
    const model = new Model();
    const [supply, demand, cost] = [
      model.param("supply", 1),
      model.param("demand", 1),
      model.param("cost", 1),
    ];
    const x = model.var("x");
    model.constraint([x.eq(supply), x.eq(demand)]);
    model.minimize(x.mul(cost));
    const result = model.solve();
    expectClose(result.gradient(model.objective!, { cost }), { cost: 1 });
    expect(() => result.gradient(model.objective!, [cost, demand])).toThrow(/in demand .*no solution/);
  });

  it("refuses a flow that could take a tied route", () => {
    const model = new Model();
    const demand = model.param("demand", 2);
    const [time, ...flows] = model.vars("x", 3);
    flows.forEach((flow) => model.complementarity(time.neg().add(5), flow));
    model.constraint(sum(flows).eq(demand));
    const result = model.solve();
    expectClose(result.gradient(time.mul(demand), demand), 5);
    expect(() => result.gradient(flows[0], demand)).toThrow(/in demand .*not unique/);
  });

  it("of earlier results stays theirs, in whatever order they are asked", () => {
    const model = new Model();
    const p = model.param("p", 1);
    const x = model.var("x");
    model.minimize(expr`${x}^4 / 4 - ${p}^6 * ${x}`);
    const results = [1, 2, 3].map((value) => (p.set(value), model.solve()));
    expectClose(
      [0, 2, 1, 0, 2].map((k) => results[k].gradient(x, p)),
      [2, 6, 4, 2, 6],
    );
  });

  it("checks its arguments", () => {
    const model = new Model();
    const p = model.param("p", 1);
    const x = model.var("x", { upper: 0 });
    model.minimize(x.sub(p).square());
    const result = model.solve();
    expect([result.gradient(x, []), result.gradient(3, [p, p])]).toEqual([[], [0, 0]]);
    expect(() => result.gradient([x] as never, p)).toThrow(/first argument.*Use sum/);
    expect(() => result.gradient(x, { x } as never)).toThrow(
      /argument\[x\] of gradient\(\) must be a parameter/,
    );
    expect(() => result.gradient(x, new Model().param(1))).toThrow(/another model/);
    expect(() => result.gradient(x, model.param("later", 1))).toThrow(/later was added after/);
    expect(() => result.gradient(model.var("y"), p)).toThrow(/y was added after/);
    model.constraint(x.ge(1));
    expect(() => model.solve().gradient(x, p)).toThrow(/Only a solved result.*infeasible/);
  });
});

describe("a sensitivity", () => {
  it.each([0.2, 0.1, 0.05, 0.02])(
    "beside a tiny share is that of the logit formula, for noise %d",
    (noise) => {
      const model = new Model();
      const values = model.params("value", [1, 0.9, -2]);
      const x = model.vars("x", 3, { lower: 0, start: 1 / 3 });
      model.constraint(sum(x).eq(1));
      model.maximize(sum(x, (share, i) => share.mul(values[i].sub(log(share).mul(noise)))));
      const powers = values.map(({ value }) => Math.exp(value / noise));
      const shares = powers.map((power) => power / (powers[0] + powers[1] + powers[2]));
      const jacobian = times(3, (i) => times(3, (k) => (shares[i] * (+(i === k) - shares[k])) / noise));
      expectClose(model.solve().sensitivity(x, values), jacobian, 1e-5);
    },
  );

  it("takes each side of a norm at zero and of a conditional, and none across a jump", () => {
    const model = new Model();
    const p = model.param("p", 0);
    const x = model.var("x");
    model.minimize(x.sub(ifElse(p.ge(0), p.mul(3), p)).square());
    const result = model.solve();
    const sides = [norm([x, p.mul(4)]), ifElse(x.ge(0), x.mul(2), x.neg()), ifElse(x.ge(0), x, 1)].map(
      (of) => {
        const { left, right } = result.sensitivityReport(of, p);
        return [left, right];
      },
    );
    expectClose(sides, [
      [-Math.sqrt(17), 5],
      [-1, 6],
      [NaN, 3],
    ]);
  });

  it("does not take a small value for zero because of a huge bound", () => {
    const model = new Model();
    const p = model.param("p", 1e-3);
    const [x, copy] = model.vars("x", 2, { lower: 0, upper: 1e15 });
    model.constraint(copy.eq(x));
    model.minimize(x.sub(p).square());
    expectClose(model.solve().sensitivity({ copy }, { p }), { copy: { p: 1 } });
  });
});

describe("a constraint's dual", () => {
  function dispatch(demanded: number) {
    const model = new Model();
    const [demand, cost] = [model.param("demand", demanded), model.param("cost", 3)];
    const [cheap, dear] = model.vars("output", 2, { lower: 0, upper: 10 });
    const balance = model.constraint("balance", cheap.add(dear).eq(demand));
    model.minimize(cheap.add(dear.mul(cost)));
    return { model, demand, cost, cheap, balance };
  }

  it("has no derivative at a step of the merit order", () => {
    const [beyond, at] = [dispatch(12), dispatch(10)];
    expectClose(beyond.model.solve().gradient(beyond.balance.dual, [beyond.demand, beyond.cost]), [0, 1]);
    const result = at.model.solve();
    expect(result.sensitivity(at.balance.dual, at.cost)).toBeNaN();
    expect(() => result.gradient(at.balance.dual, at.cost)).toThrow(/not unique/);
  });

  it("is refused anywhere in the model, which stays usable", () => {
    const { model, cheap, balance } = dispatch(12);
    const paid = balance.dual.mul(2).add(1);
    expect([String(paid), paid.toLatex()]).toEqual([
      "2*balance.dual + 1",
      expect.stringContaining("balance"),
    ]);
    const uses = [
      () => model.constraint(cheap.le(paid)),
      () => model.constraint(cheap.between(0, paid)),
      () => model.minimize(paid, { replace: true }),
      () => model.complementarity(paid, cheap),
      () => model.variationalInequality([paid], [cheap]),
      () => cheap.set({ upper: paid }),
      () => model.gradient(paid, [cheap], [0]),
    ];
    for (const use of uses) expect(use).toThrow(/dual of balance .* not used in the model/);
    model.constraint(cheap.le(11));
    for (const each of [model, Model.fromJSON(JSON.stringify(model))]) expectSolved(each.solve(), 16);
    expectClose(model.solve().value(paid), 7);
  });

  it("follows its constraint through edits, and adds up the ends of a range", () => {
    const model = new Model();
    const [low, high] = model.params([1, 2]);
    const x = model.var("x");
    const gone = model.constraint("gone", x.le(0));
    const range = model.constraint(x.between(low, high));
    model.maximize(x.sub(5).square().neg());
    gone.remove();
    const result = model.solve();
    expectClose([result.value(range.dual), result.gradient(range.dual, [low, high])], [6, [0, -2]]);
    expect(() => result.value(gone.dual)).toThrow(/gone was removed/);
    expect(() => result.gradient(model.constraint(x.le(9)).dual, low)).toThrow(ModelError);
  });
});

it("answers for the solution asked, when one loss is asked of several and losses alternate", () => {
  const model = new Model();
  const p = model.param("p", 2);
  const x = model.var("x");
  model.minimize(x.sub(p).square());
  const [square, cube] = [x.square(), x.pow(3)];
  const atTwo = model.solve();
  p.set(5);
  const atFive = model.solve();
  const asked = [
    [atTwo, square, 4],
    [atFive, square, 10],
    [atFive, cube, 75],
    [atTwo, cube, 12],
    [atTwo, square, 4],
  ] as const;
  for (const [result, loss, slope] of asked) expect(result.gradient(loss, p)).toBeCloseTo(slope, 6);
});
