import { expect, it } from "vitest";
import { answersOf, data, total } from "./support";

const [roads, trips] = [data("city-tolls", "roads"), data("city-tolls", "trips")];
const minutes = (k: number, volume: number) =>
  roads[k].minutes * (1 + 0.15 * (volume / roads[k].capacity) ** 4);
const hoursOf = (volumes: number[]) => total(volumes, (volume, k) => volume * minutes(k, volume)) / 60;
const leaving = new Map(
  roads.map(({ from }) => [from as string, [...roads.keys()].filter((k) => roads[k].from === from)]),
);

function cheapestRoute(from: string, to: string, cost: number[]): number[] {
  const best = new Map([[from, { cost: 0, route: [] as number[] }]]);
  const queue = [from];
  for (const here of queue) {
    for (const k of leaving.get(here)) {
      const through = best.get(here).cost + cost[k];
      if (through >= (best.get(roads[k].to)?.cost ?? Infinity)) continue;
      best.set(roads[k].to, { cost: through, route: [...best.get(here).route, k] });
      queue.push(roads[k].to);
    }
  }
  return best.get(to).route;
}

/** Finds Wardrop's equilibrium at any tolls by moving each trip's drivers from dearer routes to its cheapest. */
function assigner() {
  const volumes = roads.map(() => 0);
  const used = trips.map(() => new Map<string, { route: number[]; vehicles: number }>());
  return (tolls: number[]): number[] => {
    const costOf = (k: number) => minutes(k, volumes[k]) + tolls[k] / 0.25;
    const slope = (k: number) => (0.6 * roads[k].minutes * volumes[k] ** 3) / roads[k].capacity ** 4;
    const load = (entry, vehicles: number) => {
      entry.vehicles += vehicles;
      for (const k of entry.route) volumes[k] += vehicles;
    };
    for (let moved = Infinity; moved > 1e-2;) {
      moved = 0;
      trips.forEach(({ from, to, vehicles }, t) => {
        const route = cheapestRoute(
          from,
          to,
          roads.map((_, k) => costOf(k)),
        );
        const best = used[t].get(String(route)) ?? { route, vehicles: 0 };
        if (used[t].size === 0) load(best, (moved = vehicles));
        for (const other of used[t].set(String(route), best).values()) {
          const apart = [...route, ...other.route].filter(
            (k) => route.includes(k) !== other.route.includes(k),
          );
          const shift = Math.min(
            other.vehicles,
            (total(other.route, costOf) - total(route, costOf)) / total(apart, slope),
          );
          if (!(shift > 0)) continue;
          load(other, -shift);
          load(best, shift);
          moved += shift;
        }
      });
    }
    return [...volumes];
  };
}

it("the city's tolls give the traffic of a separate assignment, and no one toll can be bettered", async () => {
  const answers = await answersOf("city-tolls");
  const assign = assigner();
  const along = (line, name: string) => roads.map(({ from, to }) => line[`${name}[${from},${to}]`] ?? 0);
  for (const line of answers) {
    const wanted = assign(along(line, "toll"));
    along(line, "volume").forEach((vehicles, k) => expect(vehicles).toBeCloseTo(wanted[k], 0));
  }
  const hours = answers.map((line) => hoursOf(along(line, "volume")));
  expect(hours).toEqual(hours.toSorted((a, b) => b - a));
  expect(hours.at(-1)).toBeLessThan(0.98 * hours[0]);

  const last = answers.at(-1);
  const [tolls, cap] = [along(last, "toll"), Object.values(last)[0] as number];
  for (const k of [...roads.keys()].filter((k) => roads[k].tolled === "yes"))
    for (const toll of [tolls[k] - 0.005, tolls[k] + 0.005].filter((toll) => toll >= 0 && toll <= cap))
      expect(hoursOf(assign(tolls.with(k, toll)))).toBeGreaterThan(hours.at(-1) - 0.005);
}, 120_000);
