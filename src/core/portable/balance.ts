import type { Equations } from "../../linalg/portable/least-squares";
import { FloatList, IntList } from "../../wasm/lists";
import { type Floats, type int, type Ints, log } from "../../wasm/machine";
import { Evidence, HINT, isOrdinary } from "./evidence";
import { NONE } from "./nodes";

/** The equations of a Balance. */
export interface Comparisons {
  readonly unknowns: int;
  readonly equations: Equations;
  readonly weight: Floats;
  /** Those that give one unknown a level, and the kind of Evidence behind each. */
  readonly anchors: Ints;
  readonly evidence: Ints;
  /** Whether some constant or bound is neither huge nor tiny. */
  readonly hasOrdinarySize: boolean;
  /** Those that compare a term with a size that it cannot far exceed. Each misses by log(size / term). */
  readonly equation: Ints;
  /** The unknown of that size, or NONE if it is 1. The terms of an inner sum come after the term that holds it. */
  readonly sum: Ints;
}

/** Linear equations between the logarithms of sizes, to be met as well as they can be together (Curtis and Reid). */
export class Balance {
  hasOrdinarySize: boolean = false;
  private readonly start: IntList;
  private readonly column: IntList;
  private readonly value: FloatList;
  private readonly target: FloatList;
  private readonly weight: FloatList;
  private readonly termEquation: IntList;
  private readonly termSum: IntList;
  private readonly anchors: IntList;
  private readonly evidence: IntList;

  /** The number of `equations` is an estimate, which only sizes the lists. */
  constructor(
    public unknowns: int,
    private readonly equations: int,
  ) {
    this.start = new IntList(equations + 1);
    this.column = new IntList(2 * equations);
    this.value = new FloatList(2 * equations);
    this.target = new FloatList(equations);
    this.weight = new FloatList(equations);
    this.termEquation = new IntList(equations);
    this.termSum = new IntList(equations);
    this.anchors = new IntList(equations);
    this.evidence = new IntList(equations);
    this.start.push(0);
  }

  /** Whether the estimate was large enough, so that every list is still where it was made. */
  isInPlace(): boolean {
    return this.weight.length <= this.equations && this.column.length <= 2 * this.equations;
  }

  /** Adds power·log(size of `unknown`) to the equation being written. */
  add(unknown: int, power: number): void {
    this.column.push(unknown);
    this.value.push(power);
  }

  /** Ends the equation being written. */
  equals(target: number, weight: number): void {
    this.start.push(this.column.length);
    this.target.push(target);
    this.weight.push(weight);
  }

  /** Ends the equation being written: times `factor`, it is about as large as `sum`, or as 1 for NONE, or else smaller. */
  endAsTermOf(sum: int, factor: number, weight: number): void {
    this.termEquation.push(this.weight.length);
    this.termSum.push(sum);
    if (sum !== NONE) this.add(sum, -1);
    this.equals(Math.abs(factor) === 1 ? 0 : -log(Math.abs(factor)), weight);
  }

  /** Marks the equation that was ended last as one that gives a level. */
  anchor(evidence: Evidence): void {
    const i = this.weight.length - 1;
    if (this.start.data[i] === this.start.data[i + 1]) return;
    this.anchors.push(i);
    this.evidence.push(evidence);
  }

  /** A bound or a start hints that `unknown` is about as large as `size`, unless that is zero or no number. */
  hint(unknown: int, size: number): void {
    if (size === 0 || !isFinite(size)) return;
    this.add(unknown, 1);
    this.equals(log(Math.abs(size)), HINT);
    this.anchor(isOrdinary(Math.abs(size)) ? Evidence.Hint : Evidence.StandIn);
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
      anchors: this.anchors.view(),
      evidence: this.evidence.view(),
      hasOrdinarySize: this.hasOrdinarySize,
      equation: this.termEquation.view(),
      sum: this.termSum.view(),
    };
  }
}
