import { describe, expect, it } from "vitest";
import { dot, exp, expr, log, Model, sqrt, sum, type Variable } from "../../dsl";

/** Each model returns what to read and its true value, which follows from a line of algebra. */
type Case = (model: Model, unit: number) => [Variable, number];

const CASES: Record<string, Case> = {
  "a budget split between two inverse squares"(model, unit) {
    const [x, y] = model.vars(2, { lower: 1e-6 * unit });
    model.minimize(expr`${x}^-2 / 2 + ${y}^-2 / 4`);
    model.constraint(x.add(y).le(unit));
    return [x, unit / (1 + 2 ** (-1 / 3))];
  },
  "equal marginal utilities"(model, unit) {
    const saved = model.var({ lower: 0 });
    model.complementarity(expr`(${unit} - ${saved})^-4 - (${unit / 2} + ${saved})^-4`, saved);
    return [saved, unit / 4];
  },
  "a gentle slope on a long range"(model, unit) {
    const [x, y] = [model.var({ lower: 0, upper: unit }), model.var({ upper: 1 })];
    model.maximize(y.add(x.div(unit)));
    return [x, unit];
  },
  "a saddle on a long range"(model, unit) {
    const [x, y] = [model.var({ lower: -unit, upper: 2 * unit, start: unit / 1000 }), model.var()];
    model.minimize(expr`${y}^2 - (${x} / ${unit})^2`);
    return [x, 2 * unit];
  },
  "a square root, from a start of 1"(model, unit) {
    const p = model.var({ lower: 0, start: 1 });
    model.constraint(p.square().eq(2 * unit * unit));
    return [p, Math.SQRT2 * unit];
  },
  "log utility, from the default start"(model, unit) {
    const [x, y] = model.vars(2);
    model.maximize(log(x).add(log(y).mul(3)));
    model.constraint(x.add(y).eq(unit));
    return [x, unit / 4];
  },
  "a logarithm that has to reach a level"(model, unit) {
    const x = model.var({ lower: 0 });
    model.complementarity(log(x).sub(Math.log(3 * unit)), x);
    return [x, 3 * unit];
  },
  "a dissociation equilibrium"(model, unit) {
    // c² = K·(total − c), with K = unit and total = 6 units.
    const [acid, ion] = model.vars(2, { lower: 0, start: 1 });
    model.constraint([ion.square().eq(acid.mul(unit)), acid.add(ion).eq(6 * unit)]);
    return [ion, 2 * unit];
  },
  "a decay to a level"(model, unit) {
    const t = model.var({ lower: 0 });
    model.constraint(
      exp(t.div(-unit))
        .mul(unit)
        .eq(1e-9 * unit),
    );
    return [t, Math.log(1e9) * unit];
  },
  "an order quantity"(model, unit) {
    const q = model.var({ lower: 0, start: 1 });
    model.minimize(expr`${9 * unit} / ${q} + ${q} / ${unit}`);
    return [q, 3 * unit];
  },
  "a steady state of growth, where each period follows from the one before"(model, unit) {
    const steady = (0.3 * 0.95) ** (1 / 0.7) * unit;
    const capital = model.vars(41, { lower: 0 });
    const spent = model.vars(40, { lower: 0 });
    capital[0].fix(steady);
    capital[40].fix(steady);
    spent.forEach((c, t) => model.constraint(c.add(capital[t + 1]).le(capital[t].pow(0.3).mul(unit ** 0.7))));
    model.maximize(sum(spent, (c, t) => log(c).mul(0.95 ** t)));
    return [capital[20], steady];
  },
  "a long straight line between two fixed ends"(model, unit) {
    const y = model.vars(201, { lower: 0 });
    y[0].fix(unit);
    y[200].fix(3 * unit);
    for (let i = 1; i < 200; i++) model.complementarity(dot([-1, 2, -1], y.slice(i - 1, i + 2)), y[i]);
    return [y[100], 2 * unit];
  },
  "a trace of an ion"(model, unit) {
    const [h, oh] = model.vars(2, { lower: 0 });
    model.complementarity(h.mul(oh).sub(1e-14 * unit * unit), oh);
    model.complementarity(h.sub(oh).sub(0.1 * unit), h);
    return [oh, 1e-13 * unit];
  },
  "a distance with a smoothing term"(model, unit) {
    const x = model.var();
    model.minimize(sum([1, 2, 7], (at) => sqrt(expr`(${x} - ${at * unit})^2 + ${1e-12 * unit * unit}`)));
    return [x, 2 * unit];
  },
  "bounds that stand for none"(model, unit) {
    const [x, y] = model.vars(2, { lower: -1e30, upper: 1e20 });
    model.minimize(expr`(${x} - ${3 * unit})^2 + (${y} - ${x})^2`);
    return [y, 3 * unit];
  },
  "generous bounds on every variable"(model, unit) {
    const x = model.vars(10, { lower: 0, upper: 1e9 * unit });
    x.forEach((v, i) => model.complementarity(v.sub(x[i - 1] ?? 5 * unit), v));
    return [x[9], 5 * unit];
  },
  "a huge penalty beside small costs"(model, unit) {
    const [a, b, unmet] = model.vars(3, { lower: 0, upper: [2 * unit, 9 * unit, Infinity] });
    model.constraint(sum([a, b, unmet]).ge(5 * unit));
    model.minimize(dot([1, 2, 1e9], [a, b, unmet]));
    return [b, 3 * unit];
  },
  "a narrow range far from zero"(model, unit) {
    const x = model.var({ lower: 1e7 * unit, upper: (1e7 + 4) * unit });
    const y = model.var();
    model.constraint(y.eq(x.sub(1e7 * unit)));
    model.minimize(y.sub(unit).square());
    return [y, unit];
  },
  "a large constant in the objective"(model, unit) {
    const x = model.var({ lower: 0 });
    model.minimize(expr`1e9 + (${x} / ${unit} - 2)^2`);
    return [x, 2 * unit];
  },
  "a market with elastic demand"(model, unit) {
    const [price, quantity] = model.vars(2, { lower: 0, start: 1 });
    model.complementarity(expr`${quantity} - ${8 / unit} * (${price} / ${unit})^-2`, price);
    model.complementarity(expr`${unit * unit} * ${quantity} - ${price}`, quantity);
    return [price, 2 * unit];
  },
};

