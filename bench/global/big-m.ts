import loadHighs, { type Highs } from "highs";
import type { Model } from "../../dsl";

/** A column and its coefficient. */
export type Term = readonly [coefficient: number, column: number];

/** Σ terms + constant, which is known, or hoped, to be at most `most`. */
export interface Side {
  readonly terms: readonly Term[];
  readonly constant: number;
  readonly most: number;
}

/** One problem, as its user writes it for orthant and as a MILP. The model maximises what the MILP's cost negates. */
export interface Instance {
  readonly model: () => Model;
  readonly milp: () => BigM;
}

let highs: Promise<Highs> | undefined;

/** A mixed-integer program to minimise, written by hand for HiGHS. */
export class BigM {
  private readonly columns: { lower: number; upper: number; cost: number; integer: boolean }[] = [];
  private readonly rows: { entries: Map<number, number>; lower: number; upper: number }[] = [];

  column(lower: number, upper: number, cost: number = 0, integer: boolean = false): number {
    return this.columns.push({ lower, upper, cost, integer }) - 1;
  }

  row(terms: readonly Term[], lower: number, upper: number): void {
    const entries = new Map<number, number>();
    for (const [a, j] of terms) entries.set(j, (entries.get(j) ?? 0) + a);
    this.rows.push({ entries, lower, upper });
  }

  /** 0 ≤ a ⊥ b ≥ 0, with a binary column. */
  pair(a: Side, b: Side): void {
    const open = this.column(0, 1, 0, true);
    for (const { terms, constant } of [a, b]) this.row(terms, -constant, Infinity);
    this.row([...a.terms, [-a.most, open]], -Infinity, -a.constant);
    this.row([...b.terms, [b.most, open]], -Infinity, b.most - b.constant);
  }

  /** The least cost, to the gap of `solveGlobal`, or NaN if it is not proven in time. */
  async solve(timeLimit: number): Promise<number> {
    const { columns, rows } = this;
    const solver = await (highs ??= (loadHighs as unknown as () => Promise<Highs>)());
    const size = { numCols: columns.length, numRows: rows.length };
    const starts = [0];
    rows.forEach(({ entries }, i) => starts.push(starts[i] + entries.size));
    const indices = rows.flatMap(({ entries }) => [...entries.keys()]);
    const values = rows.flatMap(({ entries }) => [...entries.values()]);
    const model = solver.createModel();
    try {
      model.options.set({ output_flag: false, mip_rel_gap: 1e-7, time_limit: timeLimit });
      model.passModel({
        ...size,
        colCost: columns.map(({ cost }) => cost),
        colLower: columns.map(({ lower }) => lower),
        colUpper: columns.map(({ upper }) => upper),
        rowLower: rows.map(({ lower }) => lower),
        rowUpper: rows.map(({ upper }) => upper),
        matrix: { ...size, format: "csr", starts, indices, values },
        integrality: Int32Array.from(columns, ({ integer }) => Number(integer)),
      });
      return model.run().modelStatus === solver.constants.modelStatus.optimal
        ? model.getObjectiveValue()
        : NaN;
    } finally {
      model.dispose();
    }
  }
}

export function negated(terms: readonly Term[]): Term[] {
  return terms.map(([a, j]) => [-a, j]);
}
