import { describe, expect, it } from "vitest";
import {
  add,
  dot,
  exp,
  expr,
  log,
  matVec,
  Model,
  ModelError,
  sin,
  sum,
  type VariableOptions,
} from "../../dsl";
import { randomStream } from "../../src/core/random";
import { expectClose, expectSolved } from "../support/solved";

/** max 2z − x with z ≤ y ≤ x ≤ 5, which is 5. */
function relay(options: VariableOptions) {
  const model = new Model();
  const [x, y, z] = model.vars("v", 3, options);
  model.constraint([x.le(5), y.le(x), z.le(y)]);
  model.maximize(z.mul(2).sub(x));
  return model;
}

describe("bounds and starts that stand for none", () => {
  it.each<VariableOptions>([
    { lower: 0, upper: Number.MAX_SAFE_INTEGER },
    { lower: -Number.MAX_VALUE, upper: Number.MAX_VALUE },
    { lower: 1e-12 },
    { lower: Number.MIN_VALUE },
    { lower: 0, start: 1e-17 },
    { lower: 0, start: 1e14 },
  ])("leave the answer alone: %o", (options) => {
    expectSolved(relay(options).solve(), 5);
  });
});

describe("the user's word on units", () => {
  it.each([1e-15, 1e-6, 1, 1e6, 1e15])(
    "may cost iterations, but a nominal size of %d changes no verdict",
    (nominal) => {
      const result = relay({ lower: 0, nominal }).solve();
      if (nominal === 1 || result.status === "solved") expectSolved(result, 5);
      else expect(result.status).toBe("stalled");
    },
  );

  it("replaces the guess", () => {
    const model = new Model();
    const pressure = model.var("pressure", { lower: 0, nominal: 1e5 });
    model.minimize(pressure.sub(3).square());
    expect(model.compile().variables[0].unit).toBe(1e5);
    pressure.set({ start: 1 });
    expect(model.compile().variables[0].unit).toBe(1e5);
  });

  it('solves in the model\'s own units with scaling: "none"', () => {
    const [loose, plain] = [{ start: 1 }, { start: 1, upper: 1e7 }].map((options) =>
      relay({ lower: 0, ...options }).solve({ scaling: "none" }),
    );
    expectSolved(loose, 5);
    expectSolved(plain, 5);
  });

  it("refuses what is no size", () => {
    const model = new Model();
    for (const nominal of [0, -1, NaN, Infinity])
      expect(() => model.var("p", { nominal })).toThrow(/nominal size of p must be a finite number above 0/);
    expect(() => model.solve({ scaling: "off" as "none" })).toThrow(ModelError);
  });
});

describe("a constant that is only rounding", () => {
  it.each([0.3 - 0.1 - 0.2, 1000.3 - 1000.1 - 0.2])("does not make x + y ≤ %d infeasible", (left) => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    model.constraint(x.add(y).le(left));
    model.maximize(model.var({ upper: 2 }).add(x));
    expectSolved(model.solve(), 2);
  });

  it("does not even where it is the only constant", () => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    model.constraint(x.add(y).le(0.3 - 0.1 - 0.2));
    model.maximize(x);
    expectSolved(model.solve(), 0);
  });

  it("does not break a row of fixed variables", () => {
    const model = new Model();
    const [inertia, moment] = [model.var().fix(30.4166666666667), model.var().fix(15.2083333333333)];
    model.constraint(moment.eq(inertia.mul(sin(model.var().fix(0.785398163397448)).square())));
    model.minimize(model.var().sub(1).square());
    expectSolved(model.solve(), 0);
  });
});

describe("a ray", () => {
  it("may be curved", () => {
    const model = new Model();
    const [x, y] = model.vars("v", 2, { lower: 0 });
    model.constraint(y.eq(x.square()));
    model.maximize(x);
    expect(model.solve().status).toBe("unbounded");
  });

  it.each([1e14, 1e30, 1e60])("is blocked by a row at %d", (limit) => {
    const model = new Model();
    const [x, y, z] = model.vars(3, { lower: 0 });
    model.constraint([x.sub(y).le(1), y.add(z).le(limit)]);
    model.maximize(x);
    expect(model.solve().status).not.toBe("unbounded");
  });

  it("may run along the floor of a valley, where rounding is as large as the cost", () => {
    const model = new Model();
    const [x, y] = model.vars(2);
    model.minimize(x.sub(y).square().sub(x));
    expect(model.solve().status).toBe("unbounded");
  });

  it.each([1, 1e3, 1e-3])(
    "is not taken for a minimum where that valley is written out, times %d",
    (steep) => {
      const model = new Model();
      const [x, y] = model.vars(2);
      model.minimize(expr`${steep} * ${x}^2 - ${4 * steep} * ${x} * ${y} + ${4 * steep} * ${y}^2 - ${x}`);
      expect(model.solve().status).toMatch(/unbounded|stalled/);
    },
  );

  it("is none where the objective levels off", () => {
    const model = new Model();
    model.minimize(expr`1 / ${log(model.var({ lower: 2 }))}`);
    expect(model.solve().status).not.toBe("unbounded");
  });
});

