import { ABSENT, CONSTANT, factorsOf, isProduct } from "../proof/polynomial";
import type { Cut } from "./cuts";
import type { Follower, FollowerRow } from "./follower";
import { FOLLOWERS } from "./settings";

/** A binary of the leader, and its value that holds an item at zero. */
interface ItemSwitch {
  readonly column: number;
  readonly forbids: 0 | 1;
}

/** One of the follower's columns. */
interface Item {
  readonly column: number;
  readonly integer: boolean;
  upper: number;
  profit: number;
  /** What a unit takes of each capacity. */
  readonly weights: [capacity: number, weight: number][];
  readonly switches: ItemSwitch[];
}

/**
 * A follower that packs items, of which the leader forbids some. What is left of a packing is still one, so each
 * packing bounds the follower's profit by a single row (Fischetti, Ljubić, Monaci and Sinnl, 2019).
 */
export class Interdiction {
  /** By item, the share of the capacities that a unit takes. */
  private readonly bulks: number[];

  private constructor(
    private readonly items: readonly Item[],
    private readonly capacities: readonly number[],
  ) {
    this.bulks = items.map(({ weights }) =>
      weights.reduce((sum, [i, weight]) => sum + weight / capacities[i], 0),
    );
  }

  /** Undefined for a follower of another form. */
  static of(follower: Follower): Interdiction | undefined {
    const { columns, program, rows, cost } = follower;
    if (follower.hasMovingMatrix || cost.some(({ by }) => by !== ABSENT)) return undefined;
    if (follower.linking.length === 0 || columns.some((j) => program.columns[j].lower !== 0))
      return undefined;
    const items = columns.map((column): Item => {
      const { integer = false, upper } = program.columns[column];
      return { column, integer, upper, profit: 0, weights: [], switches: [] };
    });
    for (const { own, coefficient } of cost) items[own].profit = -coefficient;
    const capacities: number[] = [];
    for (const row of rows) {
      const sign = Math.sign(row.terms[0].coefficient);
      const room = sign * ((sign > 0 ? row.upper : row.lower) - (row.rest.get(CONSTANT) ?? 0));
      const isOneSided = !Number.isFinite(sign > 0 ? row.lower : row.upper);
      if (!isOneSided || row.terms.some(({ coefficient }) => sign * coefficient < 0)) return undefined;
      if ([...row.rest.keys()].some((key) => key !== CONSTANT)) {
        if (!addSwitch(follower, row, sign, room, items)) return undefined;
      } else {
        if (room < 0) return undefined;
        for (const { own, coefficient } of row.terms)
          items[own].weights.push([capacities.length, sign * coefficient]);
        capacities.push(room);
      }
    }
    return new Interdiction(items, capacities);
  }

  /** The cut of `packing`, once it has been filled up greedily with what gains most at `values`. */
  cutAt(values: Float64Array, packing?: Float64Array): Cut {
    const { items, bulks } = this;
    const amounts = items.map(({ profit }, k) => (profit > 0 ? (packing?.[k] ?? 0) : 0));
    const left = [...this.capacities];
    items.forEach(({ weights }, k) => weights.forEach(([i, weight]) => (left[i] -= weight * amounts[k])));
    const merits = items.map(({ profit, switches }, k) => {
      const share = switches.reduce(
        (rest, { column, forbids }) => rest - Math.abs(1 - forbids - values[column]),
        1,
      );
      return (profit * Math.max(share, FOLLOWERS.feasibility)) / bulks[k] || 0;
    });
    for (const k of [...items.keys()].sort((a, b) => merits[b] - merits[a] || 0)) {
      const { profit, weights, upper, integer } = items[k];
      const fits = weights.reduce(
        (most, [i, weight]) => Math.min(most, left[i] / weight),
        upper - amounts[k],
      );
      const more = integer ? Math.floor(fits) : fits;
      if (profit <= 0 || !(more > 0 && more < Infinity)) continue;
      amounts[k] += more;
      for (const [i, weight] of weights) left[i] -= weight * more;
    }

    // −profit(y) ≤ −Σ profit·amount·(1 − the item's switches that forbid it).
    const entries = new Map<number, number>();
    let [limit, size] = [0, 0];
    items.forEach(({ column, profit, switches }, k) => {
      const gain = profit * amounts[k];
      if (profit !== 0) entries.set(column, -profit);
      limit -= gain;
      size += gain;
      for (const { column: x, forbids } of gain > 0 ? switches : []) {
        entries.set(x, (entries.get(x) ?? 0) + (forbids ? -gain : gain));
        if (!forbids) limit += gain;
      }
    });
    const row = { indices: [...entries.keys()], values: [...entries.values()] };
    return { row, limit: limit + FOLLOWERS.rowRounding * size };
  }
}

/** Takes note of a row a·y + b·x ≤ room, after `sign`, in which one value of the binary x leaves y no room. */
function addSwitch(
  { program }: Follower,
  row: FollowerRow,
  sign: number,
  room: number,
  items: Item[],
): boolean {
  const terms = [...row.rest].filter(([key]) => key !== CONSTANT);
  if (terms.length > 1 || row.terms.length > 1 || isProduct(terms[0][0])) return false;
  const [column] = factorsOf(terms[0][0]);
  const { integer, lower, upper } = program.columns[column];
  const rooms = [room, room - sign * terms[0][1]];
  if (!integer || lower < 0 || upper > 1 || Math.min(...rooms) !== 0) return false;
  const item = items[row.terms[0].own];
  item.switches.push({ column, forbids: rooms[0] === 0 ? 0 : 1 });
  item.upper = Math.min(item.upper, Math.max(...rooms) / (sign * row.terms[0].coefficient));
  return true;
}
