import { floats, ints } from "../../linalg/storage";
import { Sample } from "../iterate";
import { phi } from "../phi";
import type { PairMode, Program } from "../program";
import { type Box, distance, signOf } from "../sides";

/** Products of this many factors cannot leave the range of a float, so one logarithm serves them all. */
const FACTORS_PER_LOG = 4;
/** A barrier pushes a variable with one bound away for ever. This slope, times ν, stops it at about 1e4. */
const DRIFT = 1e-4;
/** A bound beyond this is too far off to stop that drift. */
const DISTANT = 1e10;

/** A Sample with, for each term, its value r, its slack s and its excess u. */
export class Trial extends Sample {
  readonly terms: Float64Array;
  readonly slack: Float64Array;
  readonly excess: Float64Array;
  merit = 0;
  /** Σ |r + s − u|: what the linear models of the steps so far have missed. */
  mismatch = 0;

  constructor(n: number, m: number, terms: number) {
    super(n, m);
    this.terms = floats(terms);
    this.slack = floats(terms);
    this.excess = floats(terms);
  }
}

/**
 * The problem of one stage. Each finite side of a row, and each φ row, is a term r + s = u, with a slack s
 * that is 0 for an equality. The merit is f + ½c·Σu² − ν·Σ log over the slacks and the bounds.
 */
export class Merit {
  penalty = 1;
  nu = 1;
  mu = 1;
  objectiveWeight = 1;
  box: Box;
  /** The finite bounds of the variables that are not fixed. */
  readonly sides: Int32Array;
  sideCount = 0;
  /** For each variable, the slope that offsets the barrier's drift. */
  readonly drift: Float64Array;
  /** Terms below `rowTerms` are sign·(row − bound); the φ rows follow, up to `count`. */
  rowTerms = 0;
  count = 0;
  /** The row, or the pair, of each term. */
  readonly row: Int32Array;
  readonly sign: Int32Array;
  readonly bound: Float64Array;
  /** 1 for an equality. */
  readonly twoSided: Int32Array;

  constructor(readonly program: Program) {
    const { functions, ySide } = program;
    const capacity = 2 * functions.m + ySide.length;
    this.box = program;
    this.sides = ints(2 * functions.n);
    this.drift = floats(functions.n);
    this.row = ints(capacity);
    this.sign = ints(capacity);
    this.bound = floats(capacity);
    this.twoSided = ints(capacity);
  }

  /** How many terms and bounds there are; ν times this bounds what the barrier costs in objective. */
  get size(): number {
    return Math.max(1, this.count + this.sideCount);
  }

  get hasPairs(): boolean {
    return this.count > this.rowTerms;
  }

  newTrial(): Trial {
    return new Trial(this.program.functions.n, this.program.functions.m, this.row.length);
  }

  /** Lists the terms and the bounds for a run. */
  arrange(box: Box, pairs: PairMode): void {
    const { rowLower, rowUpper, ySide } = this.program;
    const { lower, upper } = box;
    this.box = box;
    this.sideCount = this.count = 0;
    for (let j = 0; j < lower.length; j++) {
      this.drift[j] = DRIFT * (Number(lower[j] > -DISTANT) - Number(upper[j] < DISTANT));
      if (lower[j] === upper[j]) continue;
      if (lower[j] > -Infinity) this.sides[this.sideCount++] = 2 * j;
      if (upper[j] < Infinity) this.sides[this.sideCount++] = 2 * j + 1;
    }
    for (let i = 0; i < rowLower.length; i++) {
      const equality = rowLower[i] === rowUpper[i];
      if (rowUpper[i] < Infinity) this.addTerm(i, 1, rowUpper[i], equality);
      if (rowLower[i] > -Infinity && !equality) this.addTerm(i, -1, rowLower[i], false);
    }
    this.rowTerms = this.count;
    if (pairs !== "ignored") for (let p = 0; p < ySide.length; p++) this.addTerm(p, 1, 0, false);
  }

  /** Fills the terms of an evaluated point, for the current μ. */
  findTerms({ x, rows, terms }: Trial): void {
    const { box, row, sign, bound, mu, rowTerms, count } = this;
    const { ySide, wSide } = this.program;
    for (let t = 0; t < rowTerms; t++) terms[t] = sign[t] * (rows[row[t]] - bound[t]);
    for (let t = rowTerms; t < count; t++)
      terms[t] = phi(distance(box, x, ySide[row[t]]), distance(box, x, wSide[row[t]]), mu);
  }

  /** Fills the terms, the merit and the mismatch of an evaluated point. A slack grows where that lowers both. */
  measure(trial: Trial): number {
    const { box, sides, drift, twoSided, count, sideCount } = this;
    const { x, terms, slack, excess } = trial;
    this.findTerms(trial);
    let squares = 0;
    let mismatch = 0;
    let barrier = 0;
    let product = 1;
    for (let t = 0; t < count; t++) {
      const room = excess[t] - terms[t];
      if (!twoSided[t]) product *= slack[t] = Math.max(slack[t], room);
      squares += excess[t] * excess[t];
      mismatch += Math.abs(slack[t] - room);
      if (t % FACTORS_PER_LOG !== 0) continue;
      barrier += Math.log(product);
      product = 1;
    }
    for (let k = 0; k < sideCount; k++) {
      const room = distance(box, x, sides[k]);
      if (!(room > 0)) return (trial.merit = Infinity);
      barrier -= Math.max(0, drift[sides[k] >> 1] * signOf(sides[k])) * room;
      product *= room;
      if (k % FACTORS_PER_LOG !== 0) continue;
      barrier += Math.log(product);
      product = 1;
    }
    barrier += Math.log(product);
    trial.mismatch = mismatch;
    const merit = this.objectiveWeight * trial.objective + 0.5 * this.penalty * squares - this.nu * barrier;
    return (trial.merit = Number.isFinite(merit + mismatch) ? merit : Infinity);
  }

  /** Gives each term the slack and excess of least merit that leave no mismatch. */
  absorb({ terms, slack, excess }: Trial): void {
    const square = this.nu / this.penalty;
    for (let t = 0; t < this.count; t++) {
      const r = terms[t];
      const larger = 0.5 * Math.abs(r) + Math.sqrt(0.25 * r * r + square);
      slack[t] = this.twoSided[t] ? 0 : r < 0 ? larger : square / larger;
      excess[t] = this.twoSided[t] ? r : square / slack[t];
    }
  }

  /** At a centred point: the least objective that any tighter stage has nearby. Each logarithm hides at most ν. */
  lowerBound({ objective, excess }: Trial): number {
    let squares = 0;
    for (let t = 0; t < this.count; t++) squares += excess[t] * excess[t];
    return objective + 0.5 * this.penalty * squares - this.nu * this.size;
  }

  violationOf(trial: Trial, term: number): number {
    const r = trial.terms[term];
    return r > 0 ? r : this.twoSided[term] ? -r : 0;
  }

  /** The largest violation among the terms. */
  violation(trial: Trial): number {
    let most = 0;
    for (let t = 0; t < this.count; t++) most = Math.max(most, this.violationOf(trial, t));
    return most;
  }

  private addTerm(row: number, sign: number, bound: number, twoSided: boolean): void {
    const t = this.count++;
    this.row[t] = row;
    this.sign[t] = sign;
    this.bound[t] = bound;
    this.twoSided[t] = twoSided ? 1 : 0;
  }
}
