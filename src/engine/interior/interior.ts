import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import type { Capacity, Stage, Trial } from "../portable/parts";
import { isFarOut } from "../portable/steps";
import { type Exit, negligibleViolation, type PathStart, type Position, type Program } from "../program";
import type { ProgramKkt } from "../kkt/program-kkt";
import type { Box } from "../sides";
import { LineSearch } from "./line-search";
import { Newton } from "./newton";

/** c is this over ν. The excess π/c then falls with ν, and multipliers stay bounded where the rows leave no interior. */
const STIFFNESS = 1e3;
/** Below this ν, c rises faster still, so that even large multipliers leave no excess at the end. */
const STIFFER_NU = 1e-6;
/** With a larger c, the D of a redundant equality is lost in rounding. */
const MAX_PENALTY = 1e17;
/** A point is centred when its optimality error is below this many times ν, or below what rounding allows. */
const CENTRED = 10;
const LEAST_ERROR = 1e-9;
/** Or when a step gains less than the barrier costs anyway; near a saddle steps are short, so an inexact one must gain far less. */
const SLOW = 1;
const SLOW_IF_INEXACT = 0.005;
/** After this many such steps in a row the point is as good as it gets, whatever its error. */
const CRAWL = 15;
/** Otherwise either is believed only after a step of this length. */
const LONG_STEP = 0.5;
/** Below this ν the point may be the answer, so only a small error will do. */
const EXACT_NU = 1e-10;
/** Iterations for one value of ν, and for bringing back a ν that had to rise. What takes longer is not going to succeed. */
const BUDGET = 300;
/** A step leaves this share of the way to a bound; the share follows ν, for fast convergence at the end. */
const MOST_KEPT = 0.05;
const LEAST_KEPT = 1e-3;
/** This many steps in a row, each cut this short by a bound, show a ν too small for the mismatch. */
const SHORT_STEPS = 2;
const SHORT_STEP = 0.2;
/** In a convex model they also show a merit that has at least this many such gains still to make. */
const STEPS_TO_COME = 10;
/** ν rises by at most this factor at a time, and returns by the same. */
const NU_RISE = 10;
/** This many steps in a row, each this short, show linear models of the rows that cannot all be met. */
const JAM_STEPS = 5;
const JAM_STEP = 0.05;
/** A restoration lowers c until no multiplier exceeds a price, which rises each time so that they cannot cycle. */
const FIRST_PRICE = 100;
const PRICE_GROWTH = 3;
const MAX_PRICE = 1e8;
/** A violation that does not halve when c rises, at a multiplier above this, cannot be removed from here. */
const STUCK_PRICE = 1e8;
/** After a restoration c returns by this factor at a time. */
const PENALTY_GROWTH = 30;
/** If a restored point still gives no step, δ grows at this rate, between these limits. */
const RETRY_SHIFT = { least: 1e-4, growth: 100, most: 1e12 };
/** For an automatic start: ν times the barrier's size is about this budget, plus the start's total violation. */
const BARRIER_BUDGET = 10;
const LARGEST_NU = 1;
/** Moving a start inside its bounds violates the rows by less than this, and many such say little about its distance. */
const SLIGHT_VIOLATION = 0.1;
/** The slack of a cold start is at least √ν, up to this. */
const FIRST_SLACK = 0.1;
/** Iterates are running away beyond this size, and this far beyond the start and its distance from any row's bound. */
const RUNAWAY = 1e12;
const BEYOND_DATA = 1e3;
/** A violation of the scaled rows that counts as none. */
export const FEASIBLE = 1e-9;

const UNCENTRED = { violation: Infinity, penalty: 0 };

/** The weighted projection: Newton steps on a penalty with a barrier, for one value of ν and μ at a time. */
export class Interior {
  readonly stage: Stage;
  readonly newton: Newton;
  at: Trial;
  private next: Trial;
  private box: Box;
  private readonly lineSearch: LineSearch;
  private start: Pick<PathStart, "phase" | "deadline" | "isTentative"> = { phase: "" };
  private horizon = RUNAWAY;
  private price = FIRST_PRICE;
  private error = 0;
  /** The length of the last step, what it gained in the present merit, and how many in a row gained little. */
  private length = 1;
  private gain = Infinity;
  private slowSteps = 0;
  /** As of the last centred point at which c had risen. */
  private last = UNCENTRED;

  constructor(
    private readonly program: Program,
    private readonly kkt: ProgramKkt,
    capacity?: Capacity,
  ) {
    this.newton = new Newton(program, kkt, capacity);
    this.lineSearch = new LineSearch(this.newton);
    this.stage = this.newton.stage;
    this.at = this.newton.parts.firstTrial;
    this.next = this.newton.parts.secondTrial;
    this.box = program;
  }

