import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import { Slopes } from "../iterate";
import type { Exit, Program, Run } from "../program";
import type { Projection } from "../projection";
import type { Box } from "../sides";
import { Damping } from "./damping";
import { LineSearch } from "./line-search";
import { Merit, type PairMode, type Trial } from "./merit";
import { Multipliers } from "./multipliers";
import { Newton } from "./newton";
import { MAX_PENALTY, OUTBID, PENALTY_GROWTH, PENALTY_MARGIN, PenaltyRule, SATURATED } from "./penalty";

/** A point is centred when its optimality error is below this many times ν, or below what rounding allows. */
const CENTRED = 10;
const LEAST_ERROR = 1e-9;
/** Or when two steps together gain less than this share of what the barrier costs anyway. */
const SLOW = 0.3;
/** Below this ν the point may be the answer, so only a small error will do. */
const EXACT_NU = 1e-9;
/** Iterations for one value of ν. Centring that takes longer is not going to succeed. */
const BUDGET = 200;
const RIVAL_BUDGET = 60;
/** A step may end above the last merit, but not above the worst of this many: curved rows allow longer steps so. */
const MEMORY = 4;
/** A step leaves this share of the way to a bound; the share follows ν, for fast convergence at the end. */
const MOST_KEPT = 0.05;
const LEAST_KEPT = 1e-3;
/** This many steps in a row, each cut this short by a bound, show a ν too small for the violation. */
const JAM_STEPS = 3;
const JAM_LENGTH = 0.1;
const JAM_RISE = 10;
/** For an automatic start: ν times the barrier's size is about this budget, plus the start's total violation. */
const BARRIER_BUDGET = 10;
const LARGEST_NU = 1;
const LARGEST_FIRST_RISE = 100;
/** After a failed line search δ grows at this rate, between these limits. */
const RETRY_SHIFT = { least: 1e-4, growth: 100, most: 1e12 };
/** Iterates are running away beyond this size, and this far beyond the start and its distance from any row's bound. */
const RUNAWAY = 1e12;
const BEYOND_DATA = 1e3;
/** A violation of the scaled rows that counts as none. */
export const FEASIBLE = 1e-9;

/** How a run of the weighted projection begins. */
export interface Outset {
  readonly phase: string;
  /** Strictly inside `box`, except where it fixes a variable. */
  readonly x: Float64Array;
  readonly multipliers?: Float64Array;
  readonly box: Box;
  readonly pairs: PairMode;
  readonly nu: number;
  readonly mu: number;
  /** Scale ν and μ down for a large model, and them and c up for a start that is far from feasible. */
  readonly adapts?: boolean;
  readonly penalty: number;
  /** Give up on anything that cannot beat this objective, and at the first sign of trouble. */
  readonly cutoff?: number;
  /** Seek feasibility alone, at a fixed penalty. */
  readonly ignoresObjective?: boolean;
}

/** Where a run stands. */
export interface Position extends Run {
  readonly objective: number;
  /** The bounds of the branch, once there is one. */
  readonly box: Box;
}

/** The weighted projection: Newton steps on θ_c with a barrier, for one value of ν and μ at a time. */
export class Interior {
  readonly merit: Merit;
  readonly pi: Multipliers;
  readonly newton: Newton;
  at: Trial;
  private next: Trial;
  private readonly slopes: Slopes;
  private readonly lineSearch: LineSearch;
  private damping = new Damping();
  /** The merits of the last few iterates, since the merit function last changed. */
  private readonly recent: number[] = [];
  private phase = "";
  private firstPenalty = 1;
  private horizon = RUNAWAY;
  private budget = BUDGET;
  private error = 0;

  constructor(
    private readonly program: Program,
    private readonly projection: Projection,
  ) {
    this.merit = new Merit(program);
    this.pi = new Multipliers(this.merit);
    this.slopes = new Slopes(program.functions);
    this.newton = new Newton(this.merit, this.pi, this.slopes, projection);
    this.lineSearch = new LineSearch(this.merit, this.newton);
    this.at = this.merit.newTrial();
    this.next = this.merit.newTrial();
  }