describe("a local solve", () => {
  it("finds a root at a far origin", () => {
    const model = new Model();
    const x = model.var({ lower: 1e6 });
    const t = x.sub(1e6);
    model.mixedComplementarity(expr`${t}^3 + ${t} - 10`, x);
    expectClose(model.solve().value(t), 2);
  });

  it.each([1e6, 1.7e9])("finds one at %d that no bound points to", (origin) => {
    const model = new Model();
    const t = model.var().sub(origin);
    model.complementarity(expr`${t}^3 + ${t} - 10`, t);
    expectClose(model.solve().value(t), 2);
  });

  it.each([1e3, 1e6, 1e9])(
    "fits data of size %d exactly, where only rounding is left of the gradient",
    (size) => {
      const model = new Model();
      const [a, b] = model.vars(2);
      const times = [1.1, 2.3, 3.7, 4.9].map((t) => t * size);
      model.minimize(
        sum(times, (t) =>
          a
            .mul(t)
            .add(b)
            .sub(t / 3 + size / 7)
            .square(),
        ),
      );
      const result = model.solve();
      expect(result.status, result.message).toBe("solved");
      expectClose([result.value(a), result.value(b) / size], [1 / 3, 1 / 7]);
    },
  );

  it.each([0, 40, 1e4])("sets a monopolist's price under logit demand from a start of %d", (start) => {
    // The markup is 1 / (1 − share), so a share of one half gives 2.
    const model = new Model();
    const price = model.var({ lower: 0, start });
    const weight = exp(expr`12 - ${price}`);
    model.maximize(expr`(${price} - 10) * ${weight} / (1 + ${weight})`);
    const result = model.solve();
    expectSolved(result, 1);
    expectClose(result.value(price), 12);
  });

  it("finishes at a minimum as flat as x⁸'s", () => {
    const model = new Model();
    const [x, y] = model.vars(2, { start: 10 });
    model.minimize(expr`(${x}^2 - ${y}^4)^2 + (${x} * ${y})^2`);
    expectSolved(model.solve(), 0);
  });

  it("solves a dense model with a few tiny entries", () => {
    const [n, random] = [300, randomStream(3, 0)];
    const entry = (i: number, j: number) =>
      i === j ? 1 : (random() - 0.5) * (random() < 0.01 ? 1e-9 : 1 / n);
    const matrix = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
    const model = new Model();
    const x = model.vars(n, { lower: 0 });
    model.complementarity(
      add(
        matVec(matrix, x),
        matrix.map((row) => -row.reduce((a, b) => a + b)),
      ),
      x,
    );
    expectClose(model.solve().value(x), Array(n).fill(1));
  });

  it("gives ordinary prices beside a penalty that is never paid", () => {
    const model = new Model();
    const [cheap, dear, lost] = model.vars(3, { lower: 0, upper: [2, 9, Infinity] });
    const demand = model.constraint(sum([cheap, dear, lost]).eq(5));
    model.minimize(dot([1, 2, 1e15], [cheap, dear, lost]));
    const result = model.solve();
    expectSolved(result, 8);
    expectClose(result.dual(demand), 2);
  });
});

it("keeps a feasible point that is far better than the only one that can be verified", () => {
  // The infimum of 0 is approached as x grows, and there is a local minimum of 4.02 at the left end.
  const model = new Model();
  const x = model.var("x", { lower: -3, start: -3 });
  model.minimize(expr`exp(-${x}) * (${x} + 3.2)`);
  const result = model.solve({ starts: 30 });
  expect(result.solutions.map(({ objective }) => objective.toFixed(2))).toEqual(["4.02"]);
  expect(result.status).toBe("stalled");
  expect(result.objective).toBeLessThan(1e-3);
});
