import { ROUNDING } from "../../core/tolerances";
import { type Bounds, cut, impose, type BranchSide } from "../choices";
import { GLOBAL } from "../settings";
import type { BranchCandidate } from "./branching";
import type { LiftedProgram, LiftedProduct } from "./formulation";
import type { Intervals } from "./intervals";

/** A corner of the factors' box, and on which side of the tangent plane there the product lies. */
type Corner = readonly [first: number, second: number, isAbove: boolean];

const PLANES = 4;

/** McCormick's planes around each product, as rows of a formulation that follow the bounds of a node. */
export class Envelopes {
  private readonly firstRow: number;

  constructor(private readonly formulation: LiftedProgram) {
    this.firstRow = formulation.rows.length;
    for (const { column, factors } of formulation.products) {
      const indices = [column, ...new Set(factors)];
      for (let k = 0; k < PLANES; k++)
        formulation.addRow({ indices, values: indices.map((_, e) => Number(e === 0)) });
    }
  }

  /** Returns what `bounds` imply, if any point lies within them, and fits the planes and `bounds` to that. */
  around(bounds: Bounds, intervals: Intervals): Bounds | undefined {
    const { products } = this.formulation;
    const box = intervals.implied(bounds);
    if (!box) return undefined;
    impose(this.formulation, box, bounds);
    for (const j of products.flatMap(({ factors }) => factors))
      [bounds.lower[j], bounds.upper[j]] = [box.lower[j], box.upper[j]];
    products.forEach((product, p) => this.fit(product, this.firstRow + PLANES * p, box, bounds));
    return box;
  }

  /** The most that a product's column differs from the product. */
  errorAt(values: Float64Array): number {
    return this.formulation.products.reduce((most, product) => Math.max(most, errorOf(product, values)), 0);
  }

  /** Cuts through the ranges of the factors whose products are wrong at `values`. */
  cutsAt(values: Float64Array, { lower, upper }: Bounds): BranchCandidate[] {
    const { formulation } = this;
    const errors = new Map<number, number>();
    for (const product of formulation.products) {
      const error = errorOf(product, values);
      const wide = product.factors.filter((j) => upper[j] - lower[j] > GLOBAL.solverError);
      const bounded = wide.filter((j) => upper[j] - lower[j] < Infinity);
      if (error <= GLOBAL.highsTolerance) continue;
      for (const j of bounded.length > 0 ? bounded : wide) errors.set(j, error + (errors.get(j) ?? 0));
    }
    return Array.from(errors, ([j, error]) => {
      const width = upper[j] - lower[j];
      const margin = width < Infinity ? GLOBAL.leastShareOfCut * width : 1 + Math.abs(values[j]);
      const at = Math.min(Math.max(values[j], lower[j] + margin), upper[j] - margin);
      const isWhole = formulation.program.columns[j].integer;
      const split = isWhole
        ? cut(formulation, j, Math.floor(at), Math.floor(at) + 1)
        : cut(formulation, j, at, at);
      return { split, distances: [error, error] };
    });
  }

  /** Sides that hold one factor of each product at its value, which makes the planes exact. */
  fixingsAt(values: Float64Array, { lower, upper }: Bounds): BranchSide[] {
    const { products, integers } = this.formulation;
    const fixed = new Set(integers);
    const sides: BranchSide[] = [];
    for (const {
      factors: [i, j],
    } of products) {
      if (fixed.has(i) || fixed.has(j)) continue;
      const quantity = upper[i] - lower[i] < upper[j] - lower[j] ? i : j;
      const zero = Math.min(Math.max(values[quantity], lower[quantity]), upper[quantity]);
      fixed.add(quantity);
      sides.push({ quantity, sign: 1, zero }, { quantity, sign: -1, zero });
    }
    return sides;
  }

  private fit({ factors: [i, j] }: LiftedProduct, first: number, box: Bounds, bounds: Bounds): void {
    const { rows, cost } = this.formulation;
    const { lower, upper } = box;
    // Beside a fixed factor, any value of the other gives the exact plane.
    const ends = (k: number, other: number): number[] =>
      k !== other && lower[other] === upper[other] && lower[k] < upper[k] ? [0, 0] : [lower[k], upper[k]];
    const [[a0, a1], [b0, b1]] = [ends(i, j), ends(j, i)];
    const middle = Number.isFinite(a0 + a1) ? (a0 + a1) / 2 : Math.min(Math.max(0, a0 + 1), a1 - 1);
    const corners: Corner[] = [
      [a0, b0, true],
      [a1, b1, true],
      [a0, b1, false],
      i === j ? [middle, middle, true] : [a1, b0, false],
    ];
    corners.forEach(([a, b, isAbove], k) => {
      // (x − a)(y − b) has one sign in the box, and so has w − b·x − a·y + a·b.
      const [r, q] = [first + k, cost.length + first + k];
      // A plane through a far corner cuts off nothing that matters, and HiGHS refuses its coefficients.
      const isFinite = Math.max(Math.abs(a), Math.abs(b)) <= GLOBAL.farBound;
      const values = i === j ? [1, -a - b] : [1, -b, -a];
      if (isFinite && values.some((value, e) => value !== rows[r].values[e]))
        rows[r] = { ...rows[r], values };
      const margin = ROUNDING * Math.abs(a * b);
      bounds.lower[q] = lower[q] = isFinite && isAbove ? -a * b - margin : -Infinity;
      bounds.upper[q] = upper[q] = isFinite && !isAbove ? -a * b + margin : Infinity;
    });
  }
}

function errorOf({ column, factors: [i, j] }: LiftedProduct, values: Float64Array): number {
  return Math.abs(values[column] - values[i] * values[j]);
}
