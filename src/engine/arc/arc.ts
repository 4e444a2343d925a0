import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import { floats } from "../../wasm/storage";
import { KktSystem } from "../kkt/system";
import type { Program } from "../program";
import { pairGaps } from "../sides";
import { Curve } from "./curve";

/** Step lengths are the largest change of an unknown, and those are logarithms. */
const FIRST_STEP = 0.5;
const LONGEST_STEP = 3;
const SHORTEST_STEP = 1e-6;
/** A first correction of more than this share of the step may have led to another curve. */
const STRAYED = 0.5;
const MAX_CORRECTIONS = 6;
/** A correction this small leaves the point on the curve. */
const ON_CURVE = 1e-3;
/** The curve has run away when an unknown passes this, or when t has risen by this exponent. */
const RUNAWAY = 60;
const TURNED_BACK = 5;
/** An arc ends at products this small. One that rounding stops sooner, at a t below e⁻¹⁴, is still worth finishing. */
const LEAST_PRODUCT = 1e-10;
const NEARLY_DONE = -14;
/** The D of each row, whose length is 1. Redundant rows need some. */
const ROW_WEIGHT = 1e-14;
/** The steps allowed for one arc. */
const STEPS = { least: 60, perPair: 15, most: 1000 };

/**
 * Follows a Curve from `start` to t near 0, and returns the Program's point there, or undefined if it leads
 * elsewhere. Unlike a descent it lets t rise again, so the folds at which a descent stalls do not stop it.
 * The tangent is the projection P of (2.12) with B = I, and each correction is a d₁.
 */
export function* followArc(
  program: Program,
  start: Float64Array,
  monitor: Monitor,
): Steps<Float64Array | undefined> {
  const arc = new Arc(new Curve(program, start));
  const { curve, z } = arc;
  const n = start.length;
  if (!arc.begin()) return undefined;
  const budget = Math.min(STEPS.most, STEPS.least + STEPS.perPair * program.ySide.length);
  for (let taken = 0; taken < budget && !monitor.halt(); taken++) {
    const step = arc.advance();
    const { product } = pairGaps(program, curve.x);
    if (step === 0 || z[n] > TURNED_BACK || largest(z) > RUNAWAY) break;
    monitor.record({
      phase: "arc",
      objective: 0,
      residual: Math.exp(z[n]),
      optimality: 0,
      mu: product,
      penalty: 0,
      step,
    });
    if (product <= LEAST_PRODUCT) return curve.x;
    yield;
  }
  return z[n] < NEARLY_DONE ? curve.x : undefined;
}

/** A point z on a Curve, with the tangent there. */
class Arc {
  readonly z: Float64Array;
  private length = FIRST_STEP;
  private readonly tangent: Float64Array;
  private readonly trial: Float64Array;
  private readonly norms: Float64Array;
  private readonly rhs: Float64Array;
  private readonly d: Float64Array;
  private readonly kkt: KktSystem;

  constructor(readonly curve: Curve) {
    const unknowns = curve.origin.length;
    const size = unknowns + curve.residual.length;
    this.kkt = new KktSystem(unknowns, [], curve.pattern);
    this.kkt.diagonal.fill(ROW_WEIGHT).fill(1, 0, unknowns);
    this.z = curve.origin.slice();
    [this.tangent, this.trial, this.rhs, this.d] = [unknowns, unknowns, size, size].map(floats);
    this.norms = floats(curve.residual.length);
  }

  /** Finds the direction in which t falls. False if the equations are undefined at the origin. */
  begin(): boolean {
    this.tangent[this.tangent.length - 1] = -1;
    return this.factorAt(this.z) && this.turn();
  }

  /** Moves z along the curve; returns the step's length, or 0 if none succeeds. */
  advance(): number {
    const { z, tangent, trial } = this;
    for (; this.length >= SHORTEST_STEP; this.length /= 2) {
      const { length } = this;
      for (let j = 0; j < z.length; j++) trial[j] = z[j] + length * tangent[j];
      const strayed = this.correct(STRAYED * length);
      if (strayed === undefined) continue;
      z.set(trial);
      if (!this.turn()) return 0;
      if (strayed < (STRAYED * length) / 2) this.length = Math.min(LONGEST_STEP, 2 * length);
      return length;
    }
    return 0;
  }

  /** Brings `trial` onto the curve. Returns the size of the first correction, or undefined if they do not shrink. */
  private correct(allowed: number): number | undefined {
    const { trial, rhs, d, norms, curve } = this;
    let first: number | undefined;
    for (let k = 0, limit = allowed; k < MAX_CORRECTIONS && this.factorAt(trial); k++) {
      rhs.fill(0);
      for (let i = 0; i < norms.length; i++) rhs[trial.length + i] = curve.residual[i] / norms[i];
      this.kkt.solve(rhs, d);
      const size = largest(d, 0, trial.length);
      if (!(size <= limit)) break;
      for (let j = 0; j < trial.length; j++) trial[j] -= d[j];
      first ??= size;
      if (size <= ON_CURVE * Math.min(1, allowed)) return first;
      limit = size / 2;
    }
    return undefined;
  }

  /** Projects the last tangent with the present factors, which keeps its orientation. */
  private turn(): boolean {
    const { tangent, rhs, d } = this;
    rhs.fill(0).set(tangent);
    this.kkt.solve(rhs, d);
    const size = largest(d, 0, tangent.length);
    for (let j = 0; j < tangent.length; j++) tangent[j] = d[j] / size;
    return size > 0;
  }

  private factorAt(z: Float64Array): boolean {
    const { curve, kkt, norms } = this;
    if (!curve.evaluate(z)) return false;
    const { start } = curve.pattern;
    for (let i = 0; i < norms.length; i++) {
      norms[i] = largest(curve.jacobian.subarray(start[i], start[i + 1])) || 1;
      for (let e = start[i]; e < start[i + 1]; e++) curve.jacobian[e] /= norms[i];
    }
    kkt.loadJacobian(curve.jacobian);
    return kkt.factor(0);
  }
}
