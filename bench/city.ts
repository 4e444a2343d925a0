import { type Expr, Model, type Scope, sum, type Variable } from "../dsl";
import { randomStream } from "../src/core/random";

/** A synthetic road network. `trips[z][n]` go from zone z to node n. */
export interface City {
  readonly nodes: number;
  readonly links: readonly Link[];
  readonly zones: readonly number[];
  readonly trips: readonly (readonly number[])[];
}

interface Link {
  readonly from: number;
  readonly to: number;
  readonly time: number;
  readonly capacity: number;
}

/** One equilibrium, as modellers write it. */
export const SPELLINGS = ["pairs", "equations", "beckmann", "defined", "mixed"] as const;
export type Spelling = (typeof SPELLINGS)[number];

/** A grid of streets that are one-way by turns, of which some carry both ways. Both its sides must be even. */
export function cityOf(
  width: number,
  height: number,
  linkCount: number,
  zoneCount: number,
  seed: number,
): City {
  const random = randomStream(seed, 0);
  const nodes = width * height;
  const ends: number[][] = [];
  for (let n = 0; n < nodes; n++) {
    const [row, column] = [Math.floor(n / width), n % width];
    if (column + 1 < width) ends.push(row % 2 === 0 ? [n, n + 1] : [n + 1, n]);
    if (row + 1 < height) ends.push(column % 2 === 1 ? [n, n + width] : [n + width, n]);
  }
  const shuffled = ends.map((pair) => ({ pair, key: random() })).sort((a, b) => a.key - b.key);
  for (const { pair } of shuffled.slice(0, linkCount - ends.length)) ends.push(pair.toReversed());
  const links = ends.map(([from, to]) => ({
    from,
    to,
    time: 1 + 2 * random(),
    capacity: 2000 + 3000 * random(),
  }));
  const zones = Array.from({ length: zoneCount }, (_, z) => Math.floor(((z + random()) * nodes) / zoneCount));
  const most = 210_000 / zoneCount ** 2;
  const trips = zones.map((origin) =>
    Array.from({ length: nodes }, (_, n) => (n !== origin && zones.includes(n) ? most * random() : 0)),
  );
  return { nodes, links, zones, trips };
}

/** Wardrop's equilibrium with the travel times of the Bureau of Public Roads, by the flows from each zone. */
export function trafficModel(
  { nodes, links, zones, trips }: City,
  spelling: Spelling,
  model: Model = new Model(),
): { model: Model; volume: Expr[] } {
  const scope: Scope = spelling === "beckmann" ? model.player("drivers") : model;
  const named = (value: Expr): Variable => {
    const variable = scope.var();
    if (spelling === "mixed") model.mixedComplementarity(variable.sub(value), variable);
    else scope.constraint(variable.eq(value));
    return variable;
  };
  const flows = zones.map(() => scope.vars(links.length, { lower: 0 }));
  const totals = links.map((_, k) => sum(flows, (flow) => flow[k]));
  const volume = spelling === "pairs" ? totals : totals.map(named);
  const loads = links.map(({ capacity }, k) => volume[k].div(capacity));
  const delays = links.map(({ time }, k) => loads[k].pow(4).mul(0.15).add(1).mul(time));
  const times = spelling === "defined" || spelling === "mixed" ? delays.map(named) : delays;
  if (spelling === "beckmann")
    scope.minimize(
      sum(links, ({ time, capacity }, k) => loads[k].add(loads[k].pow(5).mul(0.03)).mul(time * capacity)),
    );

  zones.forEach((origin, z) => {
    const inflow = Array.from({ length: nodes }, (): Expr[] => []);
    links.forEach(({ from, to }, k) => (inflow[to].push(flows[z][k]), inflow[from].push(flows[z][k].neg())));
    const isPaired = spelling !== "equations" && spelling !== "beckmann";
    const distance = inflow.map((terms, n) => {
      if (n === origin) return 0;
      if (!isPaired) scope.constraint(sum(terms).eq(trips[z][n]));
      if (!isPaired) return spelling === "beckmann" ? 0 : model.var();
      const variable = model.var({ lower: 0 });
      model.complementarity(sum(terms).sub(trips[z][n]), variable);
      return variable;
    });
    if (spelling === "beckmann") return;
    links.forEach(({ from, to }, k) =>
      model.complementarity(times[k].add(distance[from]).sub(distance[to]), flows[z][k]),
    );
  });
  return { model, volume };
}

/** The time spent over that on shortest routes, less 1, which is zero at the equilibrium. By Bellman and Ford. */
export function relativeGap({ nodes, links, zones, trips }: City, volume: readonly number[]): number {
  const times = links.map(({ time, capacity }, k) => time * (1 + 0.15 * (volume[k] / capacity) ** 4));
  let shortest = 0;
  zones.forEach((origin, z) => {
    const distance = new Float64Array(nodes).fill(Infinity).with(origin, 0);
    for (let pass = 0; pass < nodes; pass++)
      links.forEach(({ from, to }, k) => (distance[to] = Math.min(distance[to], distance[from] + times[k])));
    distance.forEach((length, n) => (shortest += length * trips[z][n]));
  });
  return times.reduce((spent, time, k) => spent + time * volume[k], 0) / shortest - 1;
}
