import { largest } from "../../linalg/largest";
import type { Bounds } from "../choices";
import type { SparseVector } from "../proof/combination";
import { FOLLOWERS } from "./settings";
import { type Basis, Tableau } from "./tableau";

/** "cutoff" ends a solve whose cost has risen too high. "unbounded" is the optimum within `reach`. */
export type SimplexExit = "optimal" | "cutoff" | "infeasible" | "unbounded" | "failed" | "paused";

/** The golden ratio spreads the multiples of a counter evenly over [0, 1). */
const SPREAD = 0.6180339887498949;
/** The entries of the tableau that are updated between two pauses: some milliseconds of work. */
const WORK_PER_RUN = 5e6;

/**
 * The dual simplex method with bound flipping (Koberstein, 2005), for the many small linear programs of a tree. It
 * takes microseconds where a call to HiGHS takes hundreds, and needs no loading. Its answers are only claims.
 */
export class DualSimplex {
  /** Of each quantity, at the last basis. */
  values = new Float64Array(0);
  /** The multipliers of the rows, or after "infeasible" their weights in Farkas' lemma. */
  duals = new Float64Array(0);
  /** In the present solve. */
  private pivots = 0;
  private readonly tableau: Tableau;
  /** The rows as they were last seen, their entries by column, and for each quantity the sizes of its entries. */
  private readonly rows: SparseVector[] = [];
  private readonly columns = {
    starts: new Int32Array(0),
    rows: new Int32Array(0),
    entries: new Float64Array(0),
  };
  private readonly least: number[];
  private readonly norms: number[];
  private cost: Float64Array | undefined;
  /** By slot: its value, and the ends of its range. */
  private readonly at: Float64Array;
  private readonly from: Float64Array;
  private readonly to: Float64Array;
  /** Scratch space for a list of slots. */
  private readonly eligible: Int32Array;

  constructor(private readonly n: number) {
    this.tableau = new Tableau(n, this.rows);
    [this.least, this.norms] = [Array(n).fill(1), Array(n).fill(1)];
    [this.at, this.from, this.to] = [0, 1, 2].map(() => new Float64Array(n));
    this.eligible = new Int32Array(n);
  }

  get basis(): Basis {
    return this.tableau.basis;
  }

  isActive(quantity: number): boolean {
    return this.tableau.slotOf[quantity] >= 0;
  }

  /** Begins a solve from the last basis, or from `start` if that is far off. Rows may have been added, or replaced by other objects. */
  load(rows: readonly SparseVector[], cost: Float64Array, isAfresh: boolean, start?: Basis): void {
    const { n, tableau } = this;
    const isFar = !!start && tableau.distanceTo(start) > FOLLOWERS.farBasis * start.length;
    let mustFactor = isAfresh || isFar || tableau.pivots > FOLLOWERS.pivotsPerFactoring;
    let isChanged = !this.cost;
    for (let i = 0; i < rows.length; i++) {
      if (rows[i] === this.rows[i]) continue;
      isChanged = true;
      this.setRow(i, rows[i]);
      const slot = (tableau.slotOf[n + i] ??= -1);
      if (slot < 0 || mustFactor) continue;
      const row = tableau.express(n + i);
      if (Math.abs(row[slot]) > FOLLOWERS.stablePivot * largest(row)) tableau.pivot(n + i, slot);
      else mustFactor = true;
    }
    if (isChanged) this.transpose();
    if (this.duals.length !== rows.length || this.values.length === 0) {
      const values = new Float64Array(n + rows.length);
      values.set(this.values);
      [this.values, this.duals] = [values, new Float64Array(rows.length)];
    }
    if (mustFactor) tableau.factor(isFar ? start : undefined);
    if (mustFactor || cost !== this.cost) tableau.price(cost);
    this.cost = cost;
    this.pivots = 0;
  }

