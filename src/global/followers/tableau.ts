import type { SparseVector } from "../proof/combination";
import { FOLLOWERS } from "./settings";

/** The basic columns, and as many nonbasic rows. */
export type Basis = readonly number[];

/**
 * A basis of a linear program with n columns. Its quantities are the columns and then the rows. Of these, n are
 * nonbasic, each in a slot, and the basic columns and the cost are kept as dense combinations of the slots. Basic
 * rows are not kept, so a pivot costs the same however many rows are slack.
 */
export class Tableau {
  /** By slot. */
  readonly nonbasic: Int32Array;
  readonly reducedCosts: Float64Array;
  /** What `express` found last. */
  readonly pivotRow: Float64Array;
  /** By quantity; −1 for a basic one. */
  readonly slotOf: number[] = [];
  /** The basic columns, and each column's combination, which is meaningful while it is basic. */
  readonly basic: number[] = [];
  readonly combinations: Float64Array[] = [];
  /** Since the last factoring. */
  pivots = 0;

  constructor(
    private readonly n: number,
    private readonly rows: readonly SparseVector[],
  ) {
    this.nonbasic = Int32Array.from({ length: n }, (_, j) => j);
    this.reducedCosts = new Float64Array(n);
    this.pivotRow = new Float64Array(n);
    for (let j = 0; j < n; j++) this.slotOf.push(j);
  }

  /** Writes a quantity in terms of the slots to `pivotRow`. */
  express(quantity: number): Float64Array {
    const { n, pivotRow } = this;
    pivotRow.fill(0);
    if (quantity < n) {
      this.addColumn(quantity, 1, pivotRow);
    } else {
      const { indices, values } = this.rows[quantity - n];
      for (let e = 0; e < indices.length; e++) this.addColumn(indices[e], values[e], pivotRow);
    }
    return pivotRow;
  }

  price(cost: Float64Array): void {
    this.reducedCosts.fill(0);
    for (let j = 0; j < this.n; j++) if (cost[j] !== 0) this.addColumn(j, cost[j], this.reducedCosts);
  }

  /** Puts `quantity`, which was expressed last, in `slot`. */
  pivot(quantity: number, slot: number): void {
    const { n, pivotRow, basic, combinations, slotOf } = this;
    const entering = this.nonbasic[slot];
    // The entering quantity in terms of the new slots, less the 1 that it has in its old slot.
    const inverse = 1 / pivotRow[slot];
    for (let k = 0; k < n; k++) pivotRow[k] *= -inverse;
    pivotRow[slot] = 0;
    if (quantity < n) basic.splice(basic.indexOf(quantity), 1);
    for (let b = 0; b <= basic.length; b++) {
      const target = b < basic.length ? combinations[basic[b]] : this.reducedCosts;
      const weight = target[slot];
      if (weight === 0) continue;
      for (let k = 0; k < n; k++) target[k] += weight * pivotRow[k];
      target[slot] = weight * inverse;
    }
    if (entering < n) {
      pivotRow[slot] = inverse;
      (combinations[entering] ??= new Float64Array(n)).set(pivotRow);
      basic.push(entering);
    }
    slotOf[entering] = -1;
    slotOf[quantity] = slot;
    this.nonbasic[slot] = quantity;
    this.pivots++;
  }

  get basis(): Basis {
    const basis = this.basic.slice();
    for (const quantity of this.nonbasic) if (quantity >= this.n) basis.push(quantity);
    return basis;
  }

  /** How many entries of `basis` the present one lacks. */
  distanceTo(basis: Basis): number {
    return basis.reduce((count, q) => count + Number(q < this.n === this.slotOf[q] >= 0), 0);
  }

  /** Works a basis out afresh from the rows, by Gauss-Jordan elimination. A dependent row becomes basic. */
  factor(basis: Basis = this.basis): void {
    const { n, nonbasic, slotOf } = this;
    const active = basis.filter((quantity) => quantity >= n);
    const wanted = new Set(basis.filter((quantity) => quantity < n));
    this.basic.length = 0;
    slotOf.fill(-1);
    for (let j = 0; j < n; j++) nonbasic[j] = slotOf[j] = j;
    for (const quantity of active) {
      const row = this.express(quantity);
      let slot = -1;
      for (const j of wanted) if (slot < 0 || Math.abs(row[j]) > Math.abs(row[slot])) slot = j;
      if (!(Math.abs(row[slot]) > FOLLOWERS.pivotTolerance)) continue;
      wanted.delete(slot);
      this.pivot(quantity, slot);
    }
    this.pivots = 0;
  }

  private addColumn(j: number, weight: number, target: Float64Array): void {
    const slot = this.slotOf[j];
    if (slot >= 0) return void (target[slot] += weight);
    const combination = this.combinations[j];
    for (let k = 0; k < target.length; k++) target[k] += weight * combination[k];
  }
}
