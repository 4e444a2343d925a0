import { abs, dot, expr, max, type Model, sum } from "../../dsl";
import type { Corpus } from "./entry";

/** The nearest point to (1, 2) on the axes is (0, 2). */
function nearestOnAxes(model: Model) {
  const [x, y] = model.vars(2, { lower: 0 });
  model.complementarity(x, y);
  model.minimize(expr`(${x} - 1)^2 + (${y} - 2)^2`);
  return 1;
}

export default {
  "the better of two branches": { iterations: 10, build: nearestOnAxes },
  "the same by the paper's method, as printed": {
    iterations: 22,
    build: nearestOnAxes,
    options: { method: "paper" },
  },
  "the same by the weighted projection": {
    iterations: 42,
    build: nearestOnAxes,
    options: { method: "paper", paper: { projection: "weighted" } },
  },
  "a biactive minimum that is not strongly stationary": {
    iterations: 41,
    build(model) {
      const [x, y, z] = model.vars(3);
      model.constraint([z.le(x.mul(3)), z.le(y.mul(5))]);
      model.complementarity(x, y);
      model.minimize(x.add(y).sub(z));
      return 0;
    },
  },
  "a string over an obstacle": {
    iterations: 26,
    build(model) {
      const gap = model.vars(80, { lower: 0 });
      gap.forEach((own, i) => {
        const force = dot([-1, 2, -1], [gap[i - 1] ?? 1, own, gap[i + 1] ?? 1]);
        model.complementarity(force.add(0.004), own);
      });
    },
  },
  "a market with capacities": {
    iterations: 26,
    build(model) {
      const price = model.var({ lower: 0 });
      const outputs = model.vars(4, { lower: 0, upper: [30, 20, 25, 40] });
      outputs.forEach((output, i) => model.mixedComplementarity(price.neg().add(10 + 7 * i), output));
      model.complementarity(sum(outputs).sub(expr`300 * ${price}^-0.5`), price);
    },
  },
  "a root at a far origin": {
    iterations: 11,
    build(model) {
      const time = model.var({ lower: 1.7e9 });
      model.mixedComplementarity(expr`(${time} - 1.7e9)^3 - 8`, time);
    },
  },
  "a line through three points in the maximum norm": {
    iterations: 10,
    build(model) {
      // (0, 0), (1, 1) and (2, 0) are missed equally by the line at one half.
      const [a, b] = model.vars(2);
      model.minimize(max(...[0, 1, 0].map((y, t) => abs(a.add(b.mul(t)).sub(y)))));
      return 0.5;
    },
  },
  "a leader and a follower in quantities": {
    iterations: 10,
    build(model) {
      const rival = model.player();
      const [mine, theirs] = [model.var({ lower: 0 }), rival.var({ lower: 0 })];
      rival.maximize(expr`(60 - ${mine} - ${theirs}) * ${theirs}`);
      model.maximize(expr`(60 - ${mine} - ${theirs}) * ${mine}`);
      return 60 ** 2 / 8;
    },
  },
  "a toll beside a free road": {
    iterations: 22,
    build(model) {
      // Flows settle where f + toll = 4 + (10 − f), so the revenue is toll·(14 − toll)/2.
      const toll = model.var({ lower: 0 });
      const [tolled, free] = model.vars(2, { lower: 0 });
      const time = model.var();
      model.complementarity([tolled.add(toll).sub(time), free.add(4).sub(time)], [tolled, free]);
      model.constraint(tolled.add(free).eq(10));
      model.maximize(toll.mul(tolled));
      return 24.5;
    },
  },
} satisfies Corpus;