  /** The largest violation of a row or a pair at the current point. */
  get violation(): number {
    return this.newton.code.violation(this.stage, this.at);
  }

  /** At a centred point: the least objective that any tighter stage has nearby. */
  get lowerBound(): number {
    return this.newton.code.lowerBound(this.stage, this.at);
  }

  /** False if a function or a derivative is undefined at the start. */
  begin(start: PathStart): boolean {
    const { stage, at, newton } = this;
    const { code, parts } = newton;
    this.start = start;
    this.box = start.box;
    this.price = FIRST_PRICE;
    this.length = 1;
    this.last = UNCENTRED;
    this.kkt.reset();
    parts.pi.rows.fill(0);
    newton.arrange(start.box, start.pairs);
    stage.objectiveWeight = start.ignoresObjective ? 0 : 1;
    this.tighten(start.nu, start.mu);
    at.x.set(start.x);
    if (!this.resume()) return false;
    code.findTerms(stage, at);
    const reach = Math.max(largest(at.x), largest(at.terms, 0, stage.rowTerms));
    this.horizon = Math.max(RUNAWAY, BEYOND_DATA * reach);
    if (start.adapts) this.adaptBarrier();
    const slack = start.multipliers ? stage.nu : Math.min(FIRST_SLACK, Math.sqrt(stage.nu));
    code.beginSlacks(stage, at, slack);
    this.lineSearch.filter.begin(at);
    if (start.multipliers) parts.pi.rows.set(start.multipliers);
    code.beginMultipliers(parts, at, start.multipliers !== undefined);
    return true;
  }

  /** Evaluates the functions at the current point again, after something else has used them. */
  resume(): boolean {
    return this.newton.evaluate(this.at) && this.newton.differentiate(this.at);
  }

  /** Sets the stage that is to be reached next. */
  tighten(nu: number, mu: number, penalty: number = penaltyFor(nu)): void {
    this.stage.nu = nu;
    this.stage.mu = mu;
    this.stage.penalty = penalty;
  }

  /** Reaches the centre of the stage. If ν had to rise or c to fall on the way, they are brought back. */
  *reach(monitor: Monitor): Steps<Exit> {
    const { stage } = this;
    const { nu, penalty } = stage;
    for (const last = monitor.iterations + BUDGET; monitor.iterations <= last;) {
      const exit = yield* this.centre(monitor);
      if (exit !== "converged") return exit;
      if (this.isStuck()) return "infeasible";
      if (stage.nu <= nu && stage.penalty >= penalty) return exit;
      this.tighten(
        Math.max(nu, stage.nu / NU_RISE),
        stage.mu,
        Math.min(penalty, PENALTY_GROWTH * stage.penalty),
      );
    }
    return "stalled";
  }

  /** Iterates until the point is centred, for whatever ν and c it takes to get there. */
  *centre(monitor: Monitor): Steps<Exit> {
    const { stage, start } = this;
    this.refresh();
    for (let taken = 0, short = 0, jammed = 0; !this.isCentred(); taken++) {
      if (monitor.halt()) return "halted";
      if (taken >= BUDGET || monitor.iterations >= (start.deadline ?? Infinity)) return "stalled";
      if (jammed >= JAM_STEPS || !this.step(0)) {
        if (start.isTentative || this.price > MAX_PRICE || !this.stepRestored()) return "stalled";
        jammed = 0;
      }
      const { length, at } = this;
      jammed = length < JAM_STEP && at.mismatch > stage.nu ? jammed + 1 : 0;
      const { halvings, dualLength } = this.lineSearch;
      short =
        Math.min(length, this.newton.isExact ? dualLength : 1) < SHORT_STEP && halvings === 0 ? short + 1 : 0;
      if (short >= SHORT_STEPS && this.loosen()) short = jammed = 0;
      monitor.record({
        phase: start.phase,
        objective: at.objective,
        residual: this.violation,
        optimality: this.error,
        mu: this.newton.hasPairs ? stage.mu : 0,
        penalty: stage.penalty,
        step: length,
      });
      if (this.newton.code.isBeyond(stage, at, this.horizon)) return "diverged";
      yield;
    }
    return "converged";
  }

  /** Turns all mismatch into excess, at a c and ν that suit its size. The next direction is then one of descent. */
  restore(): void {
    const { stage, at } = this;
    const { code, parts } = this.newton;
    stage.penalty = Math.min(stage.penalty, this.price / this.violation);
    this.price *= PRICE_GROWTH;
    this.last = UNCENTRED;
    const squares = code.squaredViolation(stage, at);
    stage.nu = Math.max(stage.nu, Math.min(NU_RISE ** 2 * stage.nu, (stage.penalty * squares) / stage.size));
    code.absorb(stage, at);
    code.resetMultipliers(parts, at);
    this.kkt.reset();
    this.refresh();
  }

