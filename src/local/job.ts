import { isLinear } from "../autodiff/functions";
import type { Forms } from "../compile/forms";
import { raise } from "../compile/raise";
import { NARROW, type SlopeRanges } from "../compile/scaling";
import type { Monitor } from "../core/monitor";
import type { Conflict, Judged } from "../core/outcome";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { descend } from "../engine/branches/descend";
import type { PathEnd } from "../engine/finish/finish";
import type { Exit, Run } from "../engine/program";
import { closePairs } from "../engine/sides";
import { heldOnlyInTheLimit, isRelativelyFeasible } from "./far-points";

const DEFAULT_TOLERANCE = 1e-8;

/** A pair whose sides multiply to more than this is judged with its smaller side at zero. */
const LARGEST_PRODUCT = 1e-4;

/** For log(x) at 1e12 the share is 0.04, and for an objective with a finite limit it vanishes. */
const IMPROVING = 1e-3;

/** What one run, or a series of them, came to. Its point is over the expanded problem. */
export interface Attempt {
  readonly exit: Exit;
  readonly judged: Judged;
  /** Why the point is not feasible, if that is known. */
  readonly conflict?: Conflict;
  /** True where feasible iterates ran away while the objective improved. */
  readonly unbounded?: boolean;
  /** True where iterates ran away from the feasible set, which shows nothing about the objective. */
  readonly astray?: boolean;
  /** True at a stationary point that is known not to be a minimum. */
  readonly saddle?: boolean;
}

export function isSolved({ judged }: Attempt): boolean {
  return judged.stationarity !== "none";
}

export function violationOf({ judged: { residuals } }: Pick<Attempt, "judged">): number {
  return Math.max(residuals.feasibility, residuals.complementarity);
}

/** One solve of a compiled problem: its parameter values, its options and its limits. */
export class Job {
  /** For the engine, on the scaled problem: a digit beyond what was asked, and never looser than "solved" needs. */
  readonly tolerance: number;

  constructor(
    readonly compiled: Forms,
    readonly parameters: Float64Array,
    readonly settings: Settings,
    readonly monitor: Monitor,
  ) {
    this.tolerance = 0.1 * Math.min(settings.tolerance ?? DEFAULT_TOLERANCE, TOLERANCE);
    compiled.lowered.setParameters(parameters);
    monitor.objectiveFactor = 1 / compiled.lowered.functions.objectiveScale;
  }

  /** Scales the Program for a start at x. */
  prepare(x: Float64Array, slopes?: SlopeRanges, margin?: number): void {
    const { lowered } = this.compiled;
    lowered.prepare(x, slopes, margin);
    this.monitor.objectiveFactor = 1 / lowered.functions.objectiveScale;
  }

  judge(run: Run): Attempt {
    // With nothing to optimise, zero multipliers are the right ones at every feasible point.
    const point = this.hasObjective()
      ? run
      : { x: run.x, multipliers: new Float64Array(run.multipliers.length) };
    const { lowered } = this.compiled;
    let judged = this.compiled.judge(raise(lowered, point), this.parameters);
    // 1e-7 ⊥ 1e7 is within the tolerance, and yet it may be all that satisfies a row such as xy ≥ 1.
    const closed =
      violationOf({ judged }) <= TOLERANCE && closePairs(lowered.program, run.x, LARGEST_PRODUCT);
    if (closed) judged = this.compiled.judge(raise(lowered, { ...point, x: closed }), this.parameters);
    // A tiny objective is stationary to 1e-6 everywhere, so it is held to the same at the engine's larger scale.
    const isSteep =
      judged.residuals.stationarity * Math.abs(lowered.functions.objectiveScale) >
      NARROW.objective[1] * TOLERANCE;
    const fading = judged.stationarity === "none" ? undefined : heldOnlyInTheLimit(lowered);
    const { exit } = run;
    const astray = exit === "diverged" && !isRelativelyFeasible(lowered);
    if (!isSteep && fading === undefined) return { exit, judged, astray };
    const conflict = fading === undefined ? undefined : { names: [fading], proven: false };
    return { exit, judged: { ...judged, stationarity: "none" }, astray, conflict };
  }

  /** The Problem's point x as it stands, with no multipliers. */
  judgeStart(x: Float64Array, exit: Exit): Attempt {
    const { lowered } = this.compiled;
    return this.judge({ exit, x: lowered.place(x), multipliers: new Float64Array(lowered.functions.m) });
  }

  /** Goes on to better branches from where a path converged, and judges the last point. */
  *conclude(end: PathEnd): Steps<Attempt> {
    if (end.exit !== "converged" || !this.hasObjective()) return this.judge(end);
    // One huge cost must not hide the slopes of the others, so a slope has to be small in the model's own units too.
    const flat = TOLERANCE * Math.min(0.1, Math.abs(this.compiled.lowered.functions.objectiveScale));
    const last = yield* descend(this.compiled.path, end, flat, this.tolerance, this.monitor);
    const attempt = this.judge(last);
    if (!isSolved(attempt)) return last.exit === "diverged" || last.x === end.x ? attempt : this.judge(end);
    const isB = last.certified && attempt.judged.stationarity !== "strong";
    return {
      ...attempt,
      saddle: last.saddle,
      judged: isB ? { ...attempt.judged, stationarity: "B" } : attempt.judged,
    };
  }

  /** Solved beats feasible beats the rest; within a kind, the better objective or the smaller violation wins. */
  better(a: Attempt | undefined, b: Attempt): Attempt {
    if (!a) return b;
    const rank = (attempt: Attempt): number =>
      isSolved(attempt) ? 0 : violationOf(attempt) <= TOLERANCE ? 1 : 2;
    if (rank(a) !== rank(b)) return rank(a) < rank(b) ? a : b;
    if (rank(a) === 2) return violationOf(b) < violationOf(a) ? b : a;
    return this.compiled.lowered.sign * (b.judged.objective - a.judged.objective) < 0 ? b : a;
  }

  /** Whether the objective still improves, by a real share of itself, as a point moves further out. */
  isImproving({ astray, judged: { x, objective } }: Attempt): boolean {
    if (astray) return false;
    const { verifier, lowered } = this.compiled;
    verifier.measure(x, this.parameters);
    const outwards = verifier
      .gradient(lowered.sign)
      .total.reduce((total, slope, j) => total + slope * x[j], 0);
    return outwards < -IMPROVING * Math.max(1, Math.abs(objective));
  }

  isFeasible(attempt: Attempt): boolean {
    return violationOf(attempt) <= TOLERANCE;
  }

  hasObjective(): boolean {
    return this.compiled.expanded.objective !== undefined;
  }

  /** Whether every row and pair is linear in the variables. */
  hasLinearConstraints(): boolean {
    return this.compiled.lowered.evaluator.rowKinds.every(isLinear);
  }
}
