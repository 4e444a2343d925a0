import { FloatList, IntList } from "../../wasm/lists";
import { type int, log } from "../../wasm/machine";
import { type Comparisons, HINT, MINUS, PLUS } from "./negligible";
import { NONE } from "./nodes";

/** Linear equations between the logarithms of sizes, to be met as well as they can be together (Curtis and Reid). */
export class Balance {
  private readonly start: IntList;
  private readonly column: IntList;
  private readonly value: FloatList;
  private readonly target: FloatList;
  private readonly weight: FloatList;
  private readonly termEquation: IntList;
  private readonly termSum: IntList;
  private readonly termSign: IntList;
  private readonly bounds: IntList = new IntList();

  /** The number of `equations` is an estimate, which only sizes the lists. */
  constructor(
    public unknowns: int,
    equations: int,
  ) {
    this.start = new IntList(equations + 1);
    this.column = new IntList(2 * equations);
    this.value = new FloatList(2 * equations);
    this.target = new FloatList(equations);
    this.weight = new FloatList(equations);
    this.termEquation = new IntList(equations);
    this.termSum = new IntList(equations);
    this.termSign = new IntList(equations);
    this.start.push(0);
  }

  /** Adds power·log(size of `unknown`) to the equation being written. */
  add(unknown: int, power: number): void {
    this.column.push(unknown);
    this.value.push(power);
  }

  /** Ends the equation being written. A weight below 1 marks a mere hint. */
  equals(target: number, weight: number): void {
    this.start.push(this.column.length);
    this.target.push(target);
    this.weight.push(weight);
  }

  /** Ends the equation being written: times `factor`, it is about as large as `sum`, or as 1 for NONE, or else smaller. */
  endAsTermOf(sum: int, factor: number, weight: number): void {
    this.termEquation.push(this.weight.length);
    this.termSum.push(sum);
    this.termSign.push(factor > 0 ? PLUS : MINUS);
    if (sum !== NONE) this.add(sum, -1);
    this.equals(Math.abs(factor) === 1 ? 0 : -log(Math.abs(factor)), weight);
  }

  /** Hints that `unknown` is about as large as `size`, unless that is zero or no number. */
  hint(unknown: int, size: number, isBound: boolean): void {
    if (size === 0 || !isFinite(size)) return;
    if (isBound) this.bounds.push(this.weight.length);
    this.add(unknown, 1);
    this.equals(log(Math.abs(size)), HINT);
  }

  finish(): Comparisons {
    return {
      unknowns: this.unknowns,
      equations: {
        start: this.start.view(),
        column: this.column.view(),
        value: this.value.view(),
        target: this.target.view(),
      },
      weight: this.weight.view(),
      bounds: this.bounds.view(),
      equation: this.termEquation.view(),
      sum: this.termSum.view(),
      sign: this.termSign.view(),
    };
  }
}