  /** A copy of the current point. */
  position(exit: Exit): Position {
    const { x, objective } = this.at;
    return {
      exit,
      x: x.slice(),
      multipliers: this.newton.parts.pi.rows.slice(),
      objective,
      violation: this.violation,
      box: this.box,
    };
  }

  hasRunAway(x: Float64Array): boolean {
    return isFarOut(this.box.lower, this.box.upper, x, this.horizon);
  }

  /** One iteration with δ ≥ `shift`; false if it finds no step. */
  private step(shift: number): boolean {
    const { newton, at, next, stage, lineSearch } = this;
    const keep = Math.max(LEAST_KEPT, Math.min(MOST_KEPT, stage.nu));
    const length = newton.factor(at, shift) ? lineSearch.search(at, next, keep) : 0;
    if (length === 0 || !newton.differentiate(next)) {
      this.resume();
      return false;
    }
    newton.code.advance(newton.parts, next, lineSearch.taken, length, keep);
    this.at = next;
    this.next = at;
    this.length = length;
    this.gain = Math.abs(at.merit - next.merit);
    const slow = (newton.isExact ? SLOW : SLOW_IF_INEXACT) * stage.nu * stage.size;
    // A step that left some unknowns behind gains little however far the centre is.
    const isWhole = length >= LONG_STEP && !lineSearch.isHeldBack;
    this.slowSteps = isWhole && this.gain < slow ? this.slowSteps + 1 : 0;
    this.error = newton.code.linearise(newton.parts, next);
    return true;
  }

  private stepRestored(): boolean {
    const { least, growth, most } = RETRY_SHIFT;
    this.restore();
    for (let shift = 0; shift < most; shift = Math.max(least, growth * this.kkt.shift))
      if (this.step(shift)) return true;
    return false;
  }

  /** Measures the current point anew, after a change of c, ν or μ. */
  private refresh(): void {
    this.lineSearch.filter.clear();
    this.gain = Infinity;
    this.slowSteps = 0;
    const { code, parts } = this.newton;
    code.measure(this.stage, this.at);
    this.error = code.linearise(parts, this.at);
  }

  /** On a large model a fixed ν drowns the objective, and its centre is a hard problem of no interest. */
  private adaptBarrier(): void {
    const { stage } = this;
    const violation = this.newton.code.totalViolation(stage, this.at, SLIGHT_VIOLATION);
    const nu = Math.min(
      LARGEST_NU,
      (Math.min(BARRIER_BUDGET, stage.nu * stage.size) + violation) / stage.size,
    );
    this.tighten(nu, (stage.mu * nu) / stage.nu);
  }

  /** Raises ν towards what the mismatch or the way still to go is worth, to free iterates that are pressed against bounds. */
  private loosen(): boolean {
    const { stage } = this;
    const toCome = this.newton.isExact ? (STEPS_TO_COME * this.gain) / stage.size : 0;
    const nu = Math.min(NU_RISE * stage.nu, Math.max(toCome, this.worthOfMismatch));
    if (nu <= 2 * stage.nu) return false;
    stage.nu = nu;
    this.refresh();
    return true;
  }

  private get worthOfMismatch(): number {
    return this.newton.code.worthOfMismatch(this.newton.parts, this.at);
  }

  private isCentred(): boolean {
    const { stage, error } = this;
    const { nu } = stage;
    if (
      (error <= LEAST_ERROR && this.gain < Infinity) ||
      (stage.objectiveWeight === 0 && this.violation <= FEASIBLE)
    )
      return true;
    if (this.length < LONG_STEP) return error <= nu * Math.min(1, LEAST_KEPT / nu);
    if (error <= CENTRED * nu || this.slowSteps >= CRAWL) return true;
    const isSlow = this.slowSteps > 0;
    return (
      isSlow &&
      nu > EXACT_NU &&
      this.newton.parts.equations.primalError < CENTRED * nu &&
      this.worthOfMismatch < nu
    );
  }

  /** Whether the violation has stopped falling from one centred point to the next, although it costs dearly. */
  private isStuck(): boolean {
    const { penalty } = this.stage;
    if (penalty <= this.last.penalty) return false;
    const { violation } = this;
    const stays = violation > Math.max(0.5 * this.last.violation, negligibleViolation(this.program));
    this.last = { violation, penalty };
    return stays && (this.start.isTentative === true || violation * penalty > STUCK_PRICE);
  }
}

function penaltyFor(nu: number): number {
  return Math.min(MAX_PENALTY, (STIFFNESS / nu) * Math.max(1, Math.sqrt(STIFFER_NU / nu)));
}
