import { SemidefiniteTest } from "../../convexity/semidefinite";
import { CANCELLATION, ROUNDING } from "../../core/tolerances";
import { largest } from "../../linalg/largest";
import type { Bounds, Choices, BranchSide, Split } from "../choices";
import { GLOBAL } from "../settings";
import type { ConvexProgram } from "./certificate";
import type { SparseVector } from "./combination";
import { ABSENT, CONSTANT, factorsOf, isProduct, type Polynomial } from "./polynomial";
import { constraintsOf, powerOfTwo, type PolynomialProgram } from "./program";

/** A column that stands for the product of two others. */
export interface LiftedProduct {
  readonly column: number;
  readonly factors: readonly [number, number];
}

/** Whether a polynomial over n columns is convex. */
export function isConvex(p: Polynomial, n: number): boolean {
  const terms = [...p].filter(([key]) => isProduct(key));
  const factors = terms.map(([key]) => factorsOf(key));
  const pattern = {
    row: Int32Array.from(factors, ([i]) => i),
    column: Int32Array.from(factors, ([, j]) => j),
  };
  const entries = Float64Array.from(terms, ([, value], k) =>
    factors[k][0] === factors[k][1] ? 2 * value : value,
  );
  // A bound must not lose a faint concave direction, so only the rounding of the widest row is forgiven.
  const widths = new Float64Array(n);
  for (const j of factors.flat()) widths[j]++;
  return new SemidefiniteTest(n, pattern, ROUNDING * largest(widths)).holds(entries);
}

/** The products that get a column: all but those of a convex cost. */
export function liftedProducts(program: PolynomialProgram): number[] {
  const parts = [
    ...constraintsOf(program),
    ...(isConvex(program.cost, program.columns.length) ? [] : [program.cost]),
  ];
  return [...new Set(parts.flatMap((p) => [...p.keys()].filter(isProduct)))];
}

/**
 * The convex relaxation of a polynomial program: each product is a column, and the pairs and integers are dropped.
 * The program's cost is costScale times this one's, plus costOffset.
 */
export class LiftedProgram implements ConvexProgram, Choices {
  readonly rows: SparseVector[] = [];
  readonly cost: Float64Array;
  readonly curvature: { indices: number[]; values: number[] }[] = [];
  readonly costScale: number;
  readonly costOffset: number;

  /** What all costs of feasible points are multiples of, or 0. */
  readonly costStep: number;
  /** They only ever narrow. */
  readonly bounds: Bounds = { lower: [], upper: [] };
  readonly pairs: Split[];
  readonly integers: number[];
  readonly products: LiftedProduct[] = [];
  /** By quantity, the rows and pairs of the program that restrict it. */
  readonly names: string[][] = [];
  private readonly productColumns = new Map<number, number>();
  /** Rows that are equal but for their sign share a quantity. */
  private readonly knownRows = new Map<string, number>();

  constructor(readonly program: PolynomialProgram) {
    const { columns, cost, rows, pairs } = program;
    const { lower, upper } = this.bounds;
    for (const column of columns) this.addQuantity(column.lower, column.upper);
    for (const key of liftedProducts(program)) this.addProduct(key);
    this.integers = [...columns.keys()].filter((j) => columns[j].integer);

    const convex = isConvex(cost, columns.length);
    const terms = [...cost].filter(([key]) => key !== CONSTANT);
    const least = terms.reduce((size, [, value]) => Math.min(size, Math.abs(value)), Infinity);
    const most = terms.reduce((size, [, value]) => Math.max(size, Math.abs(value)), 0);
    this.costScale = powerOfTwo(
      Math.min(most, Math.max(least / GLOBAL.costRange.least, most / GLOBAL.costRange.most)),
    );
    this.costOffset = cost.get(CONSTANT) ?? 0;

    const isWhole = ([key, value]: [number, number]): boolean =>
      Number.isSafeInteger(value) && factorsOf(key).every((j) => j === ABSENT || columns[j].integer);
    const step = terms.every(isWhole)
      ? terms.reduce((common, [, value]) => gcd(common, Math.abs(value)), 0)
      : 0;
    this.costStep = step / this.costScale;
    this.cost = new Float64Array(lower.length);
    for (const [key, value] of terms) {
      if (isProduct(key) && convex) this.addCurvature(key, value / this.costScale);
      else this.cost[this.columnOf(key)] = value / this.costScale;
    }

    const restrict = (
      name: string,
      { quantity: q, sign }: BranchSide,
      from: number,
      to: number,
      margin: number,
    ): void => {
      lower[q] = Math.max(lower[q], (sign > 0 ? from : to) - margin);
      upper[q] = Math.min(upper[q], (sign > 0 ? to : from) + margin);
      // Bounds that cross by less than HiGHS can tell are taken to meet, and everything between them is kept.
      if (
        lower[q] > upper[q] &&
        lower[q] - upper[q] <= CANCELLATION * Math.abs(upper[q]) + GLOBAL.highsTolerance
      )
        [lower[q], upper[q]] = [upper[q], lower[q]];
      this.names[q].push(name);
    };
    for (const row of rows) {
      const { side, slope } = this.sideOf(row.body, false);
      const constant = row.body.get(CONSTANT) ?? 0;
      restrict(
        row.name,
        side,
        (row.lower - constant) / slope,
        (row.upper - constant) / slope,
        row.rounding ?? 0,
      );
    }
    this.pairs = pairs.map(({ name, sides, rounding }, id): Split => {
      const [a, b] = sides.map((p, k) => {
        const { side, slope } = this.sideOf(p, true);
        const margin = (rounding?.[k] ?? 0) / Math.abs(slope);
        restrict(name, side, side.zero, side.sign * Infinity, margin);
        return { ...side, zero: side.zero + side.sign * margin };
      });
      return { id, sides: [a, b] };
    });
  }

