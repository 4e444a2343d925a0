import { merged } from "../core/merged";
import type { Monitor } from "../core/monitor";
import { inPhase } from "../core/profile";
import { type Steps, unlessInterrupted } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { RETAINED_BYTES } from "../wasm/arena";
import { followArc } from "./arc/arc";
import { TangentCone } from "./branches/cone";
import { Finisher, type PathEnd } from "./finish/finish";
import { activeSetAt, branchBox, Identifier, nearestBranch } from "./finish/identify";
import { WorkingSet } from "./finish/working-set";
import { InteriorPoint } from "./interior/interior";
import { capacityFor } from "./interior/newton";
import { NewtonVectors } from "./iterate";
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
import { Schedule } from "./schedule";
import { type Box, distance, pairGaps, pushInside } from "./sides";
import { BRANCH, CENTRAL, FINISH, INTERIOR, RESTORATION, SCHEDULE } from "./settings";

const NO_GAPS = { product: 0, overlap: 0 };

/**
 * The default method: a Scholtes relaxation yw ≤ μ inside an interior-point method. A path lowers ν and μ stage by
 * stage, and hands over to the finishing steps as soon as they converge.
 */
export class Path {
  readonly finisher: Finisher;
  readonly room: NewtonVectors;
  /** The vectors of the last run, kept for the next. */
  private interior: InteriorPoint | undefined;
  private spare: Path | undefined;

  constructor(
    readonly program: Program,
    readonly kkt: ProgramKkt = new ProgramKkt(program),
    private readonly isBranchPath = false,
  ) {
    this.room = new NewtonVectors(program.functions);
    this.finisher = new Finisher(program, kkt, this.room);
  }

  /** See `reachFrom`. The point lasts until the next run. */
  reachFrom(start: Float64Array): Float64Array | undefined {
    return reachFrom(this.program, this.kkt, this.room, start);
  }

  /** Runs one path. If a limit interrupts a factorisation, it ends at the point before that step. */
  follow(start: PathStart, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const interior = this.interiorFor(start.box);
    const stages = inPhase("iteration", this.stages(interior, start, tolerance, monitor));
    return unlessInterrupted(stages, () => interior.position("halted"));
  }