  /** False if a function or a derivative is undefined at the start. */
  begin(outset: Outset): boolean {
    const { merit, at } = this;
    this.phase = outset.phase;
    this.damping = new Damping();

    this.firstPenalty = outset.penalty;
    this.budget = outset.cutoff === undefined ? BUDGET : RIVAL_BUDGET;
    this.projection.reset();
    this.newton.rowMultipliers.fill(0);
    merit.arrange(outset.box, outset.pairs);
    merit.nu = outset.nu;
    merit.mu = outset.mu;
    merit.objectiveWeight = outset.ignoresObjective ? 0 : 1;
    const needed = outset.multipliers ? PENALTY_MARGIN * largest(outset.multipliers) : 0;
    merit.penalty = Math.max(outset.penalty, Math.min(MAX_PENALTY, needed));
    at.x.set(outset.x);
    if (!this.resume()) return false;
    merit.measure(at);
    this.horizon = Math.max(
      RUNAWAY,
      BEYOND_DATA * Math.max(largest(at.x), largest(at.terms, 0, merit.rowTerms)),
    );
    if (outset.adapts) this.adaptBarrier();
    this.pi.begin(at, outset.multipliers);
    return true;
  }

  /** Evaluates the functions at the current point again, after something else has used them. */
  resume(): boolean {
    const { functions } = this.program;
    return this.at.evaluate(functions) && this.slopes.evaluate(functions, this.at.x, this.merit.box);
  }

  /** Moves on to a smaller ν and μ. The penalty may fall here, and only here. */
  tighten(nu: number, mu: number): void {
    const { merit } = this;
    merit.nu = nu;
    merit.mu = mu;
    if (merit.objectiveWeight === 0) return;
    const enough = Math.max(this.firstPenalty / PENALTY_MARGIN, PENALTY_MARGIN * this.pi.largest());
    merit.penalty = Math.min(merit.penalty, enough);
  }

  /** Iterates until the point is centred and the penalty is large enough. ν may rise on the way. */
  *centre(monitor: Monitor): Steps<Exit> {
    const { merit } = this;
    const rule = new PenaltyRule(this.firstPenalty);
    let jammed = 0;
    this.refresh();
    for (let taken = 0, violation = merit.violation(this.at); ; taken++) {
      const isCentred = this.error <= Math.max(CENTRED * merit.nu, LEAST_ERROR);
      rule.observe(violation);
      if (!this.isSaturated()) {
        if (isCentred || this.isSlow() || (merit.objectiveWeight === 0 && violation <= FEASIBLE))
          return "converged";
      } else if (
        rule.shouldRaise({
          penalty: merit.penalty,
          error: this.error,
          isCentred,
          inflation: this.inflation(),
        })
      ) {
        if (merit.penalty >= MAX_PENALTY) return "infeasible";
        merit.penalty *= PENALTY_GROWTH;
        this.refresh();
      }
      if (monitor.halt()) return "halted";
      const step = taken < this.budget ? this.step() : 0;
      if (step === 0) return "stalled";
      jammed = step < JAM_LENGTH && this.lineSearch.halvings === 0 ? jammed + 1 : 0;
      if (jammed >= JAM_STEPS && this.loosen()) jammed = 0;
      violation = merit.violation(this.at);
      const { phase, error: optimality } = this;
      const mu = merit.hasPairs ? merit.mu : 0;
      monitor.record({
        phase,
        objective: this.at.objective,
        residual: violation,
        optimality,
        mu,
        penalty: merit.penalty,
        step,
      });
      if (this.hasRunAway(this.at.x)) return this.isSaturated() ? "stalled" : "diverged";
      yield;
    }
  }

  /** A copy of the current point. */
  position(exit: Exit): Position {
    const { x, objective } = this.at;
    return {
      exit,
      x: x.slice(),
      multipliers: this.newton.rowMultipliers.slice(),
      objective,
      box: this.merit.box,
    };
  }

