import type { Monitor } from "../core/monitor";
import { inPhase } from "../core/profile";
import { type Steps, unlessInterrupted } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { RETAINED_BYTES } from "../wasm/arena";
import { Cone } from "./branches/cone";
import { CentralPath } from "./central-path";
import { Finisher, type PathEnd } from "./finish/finish";
import { branchBox, Identifier } from "./finish/identify";
import { WorkingSet } from "./finish/working-set";
import { FEASIBLE, Interior } from "./interior/interior";
import { capacityFor } from "./interior/newton";
import { StepRoom } from "./iterate";
import {
  type Exit,
  negligibleViolation,
  type PathStart,
  type Point,
  type Program,
  type Side,
} from "./program";
import { ProgramKkt } from "./kkt/program-kkt";
import { reachFrom } from "./reach";
import { LEAST_NU, Schedule } from "./schedule";
import { type Box, distance, pairGaps, pushInside } from "./sides";

/** The finishing steps are tried from this ν and these products y·w on. */
const FINISH_NU = 3e-3;
const FINISH_PRODUCT = 0.03;
/** Tries that fail may cost this many iterations, plus this share of the path's own. */
const FIRST_CREDIT = 3;
const CREDIT_SHARE = 0.25;
/** Steps that change the set more often than this were given a poor guess. They must then end with the right signs. */
const FEW_CHANGES = 5;
/** A product above this share of μ shows a pair that the objective presses against. The barrier alone leaves half. */
const PRESSED = 0.7;
/** From this μ on, a failed finish is followed by a run on its branch; the next when μ has fallen by this factor. */
const COMMIT_MU = 1e-6;
const COMMIT_FALL = 1e-3;
/** A run on one branch begins with this ν, since it begins near its end. */
const BRANCH_NU = 1e-6;
/** One beyond a point of inflection may have far to go, and gets this ν and this many iterations. */
const BEYOND_NU = 1e-2;
const BEYOND_STEPS = 100;
/** The search for a feasible point begins with this ν, divides it by this at each stage, and raises c alike up to a limit. */
const SEEK = { nu: 0.01, factor: 30, penalty: 1e6 };
/** A least violation is believed only if it held down to this ν. */
const CONVINCED_NU = 1e-6;
/** On a central path the finishing steps are tried at these μ. The side that falls faster is the one to hold. */
const CENTRAL_LEVELS = [1e-5, 1e-8, 1e-11, 1e-14];

const NO_GAPS = { product: 0, overlap: 0 };

/** The default method: follows ν and μ down to zero, and hands over to the finishing steps as soon as they work. */
export class Path {
  readonly finisher: Finisher;
  readonly room: StepRoom;
  /** That of the last run, kept for the next. */
  private interior: Interior | undefined;
  private spare: Path | undefined;

  constructor(
    readonly program: Program,
    readonly kkt: ProgramKkt = new ProgramKkt(program),
    private readonly isScout = false,
  ) {
    this.room = new StepRoom(program.functions);
    this.finisher = new Finisher(program, kkt, this.room);
  }

  /** See `reachFrom`. The point lasts until the next run. */
  reachFrom(start: Float64Array): Float64Array | undefined {
    return reachFrom(this.program, this.kkt, this.room, start);
  }

  /** A limit that ends a factorisation leaves the point as it was before that step. */
  follow(start: PathStart, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const interior = this.interiorFor(start.box);
    const stages = inPhase("iteration", this.stages(interior, start, tolerance, monitor));
    return unlessInterrupted(stages, () => interior.position("halted"));
  }

