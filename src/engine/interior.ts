import { largest, Slopes } from "./iterate";
import { LineSearch } from "./line-search";
import { Merit, type PairMode, type Trial } from "./merit";
import type { Monitor, Steps } from "./monitor";
import { Newton } from "./newton";
import type { Exit, Program, Run } from "./program";
import type { Projection } from "./projection";
import type { Box } from "./sides";
import { T } from "./tuning";

/** Iterates beyond this size are running away. */
const RUNAWAY = 1e12;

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
  readonly penalty: number;
  /** 0 seeks feasibility alone, at a fixed penalty. */
  readonly objectiveWeight: 0 | 1;
}

/** The weighted projection: Newton steps on θ_c with a barrier, for one value of ν and μ at a time. */
export class Interior {
  readonly merit: Merit;
  readonly newton: Newton;
  at: Trial;
  private next: Trial;
  private readonly slopes: Slopes;
  private readonly lineSearch: LineSearch;
  private phase = "";
  private leastPenalty = 1;
  private error = 0;
  private shift = 0;
  private decay = 3;
  private peak = 0;

  constructor(
    private readonly program: Program,
    private readonly projection: Projection,
  ) {
    this.merit = new Merit(program);
    this.slopes = new Slopes(program.functions);
    this.newton = new Newton(this.merit, this.slopes, projection);
    this.lineSearch = new LineSearch(this.merit, this.newton);
    this.at = this.merit.newTrial();
    this.next = this.merit.newTrial();
  }

  /** False if a function or a derivative is undefined at the start. */
  begin(outset: Outset): boolean {
    const { merit, at } = this;
    this.phase = outset.phase;
    this.shift = 0;
    this.projection.reset();
    merit.arrange(outset.box, outset.pairs);
    merit.nu = outset.nu;
    merit.mu = outset.mu;
    if (T.nuN && outset.phase === "path") {
      const k = Math.min(1, T.nuN / (merit.sideCount + merit.count + 1));
      merit.nu *= k;
      merit.mu *= k ** T.muN;
    }
    merit.objectiveWeight = outset.objectiveWeight;
    merit.penalty = this.leastPenalty = outset.penalty;
    if (outset.multipliers)
      merit.penalty = Math.max(merit.penalty, Math.min(T.cMax, 10 * largest(outset.multipliers)));
    at.x.set(outset.x);
    this.newton.multipliers.fill(0);
    if (!at.evaluate(this.program.functions) || !this.slopes.evaluate(this.program.functions)) return false;
    merit.measure(at);
    this.newton.begin(at, outset.multipliers);
    return true;
  }

  /** Moves on to a smaller ν and μ. The penalty may fall here, and only here. */
  tighten(nu: number, mu: number): void {
    const { merit } = this;
    merit.nu = nu;
    merit.mu = mu;
    if (T.cDrop && merit.objectiveWeight)
      merit.penalty = Math.min(
        merit.penalty,
        Math.max(this.leastPenalty * T.cDrop, 10 * this.newton.largestMultiplier()),
      );
  }

