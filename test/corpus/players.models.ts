import { dot, exp, log, type Model, sum } from "../../dsl";
import { cityOf, trafficModel } from "../../bench/city";
import { randomStream } from "../../src/core/random";
import type { Corpus } from "./entry";

/** The seller's revenue p·s is greatest where p·(1 − s) = smoothing, with s the logit share. */
function logitFollower(model: Model, smoothing: number): number {
  const price = model.var("price", { lower: 0, upper: 20 });
  const buyers = model.player("buyers");
  const shares = buyers.vars("share", 3, { lower: 0, start: 1 / 3 });
  buyers.constraint(sum(shares).eq(1));
  buyers.minimize(dot([price, 4, 7], shares).add(sum(shares, (s) => s.mul(log(s))).mul(smoothing)));
  model.maximize(price.mul(shares[0]));
  const shareAt = (p: number) => 1 / (1 + Math.exp((p - 4) / smoothing) + Math.exp((p - 7) / smoothing));
  let [low, high] = [0, 20];
  while (high - low > 1e-12) {
    const p = (low + high) / 2;
    [low, high] = p * (1 - shareAt(p)) < smoothing ? [p, high] : [low, p];
  }
  return low * shareAt(low);
}

/** Price-taking investors weigh mean profit against that of the worst fifth of the scenarios. */
function investors(model: Model, seed: number, scenarios: number, hours: number): void {
  const random = randomStream(seed, 0);
  const table = (entry: () => number) =>
    Array.from({ length: scenarios }, () => Array.from({ length: hours }, entry));
  const [load, wind] = [table(() => 8000 + 5000 * random()), table(() => 0.02 + 0.8 * random())];
  const gas = load.map(() => 40 + 50 * random());
  const price = model.vars("price", scenarios, hours, { start: 60 });
  const outputs = [280e3, 90e3, 45e3, 130e3].map((fixedCost, plant) => {
    const firm = model.player();
    const [size, level] = [firm.var({ lower: 0 }), firm.var()];
    const [output, shortfall] = [
      firm.vars(scenarios, hours, { lower: 0 }),
      firm.vars(scenarios, { lower: 0 }),
    ];
    const profits = output.map((row, s) => {
      firm.constraint(row.map((q, t) => q.le(size.mul(plant === 3 ? wind[s][t] : 1))));
      const fuel = [15, gas[s], 1.6 * gas[s], 0][plant];
      return sum(row, (q, t) =>
        price[s][t]
          .sub(fuel)
          .mul(q)
          .mul(8760 / hours),
      ).sub(size.mul(fixedCost));
    });
    firm.constraint(shortfall.map((short, s) => short.ge(level.sub(profits[s]))));
    firm.maximize(
      sum(profits)
        .mul(0.3 / scenarios)
        .add(level.sub(sum(shortfall).div(0.2 * scenarios)).mul(0.7)),
    );
    return output;
  });
  const excess = (s: number, t: number) =>
    sum(outputs, (q) => q[s][t])
      .add(price[s][t].sub(60).mul(2))
      .sub(load[s][t]);
  model.mixedComplementarity(
    price.map((row, s) => row.map((_, t) => excess(s, t))),
    price,
  );
}

export default {
  "a logit follower whose third share is e⁻⁶⁰": {
    iterations: 140,
    build: (model) => logitFollower(model, 0.05),
  },
  "a logit follower whose third share is e⁻¹⁵⁰": {
    iterations: 60,
    build: (model) => logitFollower(model, 0.02),
  },
  "risk-averse investors, whose central path folds": {
    iterations: 220,
    build: (model) => investors(model, 1, 10, 4),
  },
  "prices under logit demand, from zero": {
    iterations: 14,
    build(model) {
      const firms = [model.player(), model.player()];
      const prices = [0, 1, 0, 1].map((firm) => firms[firm].var({ lower: 0 }));
      const weights = prices.map((price, j) =>
        exp(
          price
            .neg()
            .add(21 + 2 * j)
            .mul(2),
        ),
      );
      const all = sum(weights).add(1);
      firms.forEach((firm, f) =>
        firm.maximize(
          sum([f, f + 2], (j) =>
            prices[j]
              .sub(18 - j)
              .mul(weights[j])
              .div(all),
          ),
        ),
      );
    },
  },
  "market shares in levels, one of them tiny": {
    iterations: 21,
    build(model) {
      const means = [-12, -6, -1, 2];
      const utility = model.vars(4);
      const weights = utility.map((u) => exp(u));
      const all = sum(weights).add(1);
      const total = means.reduce((so, mean) => so + Math.exp(mean), 1);
      model.constraint(weights.map((weight, j) => weight.div(all).eq(Math.exp(means[j]) / total)));
      model.minimize(sum(utility, (u) => u.square()));
      return 144 + 36 + 1 + 4;
    },
  },
  ...Object.fromEntries(
    (["equations", "defined", "mixed", "beckmann"] as const).map((spelling) => [
      `traffic, written as "${spelling}"`,
      { iterations: 32, build: (model: Model) => void trafficModel(cityOf(6, 6, 90, 8, 3), spelling, model) },
    ]),
  ),
} satisfies Corpus;
