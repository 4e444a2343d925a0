import { Sample } from "./iterate";
import { phi } from "./phi";
import type { Program } from "./program";
import { type Box, distance } from "./sides";
import { T } from "./tuning";

/**
 * How a run treats the φ rows. "smoothed" penalises them as (1.5) does, so that yw = μ; "relaxed" keeps
 * φ ≤ 0 without the reward for reaching it, so that yw ≤ μ; "ignored" is for a run on one branch.
 */
export type PairMode = "relaxed" | "smoothed" | "ignored";

/** A Sample with the value rᵢ of every term of the merit function. */
export class Trial extends Sample {
  readonly terms: Float64Array;
  merit = 0;

  constructor(n: number, m: number, terms: number) {
    super(n, m);
    this.terms = new Float64Array(terms);
  }
}

/** Products of this many factors cannot leave the range of a float, so one logarithm serves them all. */
const FACTORS_PER_LOG = 4;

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
  /** For each variable, the slope of a term that stops the barrier from pushing it away for ever. */
  readonly drift: Float64Array;
  /** Terms below `rowTerms` are sign·(row − bound); the φ rows follow, up to `count`. */
  rowTerms = 0;
  count = 0;
  readonly row: Int32Array;
  readonly sign: Int8Array;
  readonly bound: Float64Array;
  /** 1 for an equality, whose multiplier lies in (−c, c), and 0 for an inequality, with (0, c). */
  readonly twoSided: Uint8Array;

  constructor(readonly program: Program) {
    const { n, m } = program.functions;
    const capacity = 2 * m + program.ySide.length;
    this.box = program;
    this.sides = new Int32Array(2 * n);
    this.drift = new Float64Array(n);
    this.row = new Int32Array(capacity);
    this.sign = new Int8Array(capacity);
    this.bound = new Float64Array(capacity);
    this.twoSided = new Uint8Array(capacity);
  }

  newTrial(): Trial {
    return new Trial(this.program.functions.n, this.program.functions.m, this.row.length);
  }

  /** Lists the terms and the bounds for a run. */
  arrange(box: Box, pairs: PairMode): void {
    const { rowLower, rowUpper, ySide } = this.program;
    this.box = box;
    this.sideCount = this.count = 0;
    for (let j = 0; j < box.lower.length; j++) {
      const hasLower = box.lower[j] > -Infinity;
      const hasUpper = box.upper[j] < Infinity;
      this.drift[j] = T.damp * (Number(hasLower) - Number(hasUpper));
      if (box.lower[j] === box.upper[j]) continue;
      if (hasLower) this.sides[this.sideCount++] = 2 * j;
      if (hasUpper) this.sides[this.sideCount++] = 2 * j + 1;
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
    const { box, sides, drift, row, sign, bound, twoSided, mu, program } = this;
    const { x, rows, terms } = trial;
    for (let t = 0; t < this.rowTerms; t++) terms[t] = sign[t] * (rows[row[t]] - bound[t]);
    for (let t = this.rowTerms; t < this.count; t++)
      terms[t] = phi(distance(box, x, program.ySide[row[t]]), distance(box, x, program.wSide[row[t]]), mu);
    let cost = 0;
    let barrier = 0;
    let product = 1;
    for (let t = 0; t < this.count; t++) {
      const r = terms[t];
      const small = this.smallerPart(t, r);
      const large = small + Math.abs(r);
      cost += twoSided[t] ? small + large : r > 0 ? large : small;
      product *= small * large;
      if (t % FACTORS_PER_LOG === 0) {
        barrier += Math.log(product);
        product = 1;
      }
    }
    for (let k = 0; k < this.sideCount; k++) {
      const room = distance(box, x, sides[k]);
      if (!(room > 0)) return (trial.merit = Infinity);
      barrier -= Math.abs(drift[sides[k] >> 1]) * room;
      product *= room;
      if (k % FACTORS_PER_LOG === 0) {
        barrier += Math.log(product);
        product = 1;
      }
    }
    barrier += Math.log(product);
    return (trial.merit = this.objectiveWeight * trial.objective + this.penalty * cost - this.nu * barrier);
  }

  /** The largest violation among the terms. */
  violation(trial: Trial): number {
    let most = 0;
    for (let t = 0; t < this.count; t++)
      most = Math.max(most, this.twoSided[t] ? Math.abs(trial.terms[t]) : trial.terms[t]);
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
