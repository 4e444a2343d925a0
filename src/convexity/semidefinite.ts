import { isSame } from "../core/same";
import { Ldl } from "../linalg/ldl";
import type { SymmetricPattern } from "../linalg/pattern";

/** With a unit diagonal, an eigenvalue this far below zero is rounding. */
const SEMIDEFINITE_SHIFT = 1e-11;

/** Tests symmetric matrices of one pattern for being positive semidefinite, up to rounding. */
export class SemidefiniteTest {
  private ldl?: Ldl;
  private last?: { readonly values: Float64Array; readonly verdict: boolean };

  constructor(
    private readonly size: number,
    private readonly pattern: SymmetricPattern,
    private readonly shift: number = SEMIDEFINITE_SHIFT,
  ) {}

  holds(values: Float64Array): boolean {
    if (!this.last || !isSame(this.last.values, values)) {
      this.last = { values: values.slice(), verdict: this.decide(values) };
    }
    return this.last.verdict;
  }

  private decide(values: Float64Array): boolean {
    const { size } = this;
    const { row, column } = this.pattern;
    const diagonal = new Float64Array(size);
    const others = new Float64Array(size);
    values.forEach((value, k) => {
      if (row[k] === column[k]) diagonal[row[k]] += value;
      else for (const j of [row[k], column[k]]) others[j] += Math.abs(value);
    });
    if (diagonal.every((value, j) => value >= others[j] && others[j] < Infinity)) return true;
    if (!diagonal.every((value, j) => value > 0 || (value === 0 && others[j] === 0))) return false;

    const scale = diagonal.map((value) => (value > 0 ? 1 / Math.sqrt(value) : 0));
    const entries = new Float64Array(values.length + size).fill(1 + this.shift);
    values.forEach((value, k) => {
      entries[k] = row[k] === column[k] ? 0 : value * scale[row[k]] * scale[column[k]];
    });
    const withDiagonal = (indices: Int32Array): Int32Array =>
      Int32Array.from([...indices, ...diagonal.keys()]);
    this.ldl ??= new Ldl(size, { row: withDiagonal(row), column: withDiagonal(column) }, size);
    return this.ldl.factor(entries) && this.ldl.negatives === 0;
  }
}