  /** Iterates until the optimality error is within `tolerance` and the penalty is large enough. */
  *centre(tolerance: number, budget: number, monitor: Monitor, resume: boolean): Steps<Exit> {
    const { merit, newton } = this;
    if (resume) this.at.evaluate(this.program.functions);
    merit.measure(this.at);
    this.error = newton.linearise(this.at);
    const recent: number[] = [];
    let sinceRaise = 0;
    let leastViolation = Infinity;
    let gains: number[] = [];
    for (let taken = 0; ; taken++) {
      const violation = merit.violation(this.at);
      const saturated = merit.objectiveWeight > 0 && newton.largestMultiplier() > T.cSat * merit.penalty;
      sinceRaise++;
      leastViolation = Math.min(leastViolation, violation);
      const settled = this.error <= Math.max(tolerance, T.cErr * merit.penalty);
      const fleeing = violation > T.cFlee * Math.max(leastViolation, T.cFleeMin);
      const gain = gains.length >= T.win ? gains.slice(-T.win).reduce((a, b) => a + b) : Infinity;
      const slow =
        gain < T.slow * merit.nu * (merit.sideCount + merit.count) &&
        merit.nu > T.slowNu &&
        violation < T.slowViol * merit.nu;
      if (
        saturated &&
        (settled ||
          fleeing ||
          sinceRaise > Math.min(T.cWait, T.cWaitGrow * Math.log10(merit.penalty / this.leastPenalty)))
      ) {
        if (merit.penalty >= T.cMax) return "infeasible";
        merit.penalty *= T.cGrow;
        if (T.nuUp && merit.nu * T.cGrow <= T.nuUp * merit.penalty * violation) merit.nu *= T.cGrow;
        sinceRaise = 0;
        leastViolation = violation;
        merit.measure(this.at);
        this.error = newton.linearise(this.at);
        recent.length = 0;
        gains = [];
      } else if (
        (this.error <= tolerance && taken >= T.minIts) ||
        (slow && !saturated) ||
        (merit.objectiveWeight === 0 && violation <= 1e-10)
      )
        return "converged";
      if (monitor.halt()) return "halted";
      if (taken >= budget) return "stalled";
      recent.push(this.at.merit);
      if (recent.length > T.nonmono + 1) recent.shift();
      const before = this.at.merit;
      const length = this.step(Math.max(...recent));
      if (length === 0) return "stalled";
      gains.push(Math.abs(before - this.at.merit));
      this.error = newton.linearise(this.at);
      if (T.debug)
        console.log(
          monitor.iterations,
          this.phase,
          `f ${this.at.objective.toExponential(4)} v ${merit.violation(this.at).toExponential(0)} e ${this.error.toExponential(0)} nu ${merit.nu.toExponential(0)} c ${merit.penalty.toExponential(0)} pi ${newton.largestMultiplier().toExponential(0)} a ${length.toExponential(0)}/${this.lineSearch.halvings} d ${largest(newton.d, this.at.x.length).toExponential(0)} sh ${this.projection.shift.toExponential(0)} x ${largest(this.at.x).toExponential(0)}`,
        );
      monitor.record({
        phase: this.phase,
        objective: this.at.objective,
        residual: merit.violation(this.at),
        optimality: this.error,
        mu: merit.count > merit.rowTerms ? merit.mu : 0,
        penalty: merit.penalty,
        step: length,
      });
      if (largest(this.at.x) > RUNAWAY) return "diverged";
      yield;
    }
  }

  /** A copy of the current point. */
  result(exit: Exit): Run & { readonly objective: number; readonly box: Box } {
    const { x, objective } = this.at;
    return {
      exit,
      x: x.slice(),
      multipliers: this.newton.multipliers.slice(),
      objective,
      box: this.merit.box,
    };
  }

  /** One iteration; returns its step length, or 0 if no δ gives a step. */
  private step(ceiling: number): number {
    const { newton, at, next, slopes } = this;
    const { functions } = this.program;
    const keep = Math.max(T.keepMin, Math.min(T.keep, this.merit.nu));
    for (let shift = this.shift; shift < 1e12; shift = Math.max(1e-4, 100 * this.projection.shift)) {
      if (!newton.factor(at, shift)) break;
      newton.direct(at);
      const length = this.lineSearch.search(at, next, keep, ceiling, newton.slope);
      if (length > 0 && slopes.evaluate(functions)) {
        newton.advance(at, next, length, keep);
        this.at = next;
        this.next = at;
        if (T.lm) {
          const used = this.projection.shift;
          const { halvings } = this.lineSearch;
          if (used > shift) this.decay = T.lmDecay;
          if (halvings >= T.lmHalv) {
            let dd = 0;
            for (let j = 0; j < at.x.length; j++) dd += newton.d[j] ** 2;
            this.shift = Math.max(used * T.lmUp, (T.lmEst * -newton.slope) / dd);
            this.decay = T.lmDecay;
          } else if (halvings > 0 && T.lmHold) this.shift = used;
          else {
            this.shift = this.decay > T.lmZero ? 0 : used / this.decay;
            this.decay *= T.lmAcc;
          }
        }
        return length;
      }
      at.evaluate(functions);
      slopes.evaluate(functions);
    }
    return 0;
  }
}
