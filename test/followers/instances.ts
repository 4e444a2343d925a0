import fc from "fast-check";
import { dot, Model, sum } from "../../dsl";

export const TIE = 1e-9;

export const times = (a: number[], b: number[]) => a.reduce((total, value, k) => total + value * b[k], 0);
const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, k) => from + k);
export const grid = (ranges: number[][]): number[][] =>
  ranges.reduce<number[][]>((points, values) => points.flatMap((p) => values.map((v) => [...p, v])), [[]]);

const small = fc.integer({ min: -5, max: 5 });
const vector = (length: number) => fc.array(small, { minLength: length, maxLength: length });
const sign = fc.constantFrom(1, -1);

/** Over the leader's x0 and x1, the follower's integers y0 and y1, and its z. `bent` multiplies x0·y0. */
const row = fc.record({
  a: vector(5),
  bent: fc.oneof({ arbitrary: fc.constant(0), weight: 5 }, { arbitrary: small, weight: 1 }),
  side: fc.integer({ min: -2, max: 12 }),
  isEquality: fc.integer({ min: 0, max: 11 }).map((k) => k === 5),
  /** Whole, decimal and irrational ratios among the coefficients. */
  twist: fc.constantFrom(1, 1, 0.3, Math.SQRT2),
  unit: fc.constantFrom(1, -1, 0.1, 1e4, -1e-3),
});
type Row = typeof row extends fc.Arbitrary<infer T> ? T : never;

export const instance = fc.record({
  rows: fc.array(row, { minLength: 1, maxLength: 3 }),
  leaderRows: fc.array(row, { maxLength: 1 }),
  cost: vector(5),
  followerCost: vector(3),
  /** The leader's x1 prices the follower's choices, and it gets `earns` times the price of the last two. */
  prices: fc.oneof(fc.constant([0, 0, 0]), vector(3)),
  earns: fc.constantFrom(0, 0, 1, -1),
  senses: fc.tuple(sign, sign),
  units: fc.tuple(fc.constantFrom(1, 0.01, 1e5), fc.constantFrom(1, 0.7, 1e-4, 1e6)),
  z: fc.constantFrom("integer", "continuous", "continuous", "unbounded"),
  /** A variable of the leader that nothing holds back. */
  hasWindfall: fc.integer({ min: 0, max: 11 }).map((k) => k === 5),
});
type Instance = typeof instance extends fc.Arbitrary<infer T> ? T : never;

const coefficients = ({ a, twist }: Row) => a.map((value, k) => (k === 1 || k === 2 ? twist * value : value));
const X = [range(-1, 2), range(0, 3)];
const Y = [range(0, 3), range(-1, 1)];

/** The interval that rows leave to z at the other four values. */
function roomOf(rows: Row[], p: number[], [from, to]: number[]): number[] {
  for (const item of rows) {
    const a = coefficients(item);
    for (const s of item.isEquality ? [1, -1] : [1]) {
      const left = s * (item.side - times(a, [...p, 0]) - item.bent * p[0] * p[2]);
      if (s * a[4] > 0) to = Math.min(to, left / (s * a[4]));
      else if (s * a[4] < 0) from = Math.max(from, left / (s * a[4]));
      else if (left < -TIE) return [1, 0];
    }
  }
  return [from, to];
}

/** The leader's least cost, by trying all integers. The rest is a linear program in z alone. */
export function enumerate(data: Instance): number {
  const { rows, leaderRows, cost, followerCost, prices, earns, z } = data;
  const pieces = z === "integer" ? range(0, 3).map((v) => [v, v]) : [[0, z === "unbounded" ? Infinity : 3]];
  const lowest = (rate: number, [from, to]: number[]) => (rate === 0 ? 0 : rate * (rate > 0 ? from : to));
  let best = Infinity;
  for (const x of grid(X)) {
    const rates = followerCost.map((rate, k) => rate + prices[k] * x[1]);
    const choices = grid(Y)
      .flatMap((y) => pieces.map((piece) => ({ y, room: roomOf(rows, [...x, ...y], piece) })))
      .filter(({ room }) => room[0] <= room[1] + TIE)
      .map((choice) => ({ ...choice, value: times(choice.y, rates) + lowest(rates[2], choice.room) }));
    const least = Math.min(...choices.map(({ value }) => value));
    for (const { y, room, value } of least > -Infinity ? choices : []) {
      const end = rates[2] > 0 ? room[0] : room[1];
      const left = roomOf(leaderRows, [...x, ...y], rates[2] === 0 ? room : [end, end]);
      if (value > least + TIE || left[0] > left[1] + TIE) continue;
      const own = times([...x, ...y], cost) + earns * x[1] * y[1] + lowest(cost[4] + earns * x[1], left);
      best = Math.min(best, data.hasWindfall ? -Infinity : own);
    }
  }
  return best;
}

export function modelOf(data: Instance): Model {
  const { cost, followerCost, prices, earns, senses, units } = data;
  const model = new Model();
  const follower = model.player("follower");
  const whole = (values: number[]) => ({ integer: true, lower: values[0], upper: values.at(-1) });
  const x = X.map((values) => model.var(whole(values)));
  const y = Y.map((values) => follower.var(whole(values)));
  const z = follower.var({
    integer: data.z === "integer",
    lower: 0,
    upper: data.z === "unbounded" ? Infinity : 3,
  });
  const all = [...x, ...y, z];
  const relation = (item: Row) => {
    const { bent, side, unit, isEquality } = item;
    const body = dot(coefficients(item), all).add(x[0].mul(y[0]).mul(bent)).mul(unit);
    return isEquality ? body.eq(side * unit) : unit > 0 ? body.le(side * unit) : body.ge(side * unit);
  };
  follower.constraint(data.rows.map(relation));
  model.constraint(data.leaderRows.map(relation));
  const own = dot(followerCost, [...y, z]).add(x[1].mul(dot(prices, [...y, z])));
  follower[senses[1] > 0 ? "minimize" : "maximize"](own.mul(senses[1] * units[1]));
  const windfall = data.hasWindfall ? [model.var({ upper: 0 })] : [];
  const total = sum([dot(cost, all), x[1].mul(y[1].add(z)).mul(earns), ...windfall]);
  model[senses[0] > 0 ? "minimize" : "maximize"](total.mul(senses[0] * units[0]));
  return model;
}

export function kindOf(best: number): string {
  return best === Infinity ? "infeasible" : best === -Infinity ? "unbounded" : "solved";
}
