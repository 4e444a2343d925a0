// Tolls on a road grid of 36 crossings and 120 one-way roads. Every driver takes a cheapest route (Wardrop's
// principle). The city tolls the roads into its centre so that the total time on the road is least.
// How much does it gain as the highest toll that it may ask rises?
import { writeFileSync } from "node:fs";
import { dot, expr, type Expr, Model, type Result, sum } from "../dsl";
import { sweepCsv } from "../dsl/node";
import { plotSweep } from "../dsl/plot";
import { csvReader } from "./data/read-csv";

const EUROS_PER_MINUTE = 0.25;
const CAPS = [0, 0.1, 0.2, 0.3, 0.4, 0.6];

const read = csvReader("city-tolls");
const roads = read("roads.csv", {
  from: "name",
  to: "name",
  minutes: "number",
  capacity: "number",
  tolled: ["yes", "no"],
});
const crossings = [...new Set(roads.flatMap(({ from, to }) => [from, to]))];
const trips = read("trips.csv", { from: crossings, to: crossings, vehicles: "number" });
for (const road of roads) {
  // Most likely a misspelt name, which would close the road without a word.
  const ends = [...roads, ...trips].filter((other) => other !== road).flatMap(({ from, to }) => [from, to]);
  const lone = [road.from, road.to].find((crossing) => !ends.includes(crossing));
  if (lone) throw new Error(`${road.place}: no other road and no trip has the crossing "${lone}".`);
}
const origins = [...new Set(trips.map(({ from }) => from))];

type Road = (typeof roads)[number];
const label = ({ from, to }: Road): string[] => [from, to];
const byRoad = <T>(make: (road: Road) => T): Map<Road, T> => new Map(roads.map((road) => [road, make(road)]));

const model = new Model();
const cap = model.param("highest toll, €", 0);
const tolled = roads.filter((road) => road.tolled === "yes");
const toll = model.varsOver("toll", tolled, { label, lower: 0, upper: cap });

// The vehicles on each road, in all and by where they set out.
const volume = model.varsOver("volume", roads, { label });
const flows = origins.map((origin) => model.varsOver(`from ${origin}`, roads, { lower: 0 }));
model.constraint(
  "total",
  byRoad((road) => volume.get(road)!.eq(sum(flows, (flow) => flow.get(road)!))),
);

// The travel times of the US Bureau of Public Roads.
const minutes = byRoad(
  (road) => expr`${road.minutes} * (1 + 0.15 * (${volume.get(road)!} / ${road.capacity})^4)`,
);
const cost = byRoad((road) => expr`${minutes.get(road)!} + ${toll.get(road) ?? 0} / ${EUROS_PER_MINUTE}`);

origins.forEach((origin, k) => {
  const others = crossings.filter((crossing) => crossing !== origin);
  const cheapest = model.vars(`cheapest from ${origin}`, others, { lower: 0 });
  const reach = (crossing: string): Expr | number => (crossing === origin ? 0 : cheapest[crossing]);

  // A road carries these drivers only if it lies on a cheapest route.
  const detour = byRoad((road) => cost.get(road)!.add(reach(road.from)).ge(reach(road.to)));
  model.mixedComplementarity(`route from ${origin}`, detour, flows[k]);

  // Those who enter a crossing and do not leave it are those whose trip ends there.
  for (const crossing of others) {
    const staying = sum(flows[k], ([{ from, to }, flow]) =>
      to === crossing ? flow : from === crossing ? flow.neg() : 0,
    );
    const ending = sum(trips, ({ from, to, vehicles }) =>
      from === origin && to === crossing ? vehicles : 0,
    );
    model.mixedComplementarity(`arrivals[${origin},${crossing}]`, staying.ge(ending), cheapest[crossing]);
  }
});

const hours = dot(volume, minutes).div(60);
const revenue = sum(toll, ([road, euros]) => euros.mul(volume.get(road)!));
model.minimize(hours);

async function main(): Promise<void> {
  const results: Result[] = [];
  for (const euros of CAPS) {
    cap.set(euros);
    const result = model.solve({ warmStart: results.at(-1) });
    if (result.status !== "solved") throw new Error(`With a cap of ${euros}: ${result.message}`);
    results.push(result);
  }

  const entering = sum(tolled, (road) => volume.get(road)!);
  console.table(
    results.map((result) => ({
      "highest toll": result.value(cap),
      "vehicle hours": Number(result.objective.toFixed(1)),
      "into the centre": Math.round(result.value(entering)),
      revenue: Math.round(result.value(revenue)) + 0,
    })),
  );

  const curves = { "vehicle hours": hours, "vehicles into the centre": entering, "revenue, €": revenue };
  writeFileSync(
    "city-tolls.svg",
    await plotSweep(results, cap, curves, { title: "Optimised tolls under a cap" }),
  );
  writeFileSync("city-tolls.csv", sweepCsv(results));
  console.log("Wrote city-tolls.svg and city-tolls.csv.");
}

void main();
