// Dantzig's transport problem as a competitive market: no objective, only prices that clear it.
import { expr, Model, sum } from "../dsl";

const plants = ["seattle", "sanDiego"] as const;
const markets = ["newYork", "chicago", "topeka"] as const;
const supply = { seattle: 350, sanDiego: 600 };
const demand = { newYork: 325, chicago: 300, topeka: 275 };
const distance = {
  seattle: { newYork: 2.5, chicago: 1.7, topeka: 1.8 },
  sanDiego: { newYork: 2.5, chicago: 1.8, topeka: 1.4 },
};
const freight = 0.09;

const model = new Model();
const ship = model.vars("ship", plants, markets, { lower: 0 });
const rent = model.vars("rent", plants, { lower: 0 });
const price = model.vars("price", markets, { lower: 0 });

for (const p of plants) {
  // Capacity earns a rent only if it is used up, and goods move only where the price covers their cost.
  model.complementarity(`supply[${p}]`, expr`${supply[p]} - sum(${ship[p]})`, rent[p]);
  for (const m of markets) {
    const loss = expr`${rent[p]} + ${freight * distance[p][m]} - ${price[m]}`;
    model.complementarity(`profit[${p},${m}]`, loss, ship[p][m]);
  }
}
for (const m of markets) {
  model.complementarity(`demand[${m}]`, sum(plants, (p) => ship[p][m]).sub(demand[m]), price[m]);
}

const result = model.solve();
const cost = sum(plants, (p) => sum(markets, (m) => ship[p][m].mul(freight * distance[p][m])));
console.log(result.status);
for (const m of markets) console.log(`price in ${m}: ${result.value(price[m]).toFixed(3)}`);
console.log(`cost of transport: ${result.value(cost).toFixed(3)}`);
console.table(result.value(ship));