  /** Whether the ranges of some factors may have to be cut without end. */
  get hasContinuousProducts(): boolean {
    return this.products.some(({ factors }) => factors.every((j) => !this.program.columns[j].integer));
  }

  /** Returns its quantity. */
  addRow(row: SparseVector, lower: number = -Infinity, upper: number = Infinity): number {
    this.rows.push(row);
    return this.addQuantity(lower, upper);
  }

  /** A quantity in terms of the columns. */
  vectorOf(quantity: number): SparseVector {
    const n = this.cost.length;
    return quantity < n ? { indices: [quantity], values: [1] } : this.rows[quantity - n];
  }

  /** A weighted sum of `sides`, without its constant, as a cost. */
  costOf(sides: readonly BranchSide[], weightOf: (k: number) => number): Float64Array {
    const cost = new Float64Array(this.cost.length);
    for (const [k, { quantity, sign }] of sides.entries()) {
      const { indices, values } = this.vectorOf(quantity);
      indices.forEach((j, e) => (cost[j] += weightOf(k) * sign * values[e]));
    }
    return cost;
  }

  private addQuantity(lower: number, upper: number): number {
    this.bounds.lower.push(lower);
    this.bounds.upper.push(upper);
    return this.names.push([]) - 1;
  }

  private addProduct(key: number): void {
    const column = this.addQuantity(-Infinity, Infinity);
    this.productColumns.set(key, column);
    this.products.push({ column, factors: factorsOf(key) });
  }

  private addCurvature(key: number, value: number): void {
    const { curvature, cost } = this;
    while (curvature.length < cost.length) curvature.push({ indices: [], values: [] });
    const [i, j] = factorsOf(key);
    for (const [row, column] of i === j
      ? [[i, i]]
      : [
          [i, j],
          [j, i],
        ]) {
      curvature[row].indices.push(column);
      curvature[row].values.push(i === j ? 2 * value : value);
    }
  }

  private columnOf(key: number): number {
    return this.productColumns.get(key) ?? factorsOf(key)[0];
  }

  /** `p` as slope·(quantity − zero). */
  sideOf(p: Polynomial, mayBeColumn: boolean): { side: BranchSide; slope: number } {
    const terms = [...p].filter(([key]) => key !== CONSTANT).sort(([a], [b]) => a - b);
    const indices = terms.map(([key]) => this.columnOf(key));
    const sign = Math.sign(terms[0]?.[1] ?? 1);
    const constant = p.get(CONSTANT) ?? 0;
    if (mayBeColumn && terms.length === 1 && !this.program.columns[indices[0]]?.integer) {
      return { side: { quantity: indices[0], sign, zero: -constant / terms[0][1] }, slope: terms[0][1] };
    }
    const values = terms.map(([, value]) => sign * value);
    const text = `${indices} ${values}`;
    if (!this.knownRows.has(text)) this.knownRows.set(text, this.addRow({ indices, values }));
    return {
      side: { quantity: this.knownRows.get(text) as number, sign, zero: -constant / sign },
      slope: sign,
    };
  }
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
