// Small models whose answers are chosen first, with the data then made to fit. Nothing here calls the solver.
import { randomStream } from "../../../src/core/random";

/** coefficient × the product of the variables at these places. */
export type Term = [coefficient: number, ...variables: number[]];
export type Polynomial = Term[];

export interface Unknown {
  lower: number;
  upper: number;
  /** The index of the player that chooses it, if the model does not. */
  player?: number;
}

export interface Plant {
  unknowns: Unknown[];
  rows: { f: Polynomial; lower: number; upper: number }[];
  /** 0 ≤ f ⊥ unknown ≥ 0. */
  pairs: { f: Polynomial; unknown: number }[];
  /** What the model minimises, and what each player does. */
  cost?: Polynomial;
  players: Polynomial[];
  /** The only solution, or a feasible point of a model that has none. */
  answer: number[];
  verdict: "solved" | "infeasible" | "unbounded";
}

export class Dice {
  private readonly next: () => number;

  constructor(seed: number, stream = 0) {
    this.next = randomStream(seed, stream);
  }

  between = (low: number, high: number) => low + (high - low) * this.next();
  count = (low: number, high: number) => Math.floor(this.between(low, high + 1));
  flip = (chance = 0.5) => this.next() < chance;
  signed = (low: number, high: number) => this.between(low, high) * (this.flip() ? 1 : -1);
  one = <T>(items: readonly T[]) => items[this.count(0, items.length - 1)];
  /** Evenly spread over the exponents. */
  power = (low: number, high: number) => 10 ** this.between(low, high);
}

export const list = <T>(length: number, make: (i: number) => T) => Array.from({ length }, (_, i) => make(i));

export function valueOf(f: Polynomial, x: readonly number[]) {
  return f.reduce((total, [c, ...places]) => total + places.reduce((product, j) => product * x[j], c), 0);
}

/** Exact for a polynomial of degree two. */
function slopeOf(f: Polynomial, x: readonly number[], j: number) {
  const at = (step: number) => x.map((value, k) => (k === j ? value + step : value));
  return (valueOf(f, at(1)) - valueOf(f, at(-1))) / 2;
}

const positive = (player?: number): Unknown => ({ lower: 0, upper: Infinity, player });
const blank = (answer: number[]): Plant => ({
  unknowns: answer.map(() => positive()),
  rows: [],
  pairs: [],
  players: [],
  answer,
  verdict: "solved",
});
const sparsePoint = (dice: Dice) =>
  list(dice.count(3, 8), (j) => (j < 2 || dice.flip(0.6) ? dice.between(1, 9) : 0));

/** A dominant diagonal on `own` keeps the rows that are active independent. */
function dominantRow(dice: Dice, n: number, own: number): Polynomial {
  return list(n, (j): Term => [j === own ? dice.signed(2, 4) : dice.signed(0.3, 1.5) * (3 / n), j]).filter(
    (_, j) => j === own || dice.flip(0.4),
  );
}

/** Chooses the active rows and their multipliers, and then the linear costs that complete the KKT conditions. */
function convexProgram(dice: Dice, curvature: (n: number) => Polynomial): Plant {
  const plant = blank(sparsePoint(dice));
  const { answer, unknowns, rows } = plant;
  const curved = curvature(answer.length);
  const costs = answer.map((_, j) => -slopeOf(curved, answer, j));
  answer.forEach((value, j) => {
    const f = dominantRow(dice, answer.length, j);
    const [level, price] = [valueOf(f, answer), dice.between(0.5, 4)];
    const isCapped = value > 0 && j > 0 && dice.flip(0.2);
    if (value === 0 || isCapped) costs[j] += isCapped ? -price : price;
    if (isCapped) unknowns[j].upper = value;
    if (value === 0 || isCapped || (curved.length > 0 && j > 0 && dice.flip()))
      return rows.push({ f, lower: -Infinity, upper: level + dice.between(1, 4) });
    for (const [a, k] of f) costs[k] += price * a;
    rows.push({ f, lower: level, upper: dice.flip(0.3) ? level : Infinity });
  });
  return { ...plant, cost: [...curved, ...costs.map((c, j): Term => [c, j])] };
}

const linearProgram = (dice: Dice) => convexProgram(dice, () => []);

