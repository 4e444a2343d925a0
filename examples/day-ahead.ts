// Bidding in a day-ahead electricity market of 30 buses. Each hour the operator meets the load at least cost over a
// DC network, and pays every plant the price at its bus. One firm chooses the offers of its plants, knowing that.
import { writeFileSync } from "node:fs";
import { dot, Model, type Result, sum } from "../dsl";
import { sweepCsv } from "../dsl/node";
import { plotSweep } from "../dsl/plot";
import { csvReader } from "./data/read-csv";

const FIRM = "Southgas";
const OFFER_CAP = 200;

const read = csvReader("day-ahead");
const buses = read("buses.csv", { bus: "key", peak: "number" });
const names = buses.map(({ bus }) => bus);
const lines = read("lines.csv", { from: names, to: names, reactance: "number", limit: "number" });
const plants = read("plants.csv", {
  plant: "key",
  owner: { like: [FIRM] },
  bus: names,
  cost: "number",
  capacity: "number",
});
const hours = read("hours.csv", { hour: "number", load: "number" });
const ours = plants.filter(({ owner }) => owner === FIRM);
if (ours.length === 0) throw new Error(`No plant in plants.csv has the owner ${FIRM}.`);

// One hour's market. Only the parameters change from hour to hour, so it is compiled once.
const model = new Model();
const [hour, load] = [model.param("hour", 0), model.param("load", 1)];
const offer = model.varsOver("offer", ours, {
  label: (p) => p.plant,
  lower: (p) => p.cost,
  upper: OFFER_CAP,
});

const operator = model.player("operator");
const output = operator.varsOver("output", plants, {
  label: (p) => p.plant,
  lower: 0,
  upper: (p) => p.capacity,
});
const flow = operator.varsOver("flow", lines, {
  label: (line) => [line.from, line.to],
  lower: (line) => -line.limit,
  upper: (line) => line.limit,
});
const angle = operator.vars("angle", names);
angle[names[0]].fix(0);
operator.minimize(sum(output, ([plant, mw]) => mw.mul(offer.get(plant) ?? plant.cost)));

for (const [{ from, to, reactance }, mw] of flow)
  operator.constraint(`law[${from},${to}]`, mw.mul(reactance).eq(angle[from].sub(angle[to])));

// The price at a bus is what one more MW of load there would cost the operator.
const price = Object.fromEntries(
  buses.map(({ bus, peak }) => {
    const made = sum(output, ([plant, mw]) => (plant.bus === bus ? mw : 0));
    const inflow = sum(flow, ([{ from, to }, mw]) => (to === bus ? mw : from === bus ? mw.neg() : 0));
    return [bus, operator.constraint(`balance[${bus}]`, made.add(inflow).eq(load.mul(peak))).dual];
  }),
);

const sold = ours.map((plant) => output.get(plant)!);
const profit = dot(
  ours.map(({ bus, cost }) => price[bus].sub(cost)),
  sold,
);
model.maximize(profit);

async function main(): Promise<void> {
  const results: Result[] = [];
  for (const row of hours) {
    hour.set(row.hour);
    load.set(row.load);
    const result = await model.solveGlobal({ timeLimit: 30 });
    if (result.status !== "solved") throw new Error(`Hour ${row.hour}: ${result.message}`);
    results.push(result);
  }

  const peaks = buses.map(({ peak }) => peak);
  const meanPrice = dot(
    peaks,
    names.map((bus) => price[bus]),
  ).div(sum(peaks));
  const round = (value: number): number => Math.round(value * 10) / 10 + 0;
  console.table(
    results.map((result) => ({
      hour: result.value(hour),
      ...Object.fromEntries(
        [...result.value(offer)].map(([{ plant }, euros]) => [`${plant} offer`, round(euros)]),
      ),
      "MW sold": round(result.value(sum(sold))),
      "mean price": round(result.value(meanPrice)),
      profit: round(result.objective),
      proven: result.proven,
    })),
  );

  const curves = {
    "mean price, €/MWh": meanPrice,
    [`${FIRM}'s sales, MW`]: sum(sold),
    "its profit, €": profit,
  };
  writeFileSync(
    "day-ahead.svg",
    await plotSweep(results, hour, curves, { title: "The most profitable offers, hour by hour" }),
  );
  writeFileSync("day-ahead.csv", sweepCsv(results));
  console.log("Wrote day-ahead.svg and day-ahead.csv.");
}

void main();