  private *stages(
    interior: InteriorPoint,
    start: PathStart,
    tolerance: number,
    monitor: Monitor,
  ): Steps<PathEnd> {
    const { program } = this;
    const { stage, newton } = interior;
    if (!interior.begin(start)) return interior.position("undefined");
    const identifier = new Identifier(program, interior);
    const schedule = new Schedule(newton.hasPairs, start.isPatient);
    for (let round = 0, allowance = FINISH.freeIterations, commitMu = BRANCH.fromMu; ; round++) {
      const began = monitor.iterations;
      const exit = yield* interior.solveStage(monitor);
      const taken = monitor.iterations - began;
      const isNew = taken > 0 || round === 0;
      if (isNew) identifier.observe();
      // A relaxation may be unbounded where no branch is, so a path that diverges is repeated on one branch.
      if (exit === "diverged" && newton.hasPairs)
        return yield* this.again(start, identifier.branch(), tolerance, monitor);
      if (exit === "halted" || exit === "diverged") return interior.position(exit);
      if (isLost(interior, start, exit)) return interior.position("stalled");

      const gaps = newton.hasPairs ? pairGaps(program, interior.at.x) : NO_GAPS;
      const isLast = exit !== "converged" || schedule.isLast(stage, gaps);
      const commits = newton.hasPairs && (isLast || stage.mu <= commitMu);
      allowance += FINISH.iterationShare * taken;
      const isDue = isNew && allowance > 0 && Math.min(gaps.product, stage.mu) <= FINISH.fromProduct;
      if (stage.nu <= FINISH.fromNu && (isLast || commits || isDue)) {
        const isSlack = gaps.product < BRANCH.activeProduct * stage.mu;
        const end = yield* this.conclude(identifier, exit, commits, isLast, tolerance, monitor);
        if (end) return merged(end, { isSlack });
        allowance -= monitor.iterations - began - taken;
        if (commits) commitMu = BRANCH.muFall * stage.mu;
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
    const interior = this.interiorFor(program);
    const deadline = monitor.iterations + CENTRAL.mostSteps;
    const start = { phase: "path", x, box: program, nu: 1, mu: 1, deadline, isTentative: true };
    if (!interior.begin({ ...start, pairs: "central" })) return undefined;
    for (const level of CENTRAL.levels) {
      const exit = yield* inPhase("iteration", interior.centre(monitor, level));
      const isFold = exit === "stalled" && level === CENTRAL.levels[0];
      if (isFold) return yield* this.followFolds(interior.central?.wideStart ?? x, tolerance, monitor);
      if (exit !== "converged") break;
      // Of the two sides of a pair, the one that fell faster in the last step is held at zero.
      const { at, next: last } = interior;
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
      interior.resume();
    }
    return undefined;
  }

  /**
   * Follows the central path of a square equilibrium through x by its arc length. Unless the pairs are monotone, as
   * those of risk-averse players are not, the path may fold back, and then no step that lowers μ stays on it.
   */
  *followFolds(x: Float64Array, tolerance: number, monitor: Monitor): Steps<PathEnd | undefined> {
    const { program } = this;
    const end = yield* followArc(program, x, monitor);
    if (!end) return undefined;
    const point = { x: end, multipliers: new Float64Array(program.functions.m) };
    const set = new WorkingSet(program, nearestBranch(program, end), activeSetAt(program, point), true);
    const finished = yield* this.finisher.finish(point, set, tolerance, monitor);
    return finished ?? { ...point, exit: "converged", objective: 0, violation: 0, box: program };
  }

  /** Solves the smooth problem of one branch, from a point near it. */
  onBranch(near: Point, box: Box, tolerance: number, monitor: Monitor, isTentative = false): Steps<PathEnd> {
    const x = near.x.slice();
    pushInside(box, x, BRANCH.nearNu);
    const start = {
      phase: "branch",
      x,
      multipliers: near.multipliers,
      box,
      nu: BRANCH.nearNu,
      mu: 0,
      isTentative,
    };
    return this.follow({ ...start, pairs: "ignored" }, tolerance, monitor);
  }

  /**
   * Minimises the squares of the rows' violations. Ends "converged" at a feasible point, and "infeasible" at a local
   * minimum.
   */
  *seekFeasibility(x: Float64Array, monitor: Monitor): Steps<PathEnd> {
    const interior = this.interiorFor(this.program);
    const { stage } = interior;
    const start = {
      phase: "restore",
      x,
      box: this.program,
      nu: RESTORATION.seekingNu,
      mu: 0,
      ignoresObjective: true,
    };
    if (!interior.begin({ ...start, pairs: "ignored" })) return interior.position("undefined");
    interior.restore();
    for (;;) {
      const exit = yield* inPhase("iteration", interior.centre(monitor));
      const { violation } = interior;
      if (violation <= INTERIOR.feasible) return interior.position("converged");
      if (exit === "halted" || exit === "diverged") return interior.position(exit);
      if (exit !== "converged" || stage.nu <= SCHEDULE.leastNu) {
        if (violation <= 100 * INTERIOR.feasible) return interior.position("converged");
        return interior.position(stage.nu <= RESTORATION.convincingNu ? "infeasible" : "stalled");
      }
      const penalty = Math.min(RESTORATION.seekingPenalty, RESTORATION.penaltyGrowth * stage.penalty);
      interior.tighten(Math.max(SCHEDULE.leastNu, stage.nu / RESTORATION.penaltyGrowth), 0, penalty);
    }
  }

  /** The vectors of a large model are not kept: they take a sixth of its memory, and far less of its time. */
  private interiorFor(box: Box): InteriorPoint {
    const { program, kkt } = this;
    const capacity = capacityFor(program, box);
    if (this.interior?.newton.hasRoomFor(capacity)) return this.interior;
    const interior = new InteriorPoint(program, kkt, capacity);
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
    const isDoubtful = hasPairs && !commits && !program.isFlat && set.changes > FINISH.fewChanges;
    if (finished && isDoubtful && new TangentCone(program, finished, this.room).hasWrongSign(TOLERANCE))
      return undefined;
    if (finished?.isSingular && !program.isFlat && !this.isBranchPath)
      return yield* this.beyond(here, finished, tolerance, monitor);
    // Along an unbounded ray, one finishing step can go so far that rounding excuses any error.
    if (finished) return interior.hasRunAway(finished.x) ? { ...finished, exit: "diverged" } : finished;
    if (!commits) return isLast ? here : undefined;
    const end = yield* this.branchPath.onBranch(here, box, tolerance, monitor, !isLast);
    const holds = end.exit === "converged" && (end.exact || end.violation <= negligibleViolation(program));
    if (holds) return end;
    return isLast ? (end.exit === "undefined" ? here : end) : undefined;
  }

  /** A second Path, which tries a branch while this one keeps its iterate. */
  private get branchPath(): Path {
    return (this.spare ??= new Path(this.program, this.kkt, true));
  }

  /**
   * Newton's method converges to a point of inflection as to a minimum. This starts again from the mirror image of
   * `from` beyond `end`, and keeps the better result.
   */
  private *beyond(from: Point, end: PathEnd, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = end.x.map((value, j) => 2 * value - from.x[j]);
    pushInside(end.box, x, BRANCH.farNu);
    const start = {
      phase: "branch",
      x,
      box: end.box,
      nu: BRANCH.farNu,
      mu: 0,
      deadline: monitor.iterations + BRANCH.farIterations,
    };
    const next = yield* this.branchPath.follow({ ...start, pairs: "ignored" }, tolerance, monitor);
    const isBetter = next.objective < end.objective - TOLERANCE * Math.max(1, Math.abs(end.objective));
    return isBetter && (next.exit === "converged" || next.exit === "diverged") ? next : end;
  }

  private again(start: PathStart, box: Box, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = start.x.slice();
    pushInside(box, x, 0);
    return this.follow({ ...start, phase: "branch", x, box, pairs: "ignored" }, tolerance, monitor);
  }
}

/** Whether a path with a cutoff, or a tentative one, should give up after this stage. */
function isLost(interior: InteriorPoint, { cutoff, isTentative }: PathStart, exit: Exit): boolean {
  if (exit !== "converged") return cutoff !== undefined || isTentative === true;
  return cutoff !== undefined && interior.lowerBound > cutoff;
}