describe.each([1e-9, 1e-4, 1, 1e5, 1e10])("in a unit of %d", (unit) => {
  it.each(Object.entries(CASES))("%s", (_, build) => {
    const model = new Model();
    const [variable, answer] = build(model, unit);
    const result = model.solve();
    expect(result.status, result.message).toBe("solved");
    expect(result.value(variable) / answer).toBeCloseTo(1, 5);
  });
});

describe("a proof of infeasibility", () => {
  it.each([1e-6, 1e-9, 1e-12, 1e-14])("is not given for rows that are parallel to within %d", (gap) => {
    const model = new Model();
    const [x, y] = model.vars(2, { lower: 0 });
    model.constraint([x.sub(y).ge(1), x.le(y.mul(1 + gap))]);
    model.minimize(y);
    expect(model.solve().conflict?.proven).not.toBe(true);
  });

  it.each([1e-12, 1e-30])("does not drop a coefficient of %d", (tiny) => {
    const model = new Model();
    const [x, y, z] = model.vars(3, { lower: 0 });
    model.constraint([dot([1, -1, tiny], [x, y, z]).ge(1), x.le(y)]);
    expect(model.solve().status).toBe("solved");
  });

  it.each([1e-9, 1, 1e9])("is found in a unit of %d", (unit) => {
    const model = new Model();
    const [x, y, z] = model.vars(3);
    model.constraint([
      dot([0.3, 0.7 * unit], [x, y]).ge(1.001 * unit),
      dot([0.11, -1.3 / unit], [y, z]).le(0),
      dot([0.3 / 0.7, 1.3 / 0.11], [x, z]).le(unit / 0.7),
    ]);
    expect(model.solve()).toMatchObject({ status: "infeasible", conflict: { proven: true } });
  });
});

describe("solving again", () => {
  it.each([-10, 0])("leaves a minimum that has turned into a maximum, above a bound of %d", (lower) => {
    const model = new Model();
    const p = model.param("p", 0.96);
    const x = model.var("x", { lower, upper: 10, start: 1 });
    model.minimize(expr`(1 - ${p}) * ${x}^2`);
    const first = model.solve();
    p.set(1.04);
    expect(model.solve().objective).toBeCloseTo(-4);
    expect(model.solve({ warmStart: first }).objective).toBeCloseTo(-4);
  });

  it("follows a small cost that changes its sign", () => {
    const model = new Model();
    const p = model.param("p", 0.001);
    const [x, y] = model.vars(2, { start: [-0.6, 0.8] });
    model.constraint(expr`${x}^2 + ${y}^2 == 1`);
    model.minimize(p.mul(x));
    const first = model.solve();
    p.set(-0.001);
    expect(model.solve({ warmStart: first }).value(x)).toBeCloseTo(1);
  });
});
