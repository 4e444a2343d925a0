import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ModelError } from "../../src/errors";
import { adjacency } from "../../src/linalg/portable/adjacency";
import { separators } from "../../src/linalg/portable/dissection";
import { eliminationTree } from "../../src/linalg/portable/elimination-tree";
import { Ldl } from "../../src/linalg/ldl";
import { minimumDegree } from "../../src/linalg/portable/minimum-degree";
import { type Entry, grid, pack, random } from "./matrices";

function randomGraph(seed: number, size: number, edges: number, reach = size): Entry[] {
  const next = random(seed);
  return Array.from({ length: edges }, () => {
    const i = Math.floor(next() * size);
    return [i, (i + Math.floor(next() * reach)) % size, 1];
  });
}

function analyse(size: number, entries: Entry[], dissect: boolean) {
  const graph = adjacency(size, pack(entries).pattern);
  const order = minimumDegree(size, graph, dissect ? separators(size, graph) : new Int32Array(0));
  expect([...order].sort((a, b) => a - b)).toEqual([...order.keys()]);
  return eliminationTree(graph, order);
}

/** Column counts from the definition: eliminating a vertex joins its later neighbours to the first of them. */
function countsByElimination(order: Int32Array, entries: Entry[]) {
  const place = new Map([...order].map((vertex, k) => [vertex, k]));
  const columns = [...order].map((_, k) => new Set([k]));
  for (const [i, j] of entries) {
    const ends = [place.get(i)!, place.get(j)!];
    columns[Math.min(...ends)].add(Math.max(...ends));
  }
  return columns.map((column, k) => {
    const later = [...column].filter((i) => i > k);
    const first = Math.min(...later);
    for (const i of later) columns[first].add(i);
    return column.size;
  });
}

describe("orderings", () => {
  it.each([false, true])("are permutations whose fill is counted exactly (dissection: %s)", (dissect) => {
    const shape = [
      fc.integer(),
      fc.integer({ min: 1, max: 500 }),
      fc.nat(4),
      fc.nat(30),
      fc.boolean(),
    ] as const;
    fc.assert(
      fc.property(...shape, (seed, size, density, reach, hub) => {
        const entries = randomGraph(seed, size, density * size, reach || size);
        if (hub) for (let i = 0; i < size; i++) entries.push([i, size >> 1, 1]);
        const tree = analyse(size, entries, dissect);
        expect([...tree.count]).toEqual(countsByElimination(tree.order, entries));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it("leave a tree without fill", () => {
    const next = random(2);
    const edges = Array.from({ length: 999 }, (_, k): Entry => [k + 1, Math.floor(next() * k), 1]);
    expect(analyse(1000, edges, false).nonzeros).toBe(1000 + 999);
  });

  it("put a dense row last", () => {
    const star = Array.from({ length: 5000 }, (_, k): Entry => [0, k, 1]);
    expect(analyse(5000, star, false).nonzeros).toBe(5000 + 4999);
  });

  it("stay within George's bounds for a grid: 7.75 n² log₂ n entries, and 829/84 n³ multiplications", () => {
    const side = 100;
    const tree = analyse(side * side, grid(side), true);
    expect(tree.nonzeros).toBeLessThan(7.75 * side ** 2 * Math.log2(side));
    expect(tree.flops / 2).toBeLessThan((829 / 84) * side ** 3);
  });

  it("refuse a matrix whose factor is beyond the limit", () => {
    const size = 40_000;
    const { pattern } = pack(randomGraph(1, size, 6 * size));
    const refused = {
      name: ModelError.name,
      message: expect.stringMatching(/too large.*limit is 100 million/),
    };
    expect(() => new Ldl(size, pattern, size)).toThrow(expect.objectContaining(refused));
  });
});