  private *stages(interior: Interior, start: PathStart, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const { program } = this;
    const { stage, newton } = interior;
    if (!interior.begin(start)) return interior.position("undefined");
    const identifier = new Identifier(program, interior);
    const schedule = new Schedule(newton.hasPairs, start.isPatient);
    for (let round = 0, credit = FIRST_CREDIT, commitMu = COMMIT_MU; ; round++) {
      const began = monitor.iterations;
      const exit = yield* interior.reach(monitor);
      const taken = monitor.iterations - began;
      const isNew = taken > 0 || round === 0;
      if (isNew) identifier.observe();
      // A relaxation may be unbounded where no branch is, so a runaway has to be repeated on one.
      if (exit === "diverged" && newton.hasPairs)
        return yield* this.again(start, identifier.branch(), tolerance, monitor);
      if (exit === "halted" || exit === "diverged") return interior.position(exit);
      if (isLost(interior, start, exit)) return interior.position("stalled");

      const gaps = newton.hasPairs ? pairGaps(program, interior.at.x) : NO_GAPS;
      const isLast = exit !== "converged" || schedule.isLast(stage, gaps);
      const commits = newton.hasPairs && (isLast || stage.mu <= commitMu);
      credit += CREDIT_SHARE * taken;
      const isDue = isNew && credit > 0 && Math.min(gaps.product, stage.mu) <= FINISH_PRODUCT;
      if (stage.nu <= FINISH_NU && (isLast || commits || isDue)) {
        const isSlack = gaps.product < PRESSED * stage.mu;
        const end = yield* this.conclude(identifier, exit, commits, isLast, tolerance, monitor);
        if (end) return { ...end, isSlack };
        credit -= monitor.iterations - began - taken;
        if (commits) commitMu = COMMIT_FALL * stage.mu;
        interior.resume();
      } else if (isLast) return interior.position(exit);

      const { nu, mu } = schedule.after(stage, gaps, taken);
      interior.tighten(nu, mu);
    }
  }

  /** The solution of an equilibrium at the end of its central path from x, or undefined if that path is lost. */
  *followCentral(x: Float64Array, tolerance: number, monitor: Monitor): Steps<PathEnd | undefined> {
    const { program } = this;
    const { n, m } = program.functions;
    const path = new CentralPath(program, this.kkt, x);
    for (const level of CENTRAL_LEVELS) {
      if (!(yield* inPhase("iteration", path.descendTo(level, monitor)))) break;
      const { at, last } = path;
      const fall = (side: Side): number => distance(program, at.x, side) / distance(program, last.x, side);
      const box = branchBox(program, (p) => fall(program.ySide[p]) < fall(program.wSide[p]));
      const set = new WorkingSet(program, box, new Int8Array(n + m), true);
      const end = yield* this.finisher.finish(
        { x: at.x, multipliers: new Float64Array(m) },
        set,
        tolerance,
        monitor,
      );
      if (end) return end;
    }
    return undefined;
  }

  /** Solves the smooth problem of one branch, from a point near it. */
  onBranch(near: Point, box: Box, tolerance: number, monitor: Monitor, isTentative = false): Steps<PathEnd> {
    const x = near.x.slice();
    pushInside(box, x, BRANCH_NU);
    const start = {
      phase: "branch",
      x,
      multipliers: near.multipliers,
      box,
      nu: BRANCH_NU,
      mu: 0,
      isTentative,
    };
    return this.follow({ ...start, pairs: "ignored" }, tolerance, monitor);
  }

  /** Minimises the squares of the rows' violations. Ends "converged" at a feasible point, and "infeasible" at a local least. */
  *seekFeasibility(x: Float64Array, monitor: Monitor): Steps<PathEnd> {
    const interior = this.interiorFor(this.program);
    const { stage } = interior;
    const start = { phase: "restore", x, box: this.program, nu: SEEK.nu, mu: 0, ignoresObjective: true };
    if (!interior.begin({ ...start, pairs: "ignored" })) return interior.position("undefined");
    interior.restore();
    for (;;) {
      const exit = yield* inPhase("iteration", interior.centre(monitor));
      const { violation } = interior;
      if (violation <= FEASIBLE) return interior.position("converged");
      if (exit === "halted" || exit === "diverged") return interior.position(exit);
      if (exit !== "converged" || stage.nu <= LEAST_NU) {
        if (violation <= 100 * FEASIBLE) return interior.position("converged");
        return interior.position(stage.nu <= CONVINCED_NU ? "infeasible" : "stalled");
      }
      const penalty = Math.min(SEEK.penalty, SEEK.factor * stage.penalty);
      interior.tighten(Math.max(LEAST_NU, stage.nu / SEEK.factor), 0, penalty);
    }
  }

