import { type Expr, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";

export interface Link {
  readonly from: number;
  readonly to: number;
}

export function range(n: number): number[] {
  return Array.from({ length: n }, (_, k) => k);
}

/** Seeded numbers between two limits, with two decimals. */
export function uniform(seed: number): (low: number, high: number) => number {
  const random = randomStream(seed, 0);
  return (low, high) => Math.round(100 * (low + (high - low) * random())) / 100;
}

export function sortedBy<T>(items: readonly T[], key: (item: T) => number): T[] {
  return items
    .map((item) => ({ item, key: key(item) }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** The links that touch `node`, with 1 for one that enters it and −1 for one that leaves. */
export function touching(links: readonly Link[], node: number): [sign: number, link: number][] {
  return links.flatMap(({ from, to }, k): [number, number][] =>
    to === node ? [[1, k]] : from === node ? [[-1, k]] : [],
  );
}

export function inflow(links: readonly Link[], flow: readonly Expr[], node: number): Expr {
  return sum(touching(links, node), ([sign, k]) => flow[k].mul(sign));
}
