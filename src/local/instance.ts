import type { Forms } from "./forms";
import { raise } from "../compile/raise";
import { NARROW } from "../compile/scaling";
import type { Monitor } from "../core/monitor";
import { beginPhase, endPhase, inPhase } from "../core/profile";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { ownUnits } from "../core/units";
import type { Context } from "../diagnose/context";
import { descend } from "../engine/branches/descend";
import type { PathEnd } from "../engine/finish/finish";
import type { Exit, Run } from "../engine/program";
import { closePairs } from "../engine/sides";
import { floats } from "../wasm/storage";
import { type Candidate, isFeasible, isSolved, violationOf } from "./candidate";
import { followRay } from "./rays";
import { CLEAR_LEAD, DEFAULT_TOLERANCE, LARGEST_PRODUCT } from "./settings";

/** A compiled problem with the parameter values, options and limits of one solve. It judges every point of that solve. */
export class Instance implements Context {
  /** For the engine, on the scaled problem: a digit beyond what was asked, and never looser than "solved" needs. */
  readonly tolerance: number;

  constructor(
    readonly forms: Forms,
    readonly parameters: Float64Array,
    readonly settings: Settings,
    readonly monitor: Monitor,
  ) {
    this.tolerance = 0.1 * Math.min(settings.tolerance ?? DEFAULT_TOLERANCE, TOLERANCE);
    forms.lowered.setParameters(parameters);
    forms.lowered.chosenUnits = settings.scaling === "none" ? ownUnits(forms.expanded) : undefined;
  }

  get hasObjective(): boolean {
    return this.forms.expanded.objective !== undefined;
  }

  /** Scales the Program for a start at x. */
  prepare(x: Float64Array, margin?: number): void {
    const { lowered } = this.forms;
    const began = beginPhase();
    lowered.prepare(x, NARROW, margin);
    endPhase("lowering", began);
    this.keepScales();
  }

  /** Goes on with the scales that the Program has, which may be those of an earlier solve. */
  keepScales(): void {
    this.monitor.objectiveFactor = 1 / this.forms.lowered.functions.objectiveScale;
  }

  judge(run: Run): Candidate {
    const { forms, parameters } = this;
    const { lowered } = forms;
    const { iterations } = this.monitor;
    const began = beginPhase();
    // With nothing to optimise, zero multipliers are the right ones at every feasible point.
    const multipliers = this.hasObjective ? run.multipliers : floats(run.multipliers.length);
    let judged = forms.judge(raise(lowered, { x: run.x, multipliers }), parameters, iterations);
    // 1e-9 ⊥ 1e9 is within the tolerance, and yet it may be all that satisfies a row such as xy ≥ 1.
    const closed =
      isFeasible({ exit: run.exit, judged }) && closePairs(lowered.program, run.x, LARGEST_PRODUCT);
    if (closed) judged = forms.judge(raise(lowered, { x: closed, multipliers }), parameters, iterations);
    endPhase("verification", began);
    return { exit: run.exit, judged };
  }

  /** The Problem's point x as it stands, with no multipliers. */
  judgePoint(x: Float64Array, exit: Exit): Candidate {
    const { lowered } = this.forms;
    this.prepare(x);
    return this.judge({ exit, x: lowered.place(x), multipliers: new Float64Array(lowered.functions.m) });
  }

  /** Goes on to better branches from where a path converged, and judges the last point. */
  *conclude(end: PathEnd): Steps<Candidate> {
    const found = end.exit === "converged" && this.hasObjective ? yield* this.descend(end) : this.judge(end);
    return yield* this.withRay(found);
  }

  /** An unsolved point that is far out may lie on a ray. If it does, this is a feasible point of that ray. */
  *withRay(found: Candidate): Steps<Candidate> {
    if (isSolved(found) || !this.hasObjective || this.monitor.halt()) return found;
    const x = yield* followRay(this, found.judged.x);
    return x ? { ...this.judgePoint(x, "diverged"), unbounded: true } : found;
  }

  /** Goes from a converged point to better branches, and judges where that ends. */
  *descend(end: PathEnd): Steps<Candidate> {
    // One huge cost must not hide the slopes of the others.
    const flat = TOLERANCE * Math.min(0.1, this.forms.lowered.gentlestSlope);
    const last = yield* inPhase(
      "branches",
      descend(this.forms.path, end, flat, this.tolerance, this.monitor),
    );
    const found = this.judge(last);
    if (!isSolved(found)) return last.exit === "diverged" || last.x === end.x ? found : this.judge(end);
    const isB = last.certified && found.judged.stationarity !== "strong";
    return {
      exit: found.exit,
      saddle: last.saddle,
      isSlack: last.isSlack,
      judged: isB ? { ...found.judged, stationarity: "B" } : found.judged,
    };
  }

  /**
   * Solved beats feasible beats the rest, unless the feasible point is clearly better. Within a kind, a better objective
   * or else a smaller error wins.
   */
  better(a: Candidate | undefined, b: Candidate): Candidate {
    if (!a || b.unbounded) return b;
    const rank = (candidate: Candidate): number => (isSolved(candidate) ? 0 : isFeasible(candidate) ? 1 : 2);
    if (rank(a) !== rank(b)) {
      const [first, second] = rank(a) < rank(b) ? [a, b] : [b, a];
      return this.hasClearLead(second, first) ? second : first;
    }
    if (rank(a) === 2) return violationOf(b) < violationOf(a) ? b : a;
    if (this.improvesOn(b.judged.objective, a.judged.objective)) return b;
    if (rank(a) === 0 || this.improvesOn(a.judged.objective, b.judged.objective)) return a;
    return b.judged.residuals.stationarity < a.judged.residuals.stationarity ? b : a;
  }

  private hasClearLead({ judged, exit }: Candidate, other: Candidate): boolean {
    if (judged.breach || exit === "diverged") return false;
    return this.improvesOn(judged.objective, other.judged.objective, CLEAR_LEAD);
  }

  /** Whether one value of the objective is better than another by more than a share, or than the engine resolves. */
  improvesOn(objective: number, other: number, share: number = this.tolerance): boolean {
    const { sign, units } = this.forms.lowered;
    return sign * (other - objective) > share * Math.max(units.objective, Math.abs(other));
  }
}
