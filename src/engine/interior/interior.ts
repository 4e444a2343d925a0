import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import type { Capacity, Stage, Trial } from "../portable/state";
import { isFarOut } from "../portable/steps";
import { type Exit, negligibleViolation, type PathStart, type Position, type Program } from "../program";
import type { ProgramKkt } from "../kkt/program-kkt";
import type { Box } from "../sides";
import { PredictorCorrector } from "./central-path";
import { LineSearch } from "./line-search";
import { Newton } from "./newton";
import { BARRIER, INTERIOR, PENALTY, RESTORATION, SCHEDULE } from "../settings";

const UNCENTRED = { violation: Infinity, penalty: 0 };

/**
 * A primal-dual interior-point method with a filter line search (Wächter and Biegler, 2006). It solves one Stage at a
 * time: the barrier subproblem for given ν, μ and c. A point that solves it is called centred.
 */
export class InteriorPoint {
  readonly stage: Stage;
  readonly newton: Newton;
  at: Trial;
  /** The point before `at`, until a step makes it the next. */
  next: Trial;
  private box: Box;
  private readonly lineSearch: LineSearch;
  /** Takes the place of the line search on a central path. */
  central: PredictorCorrector | undefined = undefined;
  private start: Pick<PathStart, "phase" | "deadline" | "isTentative"> = { phase: "" };
  private horizon: number = BARRIER.diverged;
  /** The largest multiplier that the next restoration allows. */
  private cap: number = RESTORATION.firstCap;
  private error = 0;
  /** The length of the last step, what it gained in the present merit, and how many in a row gained little. */
  private length = 1;
  private gain = Infinity;
  private slowSteps = 0;
  /** The violation and c at the last centred point at which c had risen. */
  private last = UNCENTRED;

  constructor(
    private readonly program: Program,
    private readonly kkt: ProgramKkt,
    capacity?: Capacity,
  ) {
    this.newton = new Newton(program, kkt, capacity);
    this.lineSearch = new LineSearch(this.newton);
    this.stage = this.newton.stage;
    this.at = this.newton.state.firstTrial;
    this.next = this.newton.state.secondTrial;
    this.box = program;
  }

  /** The largest violation of a row or a pair at the current point. */
  get violation(): number {
    return this.newton.code.violation(this.stage, this.at);
  }

  /** At a centred point: a local lower bound on the objective of every later stage, from the duality gap. */
  get lowerBound(): number {
    return this.newton.code.lowerBound(this.stage, this.at);
  }

