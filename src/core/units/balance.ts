import { type Equations, leastSquares, missOf } from "../../linalg/least-squares";
import { FloatList, IntList } from "../../linalg/lists";
import { NormalEquations } from "../../linalg/normal-equations";
import { bytes, floats, ints } from "../../linalg/storage";
import { NONE } from "../graph";
import { type Comparisons, HINT, MINUS, negligibleTerms, PLUS, raiseSums } from "./negligible";

/** An equation that misses by this much (a factor of 10) counts half, and one that misses by far more hardly at all. */
const OUTLIER = 2.3;
/** The first round counts all equations, and each later one discounts those that missed. */
const ROUNDS = 3;
/** Raising one sum may show the next to be too small, so that is done for at most this many further rounds. */
const RAISING_ROUNDS = 6;
const STEPS = 30;
/** Errors add up along a chain of equations, and so few steps mend them only in a chain no longer than this. */
const LONGEST_CHAIN = 12;
/** The unknowns are logarithms, so this is 1%. */
const SETTLED = 0.01;

/** Linear equations between the logarithms of sizes, to be met as well as they can be together (Curtis and Reid). */
export class Balance {
  private readonly start: IntList;
  private readonly column: IntList;
  private readonly value: FloatList;
  private readonly target: FloatList;
  private readonly weight: FloatList;
  private readonly terms: Readonly<Record<keyof Comparisons, IntList>>;
  /** The equations that come from the variables' bounds. */
  private readonly bounds = new IntList();

  /** The number of `equations` is an estimate, which only sizes the lists. */
  constructor(
    public unknowns: number,
    equations: number = 0,
  ) {
    this.start = new IntList(equations + 1);
    this.column = new IntList(2 * equations);
    this.value = new FloatList(2 * equations);
    this.target = new FloatList(equations);
    this.weight = new FloatList(equations);
    this.terms = {
      equation: new IntList(equations),
      sum: new IntList(equations),
      sign: new IntList(equations),
    };
    this.start.push(0);
  }

  /** Adds power·log(size of `unknown`) to the equation being written. */
  add(unknown: number, power: number): void {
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
  endAsTermOf(sum: number, factor: number, weight: number): void {
    this.terms.equation.push(this.weight.length);
    this.terms.sum.push(sum);
    this.terms.sign.push(factor > 0 ? PLUS : MINUS);
    if (sum !== NONE) this.add(sum, -1);
    this.equals(-Math.log(Math.abs(factor)), weight);
  }

  /** Hints that `unknown` is about as large as `size`, unless that is zero or no number. */
  hint(unknown: number, size: number, isBound: boolean = false): void {
    const target = Math.log(Math.abs(size));
    if (!Number.isFinite(target)) return;
    if (isBound) this.bounds.push(this.weight.length);
    this.add(unknown, 1);
    this.equals(target, HINT);
  }

  /** The logarithms. */
  solve(): Float64Array {
    const [start, column, value] = [this.start.view(), this.column.view(), this.value.view()];
    const [target, given] = [this.target.view(), this.weight.view()];
    const stated = { start, column, value, target, weight: given };
    const terms = {
      equation: this.terms.equation.view(),
      sum: this.terms.sum.view(),
      sign: this.terms.sign.view(),
    };
    for (const i of negligibleTerms(stated, terms, this.bounds.view(), this.unknowns)) given[i] = 0;
    const weight = floats(given.length);
    weight.set(given);
    const equations = { ...stated, weight };
    const guess = this.propagate(equations);
    const normal = guess ? undefined : new NormalEquations(equations, this.unknowns);
    const logs = guess ?? floats(this.unknowns);
    for (let round = 1; ; round++) {
      if (normal) normal.solve(logs);
      else leastSquares(equations, logs, STEPS, SETTLED);
      if (round === ROUNDS + RAISING_ROUNDS || (round >= ROUNDS && !raiseSums(stated, terms, logs)))
        return logs;
      for (let i = 0; i < weight.length; i++)
        weight[i] = given[i] / (1 + (missOf(equations, i, logs) / OUTLIER) ** 2);
    }
  }

  /**
   * A first answer that already moves with the units, as a start from zero would not. Each equation with one open
   * unknown settles it, and hints come last. What nothing settles is a symmetry of the model, and any size will do.
   * Undefined if that takes a long chain of equations.
   */
  private propagate(equations: Equations): Float64Array | undefined {
    const { start, column, value, weight } = equations;
    const { unknowns } = this;
    const count = weight.length;
    // The entries of each unknown, as linked lists.
    const [first, next, equationOf] = [ints(unknowns).fill(-1), ints(column.length), ints(column.length)];
    const open = ints(count);
    const [ready, hints] = [new IntList(count), new IntList(count)];
    for (let i = count - 1; i >= 0; i--) {
      if (weight[i] === 0) continue;
      for (let e = start[i]; e < start[i + 1]; e++) {
        next[e] = first[column[e]];
        first[column[e]] = e;
        equationOf[e] = i;
      }
      open[i] = start[i + 1] - start[i];
      if (open[i] === 1) (weight[i] < 1 ? hints : ready).push(i);
    }
    const logs = floats(unknowns);
    /** The length of the chain that settled each unknown, or 0. */
    const known = bytes(unknowns);
    const settle = (j: number, log: number, chain: number): void => {
      logs[j] = log;
      known[j] = chain;
      for (let e = first[j]; e >= 0; e = next[e])
        if (--open[equationOf[e]] === 1) (weight[equationOf[e]] < 1 ? hints : ready).push(equationOf[e]);
    };
    for (let r = 0, h = 0, free = 0; free < unknowns;) {
      const i = r < ready.length ? ready.data[r++] : h < hints.length ? hints.data[h++] : -1;
      if (i < 0 && !known[free++]) settle(free - 1, 0, 1);
      if (i < 0 || open[i] !== 1) continue;
      let last = 0;
      let chain = 0;
      for (let e = start[i]; e < start[i + 1]; e++) {
        if (!known[column[e]]) last = e;
        chain = Math.max(chain, known[column[e]]);
      }
      if (chain === LONGEST_CHAIN) return undefined;
      if (value[last] !== 0) settle(column[last], missOf(equations, i, logs) / value[last], chain + 1);
    }
    return logs;
  }
}