  /** A nonbasic quantity that lacks the bound that its reduced cost asks for rests `reach` away. */
  run(bounds: Bounds, cutoff: number, reach: number): SimplexExit {
    const { n, tableau, at } = this;
    const { reducedCosts, nonbasic } = tableau;
    for (let k = 0; k < n; k++) this.rest(k, bounds, reach);
    for (let work = 0; work < WORK_PER_RUN; work += n * (tableau.basic.length + 1)) {
      let cost = 0;
      let isFar = false;
      for (let k = 0; k < n; k++) {
        const rate = reducedCosts[k];
        cost += rate * at[k];
        if (Math.abs(rate) > FOLLOWERS.dualTolerance)
          isFar ||= !Number.isFinite((rate > 0 ? bounds.lower : bounds.upper)[nonbasic[k]]);
      }
      if (cost > cutoff && !isFar) return this.end("cutoff", reducedCosts, 1);
      const leaving = this.mostViolated(bounds, this.evaluate());
      if (leaving < 0) return this.end(isFar ? "unbounded" : "optimal", reducedCosts, 1);
      if (++this.pivots > FOLLOWERS.mostPivots * this.values.length) return "failed";

      const value = this.values[leaving];
      const sign = value < bounds.lower[leaving] ? 1 : -1;
      const target = (sign > 0 ? bounds.lower : bounds.upper)[leaving];
      const slot = this.ratioTest(tableau.express(leaving), sign, Math.abs(target - value));
      if (slot < 0) {
        this.end("infeasible", tableau.pivotRow, -sign);
        if (leaving >= n) this.duals[leaving - n] = sign;
        return "infeasible";
      }
      tableau.pivot(leaving, slot);
      [this.from[slot], this.to[slot], at[slot]] = [bounds.lower[leaving], bounds.upper[leaving], target];
    }
    return "paused";
  }

  /** How far a quantity may lie outside its bounds, at a point whose largest column is `size`. */
  private toleranceOf(quantity: number, size: number): number {
    return FOLLOWERS.feasibility * this.least[quantity] + FOLLOWERS.rowRounding * this.norms[quantity] * size;
  }

  private setRow(i: number, row: SparseVector): void {
    let [least, squares] = [Infinity, 0];
    for (const value of row.values) {
      if (value !== 0) least = Math.min(least, Math.abs(value));
      squares += value * value;
    }
    this.rows[i] = row;
    [this.least[this.n + i], this.norms[this.n + i]] = squares > 0 ? [least, Math.sqrt(squares)] : [1, 1];
  }

  private transpose(): void {
    const { n, rows, columns } = this;
    // Counted two places on, each start moves into its place as its column is filled.
    const starts = (columns.starts = new Int32Array(n + 2));
    for (const { indices } of rows) for (let e = 0; e < indices.length; e++) starts[indices[e] + 2]++;
    for (let j = 2; j <= n + 1; j++) starts[j] += starts[j - 1];
    if (columns.rows.length < starts[n + 1])
      [columns.rows, columns.entries] = [
        new Int32Array(2 * starts[n + 1]),
        new Float64Array(2 * starts[n + 1]),
      ];
    for (let i = 0; i < rows.length; i++) {
      const { indices, values } = rows[i];
      for (let e = 0; e < indices.length; e++) {
        const place = starts[indices[e] + 1]++;
        columns.rows[place] = n + i;
        columns.entries[place] = values[e];
      }
    }
  }

  /** Puts a slot at the end of its range that keeps the basis dual feasible. */
  private rest(slot: number, { lower, upper }: Bounds, reach: number): void {
    const quantity = this.tableau.nonbasic[slot];
    const rate = this.tableau.reducedCosts[slot];
    const from = (this.from[slot] = lower[quantity]);
    const to = (this.to[slot] = upper[quantity]);
    const last = this.values[quantity];
    if (rate > FOLLOWERS.dualTolerance) this.at[slot] = from > -Infinity ? from : Math.min(to, 0) - reach;
    else if (rate < -FOLLOWERS.dualTolerance) this.at[slot] = to < Infinity ? to : Math.max(from, 0) + reach;
    else if (from === -Infinity && to === Infinity) this.at[slot] = 0;
    else this.at[slot] = to - last < last - from ? to : from > -Infinity ? from : to;
  }

