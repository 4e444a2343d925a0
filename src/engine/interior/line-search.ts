import type { Direction, Trial } from "../portable/parts";
import { Filter } from "./filter";
import type { Newton } from "./newton";

/** After this many halvings that hardly change the mismatch, the direction is of no use, unless it is one of descent. */
const MAX_HALVINGS = 10;
const MAX_DESCENT_HALVINGS = 60;
/** A correction costs a solve and no factorisation, so several are cheaper than one more iteration. */
const MAX_CORRECTIONS = 4;
/** They go on while each cuts the mismatch to this share. */
const CORRECTING = 0.9;
/** A step that bounds cut below this is worth a second solve, for Mehrotra's correction. */
const SHORTENED = 0.9;
/** One that they cut below this is also tried at these lengths, with only the blocked unknowns held back. */
const BLOCKED = 0.5;
const OVERSHOOTS = [1, 1 / 3, 0.1];
/** Nor at a mismatch below this many times ν: there it would only press the blocked unknowns against their bounds. */
const OVERSHOOT_MISMATCH = 1;
/** An overshoot is not tried for less than this gain in length. */
const WORTHWHILE = 1.5;
/** An unknown that is held back keeps this share of its distance from the bound. */
const HELD_BACK = 0.1;

/** Finds a step along d₀ that the filter accepts, and bends it with corrections d₁ where that makes it longer. */
export class LineSearch {
  readonly filter = new Filter();
  /** The direction of the last step, and how often its length was halved. */
  taken: Direction;
  halvings = 0;
  /** Whether it went on while some unknowns were held back at their bounds. */
  isHeldBack = false;
  /** How far the multipliers could go along the last d₀. */
  dualLength = 1;
  private bent: Direction;
  private slope = 0;

  constructor(private readonly newton: Newton) {
    this.taken = newton.parts.firstDirection;
    this.bent = newton.parts.secondDirection;
  }

  /** Leaves an acceptable point in `to` and returns its step length, or returns 0. Bounds keep a share `keep` of their distance. */
  search(from: Trial, to: Trial, keep: number): number {
    this.newton.direct(from, this.taken);
    this.slope = this.newton.code.slopeAlong(this.newton.parts, from, this.taken);
    this.halvings = 0;
    this.isHeldBack = false;
    const allowed = this.longestStep(from, this.taken, keep);
    return (
      this.aroundBounds(from, to, allowed, keep) ||
      this.overshoot(from, to, allowed) ||
      this.backtrack(from, to, allowed, keep)
    );
  }

  /** Mehrotra's correction, if it lets the step go further. */
  private aroundBounds(from: Trial, to: Trial, allowed: number, keep: number): number {
    const { taken, bent } = this;
    const { code, parts } = this.newton;
    const dual = (this.dualLength = code.longestDualStep(parts, taken, keep));
    if (Math.min(allowed, dual) >= SHORTENED) return 0;
    this.newton.correctProducts(from, taken, bent);
    const length = this.longestStep(from, bent, keep);
    const isLonger = length >= allowed && length * code.longestDualStep(parts, bent, keep) > allowed * dual;
    return isLonger && this.move(from, to, bent, length) && this.takeBent(from, to, allowed) ? length : 0;
  }

  /** A longer step than the bounds allow, if it adds no mismatch that matters: a few unknowns need not stop them all. */
  private overshoot(from: Trial, to: Trial, allowed: number): number {
    const { nu, size } = this.newton.stage;
    if (from.mismatch <= OVERSHOOT_MISMATCH * nu) return 0;
    const most = Math.max(from.mismatch, nu * size);
    for (const length of allowed < BLOCKED ? OVERSHOOTS : []) {
      if (length <= WORTHWHILE * allowed) break;
      if (!this.move(from, to, this.taken, length, HELD_BACK) || to.mismatch > most) continue;
      this.isHeldBack = this.filter.accepts(from, to, allowed, this.slope);
      if (this.isHeldBack) return length;
    }
    return 0;
  }

  private backtrack(from: Trial, to: Trial, allowed: number, keep: number): number {
    const { filter, slope } = this;
    for (let length = allowed, near = 0; this.halvings < MAX_DESCENT_HALVINGS; this.halvings++, length /= 2) {
      if (!this.move(from, to, this.taken, length)) continue;
      if (filter.accepts(from, to, length, slope)) return length;
      const bent =
        this.halvings === 0 && to.mismatch > from.mismatch && this.alongRows(from, to, length, keep);
      if (bent) return bent;
      if (
        to.mismatch <= 2 * from.mismatch &&
        ++near > MAX_HALVINGS &&
        !filter.wantsDescent(from, length, slope)
      )
        break;
    }
    return 0;
  }

  /** Corrects the refused point `to` for what the linear model of the rows missed there. */
  private alongRows(from: Trial, to: Trial, allowed: number, keep: number): number {
    const { taken, bent } = this;
    for (let k = 0, length = allowed; k < MAX_CORRECTIONS; k++) {
      const { mismatch } = to;
      this.newton.correctRows(from, to, k === 0 ? taken : bent, length, bent);
      length = this.longestStep(from, bent, keep);
      if (!this.move(from, to, bent, length)) break;
      if (this.takeBent(from, to, allowed)) return length;
      if (to.mismatch > CORRECTING * mismatch) break;
    }
    return 0;
  }

  /** A corrected step must achieve what d₀ promised at the length that it was allowed. */
  private takeBent(from: Trial, to: Trial, allowed: number): boolean {
    if (!this.filter.accepts(from, to, allowed, this.slope)) return false;
    [this.taken, this.bent] = [this.bent, this.taken];
    return true;
  }

  private longestStep(from: Trial, d: Direction, keep: number): number {
    return this.newton.code.longestStep(this.newton.stage, from, d, keep);
  }

  /** Measures the point at a step, where each distance keeps a share `kept`. False where a function is undefined. */
  private move(from: Trial, to: Trial, d: Direction, length: number, kept = 0): boolean {
    const { newton } = this;
    newton.code.move(newton.parts, from, to, d, length, kept);
    return newton.evaluate(to) && newton.code.measure(newton.stage, to) < Infinity;
  }
}