  /** One iteration; returns its step length, or 0 if no δ gives a step. */
  private step(): number {
    const { newton, at, next, merit, projection, recent } = this;
    const keep = Math.max(LEAST_KEPT, Math.min(MOST_KEPT, merit.nu));
    let shift = this.damping.shift;
    for (
      ;
      shift < RETRY_SHIFT.most;
      shift = Math.max(RETRY_SHIFT.least, RETRY_SHIFT.growth * projection.shift)
    ) {
      if (!newton.factor(at, shift)) break;
      newton.direct(at);
      if (this.givesUpFeasibility()) {
        merit.penalty *= PENALTY_GROWTH;
        this.refresh();
        if (!newton.factor(at, shift)) break;
        newton.direct(at);
      }
      const length = this.lineSearch.search(at, next, keep, Math.max(...recent));
      if (length === 0 || !this.slopes.evaluate(this.program.functions, next.x, merit.box)) {
        this.resume();
        continue;
      }
      this.pi.advance(next, length, keep);
      this.damping.update(projection.shift, this.lineSearch.halvings, this.curvature());
      this.at = next;
      this.next = at;
      if (recent.push(next.merit) > MEMORY) recent.shift();
      this.error = newton.linearise(next);
      return length;
    }
    return 0;
  }

  /** Measures the current point anew, after a change of c, ν or μ. */
  private refresh(): void {
    this.recent.length = 0;
    this.recent.push(this.merit.measure(this.at));
    this.error = this.newton.linearise(this.at);
  }

  /** On a large model a fixed ν drowns the objective, and its centre is a hard problem of no interest. */
  private adaptBarrier(): void {
    const { merit } = this;
    let violation = 0;
    for (let t = 0; t < merit.count; t++) violation += merit.violationOf(this.at, t);
    const nu = Math.min(
      LARGEST_NU,
      (Math.min(BARRIER_BUDGET, merit.nu * merit.size) + violation) / merit.size,
    );
    merit.mu *= nu / merit.nu;
    merit.nu = nu;
    // Far from feasibility, a cheap penalty lets the objective lead to where the rows can no longer be met.
    merit.penalty *= Math.min(LARGEST_FIRST_RISE, Math.max(1, merit.violation(this.at)));
    merit.measure(this.at);
  }

  /** Raises ν towards what the violations are worth, to free iterates that are jammed against bounds. */
  private loosen(): boolean {
    const { merit } = this;
    const nu = Math.min(JAM_RISE * merit.nu, this.pi.infeasibilityAt(this.at));
    if (nu <= 2 * merit.nu) return false;
    merit.nu = nu;
    this.refresh();
    return true;
  }

  /** Whether d₀ adds to the violation even to first order, because the objective outbids the penalty. */
  private givesUpFeasibility(): boolean {
    const { merit, at } = this;
    const { change } = this.newton;
    const { term, termStep } = this.pi;
    if (merit.objectiveWeight === 0 || merit.penalty >= MAX_PENALTY) return false;
    let before = 0;
    let after = 0;
    for (let t = 0; t < merit.count; t++) {
      const r = at.terms[t] + change[t];
      const isOutbid = Math.abs(term[t] + termStep[t]) > OUTBID * merit.penalty;
      before += merit.violationOf(at, t);
      if (isOutbid) after += merit.twoSided[t] ? Math.abs(r) : Math.max(r, 0);
    }
    return after > before + (CENTRED * merit.nu * merit.count) / merit.penalty;
  }

  private isSaturated(): boolean {
    return this.merit.objectiveWeight > 0 && this.pi.largest() > SATURATED * this.merit.penalty;
  }

  private isSlow(): boolean {
    const { recent, merit } = this;
    const last = recent.length - 1;
    if (last < 2 || merit.nu <= EXACT_NU) return false;
    const gain = Math.abs(recent[last - 2] - recent[last - 1]) + Math.abs(recent[last - 1] - recent[last]);
    return gain < SLOW * merit.nu * merit.size && this.pi.infeasibilityAt(this.at) < merit.nu;
  }

  private inflation(): number {
    return this.projection.shift * largest(this.newton.d, 0, this.at.x.length);
  }

  private curvature(): number {
    const { d, slope } = this.newton;
    let square = 0;
    for (let j = 0; j < this.at.x.length; j++) square += d[j] * d[j];
    return -slope / square;
  }

  hasRunAway(x: Float64Array): boolean {
    const { lower, upper } = this.merit.box;
    for (let j = 0; j < x.length; j++)
      if (x[j] > this.horizon ? upper[j] === Infinity : x[j] < -this.horizon && lower[j] === -Infinity)
        return true;
    return false;
  }
}