export const FAMILIES: Record<string, (dice: Dice) => Plant> = {
  LP: linearProgram,

  QP: (dice) =>
    convexProgram(dice, (n) =>
      list(n, (j): Polynomial => [
        [dice.between(1, 2), j, j],
        [dice.signed(0.1, 0.6), j, (j + 1) % n],
      ]).flat(),
    ),

  /** One constant among many variables: all of a budget goes to the best use. */
  budget(dice) {
    const [n, money] = [dice.count(20, 120), dice.between(1, 9)];
    const plant = blank(list(n, (j) => (j === 1 ? money : 0)));
    plant.rows.push({ f: list(n, (j) => [1, j]), lower: -Infinity, upper: money });
    return { ...plant, cost: list(n, (j) => [j === 1 ? -6 : -dice.between(1, 5), j]) };
  },

  /** A flow down a line of nodes, by steps or by dearer leaps. The balances are dependent, so their prices are not unique. */
  flow(dice) {
    const [nodes, load] = [dice.count(3, 8), dice.between(1, 9)];
    const steps = list(nodes - 1, (from) => ({ from, to: from + 1, cost: dice.between(1, 6) }));
    const leaps = list(nodes - 2, (from) => {
      return { from, to: from + 2, cost: steps[from].cost + steps[from + 1].cost + dice.between(0.5, 3) };
    });
    const arcs = [...steps, ...leaps];
    const plant = blank(arcs.map((_, j) => (j < steps.length ? load : 0)));
    plant.rows = list(nodes, (node) => {
      const f = arcs.flatMap(({ from, to }, j): Polynomial =>
        to === node ? [[1, j]] : from === node ? [[-1, j]] : [],
      );
      return { f, lower: valueOf(f, plant.answer), upper: valueOf(f, plant.answer) };
    });
    return { ...plant, cost: arcs.map(({ cost }, j) => [cost, j]) };
  },

  /** A positive diagonal and a skew part make it strongly monotone. */
  LCP(dice) {
    const plant = blank(sparsePoint(dice));
    const { answer } = plant;
    const fs = answer.map((_, j): Polynomial => [[dice.between(0.5, 3), j]]);
    for (let i = 1; i < answer.length; i++) {
      const [j, a] = [dice.count(0, i - 1), dice.signed(0.5, 3)];
      fs[i].push([a, j]);
      fs[j].push([-a, i]);
    }
    plant.pairs = fs.map((f, j) => ({
      f: [...f, [(answer[j] > 0 ? 0 : dice.between(0.5, 4)) - valueOf(f, answer)]],
      unknown: j,
    }));
    return plant;
  },

  /** Cournot's game with rising marginal costs. A firm that is to stay out has a cost above the price. */
  game(dice) {
    const plant = blank(sparsePoint(dice).slice(0, 5));
    const { answer } = plant;
    plant.unknowns = answer.map((_, i) => positive(i));
    const slope = dice.between(0.3, 1);
    plant.players = answer.map((own, i) => {
      const curved: Polynomial = [[dice.between(0.2, 1), i, i], ...answer.map((_, k): Term => [slope, i, k])];
      return [...curved, [(own > 0 ? 0 : dice.between(0.5, 4)) - slopeOf(curved, answer, i), i]];
    });
    return plant;
  },

  /** The follower answers max(0, a·x + b). The leader pays for those answers, so its cost is convex in x. */
  bilevel(dice) {
    const leader = dice.between(2, 8);
    const lines = list(dice.count(1, 3), () => ({ a: dice.signed(0.5, 2), offset: dice.signed(1, 4) }));
    const plant = blank([leader, ...lines.map(({ offset }) => Math.max(0, offset))]);
    plant.unknowns = plant.answer.map((_, j) => positive(j > 0 ? 0 : undefined));
    const follower = lines.flatMap(({ a, offset }, k): Polynomial => [
      [0.5, k + 1, k + 1],
      [-a, 0, k + 1],
      [a * leader - offset, k + 1],
    ]);
    const rising = lines.reduce((total, { a, offset }) => total + (offset > 0 ? a : 0), 0);
    const cost: Polynomial = [[1, 0, 0], [-2 * leader - rising, 0], ...lines.map((_, k): Term => [1, k + 1])];
    return { ...plant, players: [follower], cost };
  },

  /** A further row asks for less than the least cost. */
  infeasible(dice) {
    const plant = linearProgram(dice);
    const f = structuredClone(plant.cost!);
    plant.rows.push({ f, lower: -Infinity, upper: valueOf(f, plant.answer) - dice.between(1, 4) });
    return { ...plant, verdict: "infeasible" };
  },

  /** Two further variables cancel in every row when they grow together, and that pays. */
  unbounded(dice) {
    const plant = linearProgram(dice);
    const [n, ratio] = [plant.answer.length, dice.between(0.3, 3)];
    plant.answer.push(0, 0);
    plant.unknowns.push(positive(), positive());
    for (const { f } of plant.rows) {
      const a = dice.one([-2, -1, 1, 2]);
      f.push([a * ratio, n], [-a, n + 1]);
    }
    plant.cost!.push([1, n], [-2 / ratio, n + 1]);
    return { ...plant, verdict: "unbounded" };
  },
};
