import { Groups } from "../../core/groups";
import { ABSENT, columnsOf, factorsOf, isProduct, monomial, type Polynomial } from "./polynomial";
import type { Column, PolynomialProgram, ProgramPair, ProgramRow } from "./program";

/** A part of a program that shares no free column with the others. Their costs add up to the program's. */
export class Block implements PolynomialProgram {
  readonly columns: Column[] = [];
  readonly cost: Polynomial = new Map();
  readonly rows: ProgramRow[] = [];
  readonly pairs: ProgramPair[] = [];
  /** The block's number for each column of the program that it holds. */
  readonly places = new Map<number, number>();

  constructor(private readonly whole: PolynomialProgram) {}

  place(column: number): number {
    if (column === ABSENT) return ABSENT;
    if (!this.places.has(column)) this.places.set(column, this.columns.push(this.whole.columns[column]) - 1);
    return this.places.get(column) as number;
  }

  renumbered(p: Polynomial): Polynomial {
    return new Map(Array.from(p, ([key, coefficient]) => [this.keyOf(key), coefficient]));
  }

  keyOf(key: number): number {
    const [i, j] = factorsOf(key);
    return monomial(this.place(i), this.place(j));
  }
}

/** The independent parts of `program`. Those that are plain linear programs stay together. */
export function blocksOf(program: PolynomialProgram): Block[] {
  const { columns, cost, rows, pairs } = program;
  const groups = new Groups(columns.length);
  const hard = [...columns.keys()].filter((j) => columns[j].integer);
  /** Joins the free columns of `parts`, and returns one of them. */
  const link = (isHard: boolean, ...parts: Polynomial[]): number => {
    const all = parts.flatMap(columnsOf);
    const free = all.filter((j) => columns[j].lower !== columns[j].upper);
    const member = free[0] ?? all[0] ?? 0;
    for (const j of free) groups.join(j, member);
    if (isHard) hard.push(member);
    return member;
  };
  const ofRows = rows.map(({ body }) => link([...body.keys()].some(isProduct), body));
  const ofPairs = pairs.map(({ sides }) => link(true, ...sides));
  const ofTerms = Array.from(cost, (term) => link(isProduct(term[0]), new Map([term])));

  const isHard = new Set(hard.map((j) => groups.find(j)));
  const blocks = new Map<number, Block>();
  const blockOf = (j: number): Block => {
    const group = isHard.has(groups.find(j)) ? groups.find(j) : ABSENT;
    if (!blocks.has(group)) blocks.set(group, new Block(program));
    return blocks.get(group) as Block;
  };
  columns.forEach((_, j) => blockOf(j).place(j));
  rows.forEach((row, i) => {
    const block = blockOf(ofRows[i]);
    block.rows.push({ ...row, body: block.renumbered(row.body) });
  });
  pairs.forEach(({ sides: [a, b], ...pair }, p) => {
    const block = blockOf(ofPairs[p]);
    block.pairs.push({ ...pair, sides: [block.renumbered(a), block.renumbered(b)] });
  });
  [...cost].forEach(([key, coefficient], k) => {
    const block = blockOf(ofTerms[k]);
    block.cost.set(block.keyOf(key), coefficient);
  });
  return [...blocks.values()];
}
