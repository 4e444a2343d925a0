import { dot, exp, expr, log, sqrt, sum } from "../../dsl";
import type { Corpus } from "./entry";

export default {
  "a vertex of a linear program": {
    iterations: 11,
    build(model) {
      const [x, y] = model.vars(2, { lower: 0 });
      model.constraint([dot([1, 2], [x, y]).le(14), dot([3, 1], [x, y]).le(17)]);
      model.maximize(dot([3, 2], [x, y]));
      return 3 * 4 + 2 * 5;
    },
  },
  "an assignment, whose rows are dependent": {
    iterations: 19,
    build(model) {
      // By the rearrangement inequality, the largest weight goes with the smallest.
      const x = model.vars(6, 6, { lower: 0 });
      x.forEach((row, i) => model.constraint([sum(row).eq(1), sum(x, (other) => other[i]).eq(1)]));
      model.minimize(sum(x, (row, i) => sum(row, (share, j) => share.mul((i + 1) * (j + 1)))));
      return 2 * (6 + 10 + 12);
    },
  },
  "a curved valley": {
    iterations: 47,
    build(model) {
      const [x, y] = model.vars(2, { start: [-1.5, 2] });
      model.minimize(expr`(1 - ${x})^2 + 200 * (${y} - ${x}^2)^2`);
      return 0;
    },
  },
  "steps along a circle, which need second-order corrections": {
    iterations: 17,
    build(model) {
      const [x, y] = model.vars(2, { start: [Math.cos(1), Math.sin(1)] });
      model.constraint(expr`${x}^2 + ${y}^2 == 1`);
      model.minimize(expr`5 * (${x}^2 + ${y}^2 - 1) - ${x}`);
      return -1;
    },
  },
  "a start on a saddle": {
    iterations: 17,
    build(model) {
      const [x, y] = model.vars(2, { start: 0 });
      model.minimize(expr`${x}^2 + (${y}^2 - 1)^2`);
      return 0;
    },
  },
  "the greatest entropy": {
    iterations: 10,
    build(model) {
      const shares = model.vars(30, { lower: 0 });
      model.constraint(sum(shares).eq(1));
      model.maximize(sum(shares, (share) => share.mul(log(share))).neg());
      return Math.log(30);
    },
  },
  "a start outside a function's domain": {
    iterations: 14,
    build(model) {
      const x = model.var({ start: -4 });
      model.maximize(sqrt(x.sub(1)).mul(4).sub(x));
      return 3;
    },
  },
  "a polynomial fit, whose guessed units are far too large for its last coefficients": {
    iterations: 28,
    build(model) {
      // u = t solves u′ = u² + 1 − t² exactly.
      const c = model.vars(25);
      const misfits = Array.from({ length: 30 }, (_, k) => {
        const t = (k + 1) / 30;
        const value = sum(c, (each, p) => each.mul(t ** (p + 1)));
        return sum(c, (each, p) => each.mul((p + 1) * t ** p))
          .sub(value.square())
          .sub(1 - t * t);
      });
      model.minimize(sum(misfits, (misfit) => misfit.square()));
      return 0;
    },
  },
  "shares below a bound that stands for none": {
    iterations: 17,
    build(model) {
      const shares = model.vars(200, { lower: 0, upper: 1e12 });
      model.constraint(sum(shares).le(1));
      model.maximize(sum(shares, (share, i) => share.mul(1 + i / 200)));
      return 2 - 1 / 200;
    },
  },
  "a penalty of 1e12 that is never paid": {
    iterations: 38,
    build(model) {
      const [first, second, direct, ...lost] = model.vars(6, { lower: 0 });
      model.constraint(lost[0].sub(first).sub(direct).eq(-4));
      model.constraint(lost[1].add(first).sub(second).eq(0));
      model.constraint(lost[2].add(second).add(direct).eq(4));
      model.minimize(dot([2, 3, 7], [first, second, direct]).add(sum(lost).mul(1e12)));
      return 20;
    },
  },
  "logit prices that a barrier pushes onto a plateau": {
    iterations: 20,
    build(model) {
      // All markups equal 1 + W, where W is the sum of the weights at the optimum, and the profit is W.
      const costs = [12, 15, 11];
      const weights = [3, 0.999, 0.001];
      const prices = model.vars(3, { lower: 0, start: 10 });
      const drawn = prices.map((price, j) => exp(price.neg().add(costs[j] + 5)).mul(weights[j]));
      model.maximize(sum(prices, (price, j) => price.sub(costs[j]).mul(drawn[j])).div(sum(drawn).add(1)));
      return 4;
    },
  },
} satisfies Corpus;