  /** Works out `values` from the slots, and returns the size of the largest column. */
  private evaluate(): number {
    const { n, at, values, eligible: nonzero } = this;
    const { starts, rows, entries } = this.columns;
    const { slotOf, combinations } = this.tableau;
    let count = 0;
    for (let k = 0; k < n; k++) if (at[k] !== 0) nonzero[count++] = k;
    let size = 0;
    values.fill(0);
    for (let j = 0; j < n; j++) {
      let x = 0;
      if (slotOf[j] >= 0) x = at[slotOf[j]];
      else
        for (let e = 0, combination = combinations[j]; e < count; e++)
          x += combination[nonzero[e]] * at[nonzero[e]];
      if (x === 0) continue;
      values[j] = x;
      size = Math.max(size, Math.abs(x));
      for (let e = starts[j], end = starts[j + 1]; e < end; e++) values[rows[e]] += entries[e] * x;
    }
    return size;
  }

  /** The basic quantity that is farthest from its bounds, or −1. */
  private mostViolated({ lower, upper }: Bounds, size: number): number {
    const { values, norms, pivots } = this;
    const isCycling = pivots > FOLLOWERS.orderlyPivots * values.length;
    let worst = -1;
    let most = 0;
    for (let q = 0; q < values.length; q++) {
      const value = values[q];
      if (value >= lower[q] && value <= upper[q]) continue;
      const excess = Math.max(lower[q] - value, value - upper[q]);
      if (excess <= this.toleranceOf(q, size) || this.isActive(q)) continue;
      const score = isCycling ? 1 + (((q + 1) * pivots * SPREAD) % 1) : excess / norms[q];
      if (score <= most) continue;
      worst = q;
      most = score;
    }
    return worst;
  }

  /**
   * The slot that is cheapest to move so that `sign` times the row rises by `shortfall`, or −1 if none can. One
   * that would reach its other bound first is moved there. Among near ties the largest pivot wins (Harris, 1973).
   */
  private ratioTest(row: Float64Array, sign: number, shortfall: number): number {
    const { n, at, from, to, eligible } = this;
    const { reducedCosts } = this.tableau;
    const faint = FOLLOWERS.pivotTolerance * largest(row);
    let count = 0;
    for (let k = 0; k < n; k++)
      if (Math.abs(row[k]) > faint && (sign * row[k] > 0 ? at[k] < to[k] : at[k] > from[k]))
        eligible[count++] = k;
    for (let left = shortfall; count > 0;) {
      let limit = Infinity;
      for (let e = 0; e < count; e++) {
        const k = eligible[e];
        const ratio = Math.max(0, (sign * reducedCosts[k]) / row[k]);
        limit = Math.min(limit, ratio + FOLLOWERS.dualTolerance / 2 / Math.abs(row[k]));
      }
      let [place, pivot] = [-1, 0];
      for (let e = 0; e < count; e++) {
        const k = eligible[e];
        if (Math.abs(row[k]) > pivot && (sign * reducedCosts[k]) / row[k] <= limit) {
          place = e;
          pivot = Math.abs(row[k]);
        }
      }
      if (place < 0) return -1;
      const slot = eligible[place];
      const end = sign * row[slot] > 0 ? to[slot] : from[slot];
      left -= pivot * Math.abs(end - at[slot]);
      // A flip that gains nothing in the dual would only trade one violation for others.
      if (
        left <= FOLLOWERS.feasibility * shortfall ||
        Math.abs(reducedCosts[slot]) <= FOLLOWERS.dualTolerance
      )
        return slot;
      if (count === 1 && left <= FOLLOWERS.feasibility) return slot;
      at[slot] = end;
      eligible[place] = eligible[--count];
    }
    return -1;
  }

  private end(ending: SimplexExit, bySlot: Float64Array, sign: number): SimplexExit {
    const { n, duals } = this;
    const { nonbasic } = this.tableau;
    duals.fill(0);
    for (let k = 0; k < n; k++) if (nonbasic[k] >= n) duals[nonbasic[k] - n] = sign * bySlot[k];
    return ending;
  }
}