  /** The vectors of a large model are not kept: they take a sixth of its memory, and far less of its time. */
  private interiorFor(box: Box): Interior {
    const { program, kkt } = this;
    const capacity = capacityFor(program, box);
    if (this.interior?.newton.hasRoomFor(capacity)) return this.interior;
    const interior = new Interior(program, kkt, capacity);
    if (interior.newton.bytes <= RETAINED_BYTES) this.interior = interior;
    return interior;
  }

  /**
   * Tries the finishing steps on the branch that the path points to, and if it `commits`, a run on that branch: where
   * multipliers are not unique the steps may cycle, and a run does not. Undefined if the path is to go on.
   */
  private *conclude(
    identifier: Identifier,
    exit: Exit,
    commits: boolean,
    isLast: boolean,
    tolerance: number,
    monitor: Monitor,
  ): Steps<PathEnd | undefined> {
    const { program } = this;
    const { interior } = identifier;
    const { hasPairs } = interior.newton;
    const here = interior.position(exit);
    const box = hasPairs ? identifier.branch() : here.box;
    const set = new WorkingSet(program, box, identifier.activeSet(), hasPairs);
    const finished = yield* inPhase("finishing", this.finisher.finish(here, set, tolerance, monitor));
    const isDoubtful = hasPairs && !commits && !program.isFlat && set.changes > FEW_CHANGES;
    if (finished && isDoubtful && new Cone(program, finished, this.room).hasWrongSign(TOLERANCE))
      return undefined;
    if (finished?.isSingular && !program.isFlat && !this.isScout)
      return yield* this.beyond(here, finished, tolerance, monitor);
    // Along a flat way down, one finishing step can go so far that rounding excuses any error.
    if (finished) return interior.hasRunAway(finished.x) ? { ...finished, exit: "diverged" } : finished;
    if (!commits) return isLast ? here : undefined;
    const end = yield* this.scout.onBranch(here, box, tolerance, monitor, !isLast);
    const holds = end.exit === "converged" && (end.exact || end.violation <= negligibleViolation(program));
    if (holds) return end;
    return isLast ? (end.exit === "undefined" ? here : end) : undefined;
  }

  /** Tries a branch while this path keeps its place. */
  private get scout(): Path {
    return (this.spare ??= new Path(this.program, this.kkt, true));
  }

  /** Newton's steps cannot pass a point of inflection. This goes on from as far beyond `end` as they began before it. */
  private *beyond(from: Point, end: PathEnd, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = end.x.map((value, j) => 2 * value - from.x[j]);
    pushInside(end.box, x, BEYOND_NU);
    const start = {
      phase: "branch",
      x,
      box: end.box,
      nu: BEYOND_NU,
      mu: 0,
      deadline: monitor.iterations + BEYOND_STEPS,
    };
    const next = yield* this.scout.follow({ ...start, pairs: "ignored" }, tolerance, monitor);
    const isBetter = next.objective < end.objective - TOLERANCE * Math.max(1, Math.abs(end.objective));
    return isBetter && (next.exit === "converged" || next.exit === "diverged") ? next : end;
  }

  private again(start: PathStart, box: Box, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = start.x.slice();
    pushInside(box, x, 0);
    return this.follow({ ...start, phase: "branch", x, box, pairs: "ignored" }, tolerance, monitor);
  }
}

/** Whether a path that is allowed to give up should. */
function isLost(interior: Interior, { cutoff, isTentative }: PathStart, exit: Exit): boolean {
  if (exit !== "converged") return cutoff !== undefined || isTentative === true;
  return cutoff !== undefined && interior.lowerBound > cutoff;
}
