import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import { floats } from "../../wasm/storage";
import { KktSystem } from "../kkt/system";
import type { Program } from "../program";
import { pairGaps } from "../sides";
import { Curve } from "./curve";
import { ARC } from "../settings";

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
  const budget = Math.min(ARC.mostSteps, ARC.leastSteps + ARC.stepsPerPair * program.ySide.length);
  for (let taken = 0; taken < budget && !monitor.halt(); taken++) {
    const step = arc.advance();
    const { product } = pairGaps(program, curve.x);
    if (step === 0 || z[n] > ARC.turnedBack || largest(z) > ARC.runaway) break;
    monitor.record({
      phase: "arc",
      objective: 0,
      residual: Math.exp(z[n]),
      optimality: 0,
      mu: product,
      penalty: 0,
      step,
    });
    if (product <= ARC.leastProduct) return curve.x;
    yield;
  }
  return z[n] < ARC.nearlyDone ? curve.x : undefined;
}

/** A point z on a Curve, with the tangent there. */
class Arc {
  readonly z: Float64Array;
  private length: number = ARC.firstStep;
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
    this.kkt.diagonal.fill(ARC.rowWeight).fill(1, 0, unknowns);
    this.z = curve.origin.slice();
    [this.tangent, this.trial, this.rhs, this.d] = [unknowns, unknowns, size, size].map(floats);
    this.norms = floats(curve.residual.length);
  }

  /** Finds the direction in which t falls. False if the equations are undefined at the origin. */
  begin(): boolean {
    this.tangent[this.tangent.length - 1] = -1;
    return this.factorAt(this.z) && this.turn(0);
  }

  /** Moves z along the curve; returns the step's length, or 0 if none succeeds. */
  advance(): number {
    const { z, tangent, trial } = this;
    for (; this.length >= ARC.shortestStep; this.length /= 2) {
      const { length } = this;
      for (let j = 0; j < z.length; j++) trial[j] = z[j] + length * tangent[j];
      const strayed = this.correct(ARC.mostStray * length);
      // Past a bend of a right angle the projected tangent points backwards, and the arc would retrace itself.
      if (strayed === undefined || !this.turn(ARC.leastCosine)) continue;
      z.set(trial);
      if (strayed < (ARC.mostStray * length) / 2) this.length = Math.min(ARC.longestStep, 2 * length);
      return length;
    }
    return 0;
  }

  /** Brings `trial` onto the curve. Returns the size of the first correction, or undefined if they do not shrink. */
  private correct(allowed: number): number | undefined {
    const { trial, rhs, d, norms, curve } = this;
    let first: number | undefined;
    for (let k = 0, limit = allowed; k < ARC.mostCorrections && this.factorAt(trial); k++) {
      rhs.fill(0);
      for (let i = 0; i < norms.length; i++) rhs[trial.length + i] = curve.residual[i] / norms[i];
      this.kkt.solve(rhs, d);
      const size = largest(d, 0, trial.length);
      if (!(size <= limit)) break;
      for (let j = 0; j < trial.length; j++) trial[j] -= d[j];
      first ??= size;
      if (size <= ARC.onCurve * Math.min(1, allowed)) return first;
      limit = size / 2;
    }
    return undefined;
  }

  /** Projects the last tangent with the present factors, which keeps its orientation. False if that turns it too far. */
  private turn(leastCosine: number): boolean {
    const { tangent, rhs, d } = this;
    rhs.fill(0).set(tangent);
    this.kkt.solve(rhs, d);
    const size = largest(d, 0, tangent.length);
    const squares = (vector: Float64Array): number => tangent.reduce((sum, _, j) => sum + vector[j] ** 2, 0);
    if (!(squares(d) > leastCosine ** 2 * squares(tangent))) return false;
    for (let j = 0; j < tangent.length; j++) tangent[j] = d[j] / size;
    return true;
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
