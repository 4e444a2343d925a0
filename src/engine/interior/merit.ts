import { floats, ints } from "../../linalg/storage";
import { Sample } from "../iterate";
import { phi } from "../phi";
import type { Program } from "../program";
import { type Box, distance, signOf } from "../sides";

/**
 * How a run treats the φ rows. "smoothed" penalises them as (1.5) does, so that yw = μ; "relaxed" keeps
 * φ ≤ 0 without the reward for reaching it, so that yw ≤ μ; "ignored" is for a run on one branch.
 */
export type PairMode = "relaxed" | "smoothed" | "ignored";

/** Products of this many factors cannot leave the range of a float, so one logarithm serves them all. */
const FACTORS_PER_LOG = 4;
/** A barrier pushes a variable with one bound away for ever. This slope, times ν, stops it at about 1e4. */
const DRIFT = 1e-4;
/** A bound beyond this is too far off to stop that drift. */
const DISTANT = 1e10;

/** A Sample with the value rᵢ of every term of the merit function. */
export class Trial extends Sample {
  readonly terms: Float64Array;
  merit = 0;

  constructor(n: number, m: number, terms: number) {
    super(n, m);
    this.terms = floats(terms);
  }
}

/**
 * θ_c with a barrier of weight ν. Each finite side of a row, and each φ row, is a term r = excess − slack
 * with both parts positive. The excess costs c, and so does the slack of an equality. Both parts are
 * chosen to minimise the merit, which leaves a smooth function of x alone. Bounds hold strictly.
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
  /** 1 for an equality, whose multiplier lies in (−c, c), and 0 for an inequality, with (0, c). */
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

  /** How many logarithms the barrier has; ν times this bounds what the barrier costs in objective. */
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
    if (pairs !== "ignored")
      for (let p = 0; p < ySide.length; p++) this.addTerm(p, 1, 0, pairs === "smoothed");
  }

  /** The smaller of a term's slack and excess. The larger is this plus |r|. */
  smallerPart(term: number, r: number): number {
    const width = this.nu / (this.twoSided[term] ? 2 * this.penalty : this.penalty);
    const half = 0.5 * Math.abs(r);
    return width + (width * width) / (Math.sqrt(width * width + half * half) + half);
  }

  /** Fills the terms and the merit of an evaluated point, for the current c, ν and μ. */
  measure(trial: Trial): number {
    const { box, sides, drift, row, sign, bound, twoSided, mu, rowTerms, count, sideCount } = this;
    const { ySide, wSide } = this.program;
    const { x, rows, terms } = trial;
    for (let t = 0; t < rowTerms; t++) terms[t] = sign[t] * (rows[row[t]] - bound[t]);
    for (let t = rowTerms; t < count; t++)
      terms[t] = phi(distance(box, x, ySide[row[t]]), distance(box, x, wSide[row[t]]), mu);
    let cost = 0;
    let barrier = 0;
    let product = 1;
    for (let t = 0; t < count; t++) {
      const r = terms[t];
      const small = this.smallerPart(t, r);
      const large = small + Math.abs(r);
      cost += twoSided[t] ? small + large : r > 0 ? large : small;
      product *= small * large;
      if (t % FACTORS_PER_LOG !== 0) continue;
      barrier += Math.log(product);
      product = 1;
    }
    for (let k = 0; k < sideCount; k++) {
      const room = distance(box, x, sides[k]);
      if (!(room > 0)) return (trial.merit = Infinity);
      if (drift[sides[k] >> 1] * signOf(sides[k]) > 0) barrier -= DRIFT * room;
      product *= room;
      if (k % FACTORS_PER_LOG !== 0) continue;
      barrier += Math.log(product);
      product = 1;
    }
    barrier += Math.log(product);
    const merit = this.objectiveWeight * trial.objective + this.penalty * cost - this.nu * barrier;
    return (trial.merit = Number.isFinite(merit) ? merit : Infinity);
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
