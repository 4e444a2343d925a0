// A firm chooses the offers of its plants, an operator dispatches a DC network at least cost, and the firm earns
// the price at each plant's bus times its output. The data are synthetic.
import { constant, dot, type Expr, Model, sum } from "../../dsl";
import { BigM, type Instance, negated, type Side, type Term } from "./big-m";
import { inflow, type Link, range, sortedBy, touching, uniform } from "./network";

const OFFER_CAP = 100;
/** What a shortfall costs, so that no price exceeds it. */
const PRICE_CAP = 300;
/** The modeller's guess, for what has no evident bound. */
const M = 10 * PRICE_CAP;

interface Market {
  readonly lines: readonly (Link & { readonly susceptance: number; readonly limit: number })[];
  readonly plants: readonly { bus: number; own: boolean; cost: number; capacity: number }[];
  /** By hour and bus. */
  readonly load: readonly (readonly number[])[];
}

export function bidding(seed: number, buses: number, hours: number): Instance {
  const between = uniform(seed);
  const places = range(buses).map(() => [between(0, 1), between(0, 1)]);
  const distance = (i: number, j: number): number =>
    Math.hypot(places[i][0] - places[j][0], places[i][1] - places[j][1]);
  const lines = range(buses).flatMap((to) =>
    sortedBy(range(to), (from) => distance(from, to))
      .slice(0, between(0, 1) < 0.55 ? 2 : 1)
      .map((from) => ({
        from,
        to,
        susceptance: Math.round(100 / (0.04 + 0.2 * distance(from, to))),
        limit: between(40, 140),
      })),
  );
  const count = Math.max(Math.round(0.45 * buses), Math.min(buses + 2, 8));
  const plants = range(count).map((g) => {
    const own = g < count / 5;
    const capacity = Math.round((80 * buses * between(0.5, 1.5)) / count);
    return { bus: Math.floor(between(0, buses - 0.01)), own, cost: between(10, own ? 30 : 70), capacity };
  });
  const peak = places.map(() => between(20, 80));
  const load = range(hours).map((t) => peak.map((most) => most * (0.8 + 0.2 * Math.cos((Math.PI * t) / 12))));
  const market = { lines, plants, load };
  return { model: () => modelOf(market), milp: () => milpOf(market) };
}

function modelOf({ lines, plants, load }: Market): Model {
  const model = new Model();
  const operator = model.player("operator");
  const costs: Expr[] = [];
  const profits = load.map((demand) => {
    const offers = plants.map(({ own, cost }) => (own ? model.var({ lower: 0, upper: OFFER_CAP }) : cost));
    const output = operator.vars(plants.length, { lower: 0, upper: plants.map(({ capacity }) => capacity) });
    const [shortfall, surplus] = operator.vars(2, demand.length, { lower: 0 });
    const angle = [constant(0), ...operator.vars(demand.length - 1)];
    const flow = lines.map(({ from, to, susceptance }) => angle[from].sub(angle[to]).mul(susceptance));
    lines.forEach(({ limit }, k) => operator.constraint(flow[k].between(-limit, limit)));
    const prices = demand.map((need, n) => {
      const made = sum(output.filter((_, g) => plants[g].bus === n));
      return operator.constraint(
        made
          .add(shortfall[n])
          .sub(surplus[n])
          .add(inflow(lines, flow, n))
          .eq(need),
      ).dual;
    });
    costs.push(dot(offers, output).add(sum(shortfall).mul(PRICE_CAP)));
    return sum(plants, ({ own, bus, cost }, g) => (own ? prices[bus].sub(cost).mul(output[g]) : 0));
  });
  operator.minimize(sum(costs));
  model.maximize(sum(profits));
  return model;
}

/** The operator's conditions, with the profit made linear by strong duality. */
function milpOf({ lines, plants, load }: Market): BigM {
  const milp = new BigM();
  const alone = (column: number, most: number): Side => ({ terms: [[1, column]], constant: 0, most });
  for (const demand of load) {
    const price = demand.map((need) => milp.column(0, PRICE_CAP, -need));
    const angle = demand.map((_, n) => (n > 0 ? milp.column(-Infinity, Infinity) : milp.column(0, 0)));
    const output = plants.map(({ own, bus, cost, capacity }) => {
      const made = milp.column(0, capacity, cost);
      const rent = milp.column(0, PRICE_CAP, own ? 0 : capacity);
      const offer: Term[] = own ? [[1, milp.column(0, OFFER_CAP)]] : [];
      const terms: Term[] = [...offer, [1, rent], [-1, price[bus]]];
      milp.pair(alone(made, capacity), { terms, constant: own ? 0 : cost, most: OFFER_CAP });
      milp.pair({ terms: [[-1, made]], constant: capacity, most: capacity }, alone(rent, PRICE_CAP));
      return made;
    });
    const flow = lines.map(({ from, to, susceptance }): Term[] => [
      [susceptance, angle[from]],
      [-susceptance, angle[to]],
    ]);
    const pull = lines.map(({ from, to, susceptance: b, limit }, k): Term[] => {
      const [forward, backward] = [negated(flow[k]), flow[k]].map((terms) => {
        const rent = milp.column(0, M, limit);
        milp.pair({ terms, constant: limit, most: 2 * limit }, alone(rent, M));
        return rent;
      });
      return [
        [b, forward],
        [-b, backward],
        [b, price[from]],
        [-b, price[to]],
      ];
    });
    demand.forEach((need, n) => {
      const [shortfall, surplus] = [milp.column(0, M, PRICE_CAP), milp.column(0, M)];
      milp.pair(alone(shortfall, M), { terms: [[-1, price[n]]], constant: PRICE_CAP, most: PRICE_CAP });
      milp.pair(alone(surplus, M), alone(price[n], PRICE_CAP));
      const net = (byLine: Term[][]): Term[] =>
        touching(lines, n).flatMap(([sign, k]) => (sign > 0 ? byLine[k] : negated(byLine[k])));
      const made = output.filter((_, g) => plants[g].bus === n).map((column): Term => [1, column]);
      milp.row([...made, [1, shortfall], [-1, surplus], ...net(flow)], need, need);
      if (n > 0) milp.row(net(pull), 0, 0);
    });
  }
  return milp;
}
