// An owner sets tolls on some links of a grid and earns toll times flow, while each shipper takes a cheapest route
// (Labbé, Marcotte and Savard, 1998). The data are synthetic.
import { Model, sum } from "../../dsl";
import { BigM, type Instance, type Term } from "./big-m";
import { inflow, type Link, range, sortedBy, touching, uniform } from "./network";

const TOLL_CAP = 100;
/** The modeller's guess at the most that a link's reduced cost can be. */
const M = 3 * TOLL_CAP;

interface Roads {
  readonly nodes: number;
  readonly links: readonly (Link & { readonly cost: number; readonly tolled: boolean })[];
  readonly trips: readonly (Link & { readonly demand: number })[];
}

export function tolls(seed: number, rows: number, columns: number, shippers: number): Instance {
  const between = uniform(seed);
  const nodes = rows * columns;
  const steps = ({ from, to }: Link): number =>
    Math.abs((from % columns) - (to % columns)) +
    Math.abs(Math.floor(from / columns) - Math.floor(to / columns));
  const all = range(nodes).flatMap((from) => range(nodes).map((to) => ({ from, to })));
  const links = all
    .filter((link) => steps(link) === 1)
    .map((link) => {
      const tolled = between(0, 1) < 0.25;
      return { ...link, tolled, cost: between(5, 35) / (tolled ? 2 : 1) };
    });
  const trips = sortedBy(
    all.filter((trip) => steps(trip) >= 4),
    () => between(0, 100),
  )
    .slice(0, shippers)
    .map((trip) => ({ ...trip, demand: Math.round(between(10, 100)) }));
  const roads = { nodes, links, trips };
  return { model: () => modelOf(roads), milp: () => milpOf(roads) };
}

function modelOf({ nodes, links, trips }: Roads): Model {
  const model = new Model();
  const toll = links.map(({ tolled }) => (tolled ? model.var({ lower: 0, upper: TOLL_CAP }) : 0));
  const revenues = trips.map(({ from, to, demand }) => {
    const shipper = model.player();
    const flow = shipper.vars(links.length, { lower: 0 });
    for (const n of range(nodes))
      if (n !== from) shipper.constraint(inflow(links, flow, n).eq(n === to ? demand : 0));
    const paid = sum(flow, (amount, k) => amount.mul(toll[k]));
    shipper.minimize(sum(flow, (amount, k) => amount.mul(links[k].cost)).add(paid));
    return paid;
  });
  model.maximize(sum(revenues));
  return model;
}

/** Each shipper's conditions, with the revenue made linear by strong duality. */
function milpOf({ nodes, links, trips }: Roads): BigM {
  const milp = new BigM();
  const toll = links.map(({ tolled }): Term[] => (tolled ? [[1, milp.column(0, TOLL_CAP)]] : []));
  for (const { from, to, demand } of trips) {
    const reach = range(nodes).map((n) =>
      n === from ? milp.column(0, 0) : milp.column(-Infinity, Infinity, n === to ? -demand : 0),
    );
    const share = links.map(({ cost }) => milp.column(0, 1, demand * cost));
    for (const n of range(nodes)) {
      const net = touching(links, n).map(([sign, k]): Term => [sign, share[k]]);
      if (n !== from) milp.row(net, Number(n === to), Number(n === to));
    }
    links.forEach((link, k) => {
      const terms: Term[] = [...toll[k], [1, reach[link.from]], [-1, reach[link.to]]];
      milp.pair({ terms: [[1, share[k]]], constant: 0, most: 1 }, { terms, constant: link.cost, most: M });
    });
  }
  return milp;
}