  /** False if a function or a derivative is undefined at the start. */
  begin(start: PathStart): boolean {
    const { stage, at, newton } = this;
    const { code, state } = newton;
    this.start = start;
    this.box = start.box;
    this.central = start.pairs === "central" ? new PredictorCorrector(newton) : undefined;
    this.cap = RESTORATION.firstCap;
    this.length = 1;
    this.last = UNCENTRED;
    this.kkt.reset();
    state.pi.rows.fill(0);
    newton.arrange(start.box, start.pairs);
    stage.objectiveWeight = start.ignoresObjective ? 0 : 1;
    this.tighten(start.nu, start.mu);
    at.x.set(start.x);
    if (!this.resume()) return false;
    code.findTerms(stage, at);
    const reach = Math.max(largest(at.x), largest(at.terms, 0, stage.rowTerms));
    this.horizon = Math.max(BARRIER.diverged, INTERIOR.beyondData * reach);
    if (start.adapts) this.adaptBarrier();
    const slack = start.multipliers ? stage.nu : Math.min(SCHEDULE.firstSlack, Math.sqrt(stage.nu));
    code.beginSlacks(stage, at, slack);
    this.lineSearch.filter.begin(at);
    if (start.multipliers) state.pi.rows.set(start.multipliers);
    code.beginMultipliers(state, at, start.multipliers !== undefined);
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

  /** Solves the stage. If ν had to rise or c to fall on the way, they are brought back. */
  *solveStage(monitor: Monitor): Steps<Exit> {
    const { stage } = this;
    const { nu, penalty } = stage;
    for (const last = monitor.iterations + INTERIOR.mostIterations; monitor.iterations <= last;) {
      const exit = yield* this.centre(monitor);
      if (exit !== "converged") return exit;
      if (this.isInfeasible()) return "infeasible";
      if (stage.nu <= nu && stage.penalty >= penalty) return exit;
      this.tighten(
        Math.max(nu, stage.nu / RESTORATION.nuRise),
        stage.mu,
        Math.min(penalty, RESTORATION.penaltyGrowth * stage.penalty),
      );
    }
    return "stalled";
  }

  /** Iterates until the point is centred, for whatever ν and c that takes. A central path goes on until μ is below `level`. */
  *centre(monitor: Monitor, level = 0): Steps<Exit> {
    const { stage, start, central } = this;
    const isDone = (taken: number): boolean =>
      central ? taken > 0 && central.error(this.at) <= level : this.isCentred();
    this.refresh();
    for (let taken = 0, short = 0, jammed = 0; !isDone(taken); taken++) {
      if (monitor.halt()) return "halted";
      if (taken >= INTERIOR.mostIterations || monitor.iterations >= (start.deadline ?? Infinity))
        return "stalled";
      if (jammed >= RESTORATION.jammedSteps || !this.step()) {
        if (start.isTentative || this.cap > RESTORATION.mostCap) return "stalled";
        this.restore();
        if (!this.step()) return "stalled";
        jammed = 0;
      }
      const { length, at } = this;
      jammed = length < RESTORATION.jammedStep && at.infeasibility > stage.nu ? jammed + 1 : 0;
      const { halvings, dualLength } = this.lineSearch;
      short =
        Math.min(length, this.newton.isExact ? dualLength : 1) < RESTORATION.shortStep && halvings === 0
          ? short + 1
          : 0;
      if (!central && short >= RESTORATION.shortSteps && this.raiseBarrier()) short = jammed = 0;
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

  /**
   * Feasibility restoration: the elastic variables take up all the infeasibility, at a c and ν that suit its size.
   * The next direction is then one of descent for the merit.
   */
  restore(): void {
    const { stage, at } = this;
    const { code, state } = this.newton;
    stage.penalty = Math.min(stage.penalty, this.cap / this.violation);
    this.cap *= RESTORATION.capGrowth;
    this.last = UNCENTRED;
    const squares = code.squaredViolation(stage, at);
    stage.nu = Math.max(
      stage.nu,
      Math.min(RESTORATION.nuRise ** 2 * stage.nu, (stage.penalty * squares) / stage.size),
    );
    code.absorb(stage, at);
    code.resetMultipliers(state, at);
    this.kkt.reset();
    this.refresh();
  }

  /** A copy of the current point. */
  position(exit: Exit): Position {
    const { x, objective } = this.at;
    return {
      exit,
      x: x.slice(),
      multipliers: this.newton.state.pi.rows.slice(),
      objective,
      violation: this.violation,
      box: this.box,
    };
  }

  hasRunAway(x: Float64Array): boolean {
    return isFarOut(this.box.lower, this.box.upper, x, this.horizon);
  }

  /** One iteration; false if it finds no step. */
  private step(): boolean {
    const { newton, at, next, stage, lineSearch } = this;
    const margin = Math.max(BARRIER.leastMargin, Math.min(BARRIER.mostMargin, stage.nu));
    const length =
      this.central?.search(at, next) ?? (newton.factor(at) ? lineSearch.search(at, next, margin) : 0);
    if (length === 0 || !newton.differentiate(next)) {
      this.resume();
      return false;
    }
    this.at = next;
    this.next = at;
    this.length = length;
    if (this.central) return true;
    newton.code.advance(newton.state, next, lineSearch.taken, length, margin);
    this.gain = Math.abs(at.merit - next.merit);
    const slow = (newton.isExact ? 1 : INTERIOR.slowIfShifted) * stage.nu * stage.size;
    // A projected step gains little however far the centre is.
    const isWhole = length >= BARRIER.longStep && !lineSearch.isProjected;
    this.slowSteps = isWhole && this.gain < slow ? this.slowSteps + 1 : 0;
    this.error = newton.code.linearise(newton.state, next);
    return true;
  }

  /** Measures the current point anew, after a change of c, ν or μ. */
  private refresh(): void {
    this.lineSearch.filter.clear();
    this.gain = Infinity;
    this.slowSteps = 0;
    const { code, state } = this.newton;
    code.measure(this.stage, this.at);
    this.error = code.linearise(state, this.at);
  }

  /** Scales the first ν and μ to the size of the model and to the violation of its start. */
  private adaptBarrier(): void {
    const { stage } = this;
    const violation = this.newton.code.totalViolation(stage, this.at, SCHEDULE.slightViolation);
    const nu = Math.min(
      SCHEDULE.mostFirstNu,
      (Math.min(SCHEDULE.firstGap, stage.nu * stage.size) + violation) / stage.size,
    );
    this.tighten(nu, (stage.mu * nu) / stage.nu);
  }

  /**
   * Raises ν to the multiplier-weighted infeasibility, or to the gain still expected, to free iterates that are
   * pressed against their bounds. False if that would not double it.
   */
  private raiseBarrier(): boolean {
    const { stage } = this;
    const toCome = this.newton.isExact ? (RESTORATION.stepsToCome * this.gain) / stage.size : 0;
    const nu = Math.min(RESTORATION.nuRise * stage.nu, Math.max(toCome, this.weightedInfeasibility));
    if (nu <= 2 * stage.nu) return false;
    stage.nu = nu;
    this.refresh();
    return true;
  }

  private get weightedInfeasibility(): number {
    return this.newton.code.weightedInfeasibility(this.newton.state, this.at);
  }

  private isCentred(): boolean {
    const { stage, error } = this;
    const { nu } = stage;
    if (
      (error <= BARRIER.leastError && this.gain < Infinity) ||
      (stage.objectiveWeight === 0 && this.violation <= INTERIOR.feasible)
    )
      return true;
    if (this.length < BARRIER.longStep) return error <= nu * Math.min(1, BARRIER.leastMargin / nu);
    if (error <= BARRIER.errorOverNu * nu || this.slowSteps >= INTERIOR.mostSlowSteps) return true;
    const isSlow = this.slowSteps > 0;
    return (
      isSlow &&
      nu > INTERIOR.exactNu &&
      this.newton.state.equations.primalError < BARRIER.errorOverNu * nu &&
      this.weightedInfeasibility < nu
    );
  }

  /** Whether the violation has stopped falling although c has risen, which shows local infeasibility. */
  private isInfeasible(): boolean {
    const { penalty } = this.stage;
    if (penalty <= this.last.penalty) return false;
    const { violation } = this;
    const stays = violation > Math.max(0.5 * this.last.violation, negligibleViolation(this.program));
    this.last = { violation, penalty };
    return stays && (this.start.isTentative === true || violation * penalty > PENALTY.infeasibleMultiplier);
  }
}

function penaltyFor(nu: number): number {
  return Math.min(PENALTY.most, (PENALTY.timesNu / nu) * Math.max(1, Math.sqrt(PENALTY.steeperBelow / nu)));
}
