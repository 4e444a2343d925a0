import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { ROUNDING } from "../../core/tolerances";
import { largest } from "../../linalg/largest";
import { copyOf, floats } from "../../wasm/storage";
import { type Sample, type ProgramSlopes, NewtonVectors } from "../iterate";
import { lagrangian } from "../portable/slopes";
import { negligibleViolation, type Point, type Position, type Program } from "../program";
import type { ProgramKkt } from "../kkt/program-kkt";
import { SquareSteps } from "./square";
import type { WorkingSet } from "./working-set";
import { FINISH } from "../settings";

/** Where a path ended. */
export interface PathEnd extends Position {
  /** True if the objective is known to curve downwards along the active constraints. */
  readonly saddle?: boolean;
  /** True if the finishing steps reached it, so that its active constraints hold exactly. */
  readonly exact?: boolean;
  /** True if they converged only linearly, as they do to a point of inflection. */
  readonly isSingular?: boolean;
  /** True if the path ended with every product well below μ, so that the pairs did not hold the objective back. */
  readonly isSlack?: boolean;
}

/**
 * The finishing steps: Newton's method on an active set and one branch of the pairs, which is d₀ of (2.13) with D
 * near 0. There is no line search: near a solution the steps converge quadratically, and elsewhere they are
 * abandoned.
 */
export class Finisher {
  private readonly at: Sample;
  private readonly slopes: ProgramSlopes;
  private readonly multipliers: Float64Array;
  /** The Lagrangian's gradient, then the residual of each active row. */
  private readonly residual: Float64Array;
  private readonly d: Float64Array;
  /** The system's revision when these steps last factored it without a shift. */
  private factoredAs = -1;
  private square: SquareSteps | undefined = undefined;

  constructor(
    private readonly program: Program,
    private readonly kkt: ProgramKkt,
    private readonly room: NewtonVectors = new NewtonVectors(program.functions),
  ) {
    this.at = room.at;
    this.slopes = room.slopes;
    this.multipliers = floats(program.functions.m);
    this.residual = room.residual;
    this.d = room.step;
  }

  /** Undefined if the steps do not converge from `from`. */
  *finish(from: Point, set: WorkingSet, tolerance: number, monitor: Monitor): Steps<PathEnd | undefined> {
    const { at, multipliers, program } = this;
    at.x.set(from.x);
    if (program.isFlat) multipliers.fill(0);
    else multipliers.set(from.multipliers);
    let end = yield* this.converge(set, tolerance, monitor);
    // A change of branch may lead anywhere, so it is tried only from a solution, which is kept if it leads nowhere.
    while (end && !program.isFlat && set.swapBiactive(this.residual, 10 * tolerance)) {
      const next = yield* this.converge(set, tolerance, monitor);
      if (!next || next.objective > end.objective + tolerance) break;
      end = next;
    }
    return end;
  }

  /**
   * Whether the objective curves downwards at the last solution once the constraints without a multiplier are let go.
   * A path does not end at such a point, but a solution for other parameters may have become one.
   */
  hidesSaddle(set: WorkingSet, tolerance: number): boolean {
    const { at, residual, multipliers, program } = this;
    const n = at.x.length;
    if (
      program.isFlat ||
      !set.releaseWhere((k) => Math.abs(k < n ? residual[k] : multipliers[k - n]) <= tolerance)
    )
      return false;
    this.assemble(set, 0);
    return !this.kkt.factor(FINISH.saddleCurvature);
  }

  private *converge(set: WorkingSet, tolerance: number, monitor: Monitor): Steps<PathEnd | undefined> {
    const { at, multipliers, program } = this;
    const unscaled = FINISH.unscaledTolerances * tolerance * (program.leastScale ?? 1);
    const square =
      set.isInherited && program.isFlat ? (this.square ??= new SquareSteps(program, this.room)) : undefined;
    let best = Infinity;
    let last = Infinity;
    /** The error at which the factors in use were made. */
    let factoredAt = Infinity;
    for (let taken = 0, setbacks = 0; ; taken++) {
      const changesBefore = set.changes;
      if (!this.settle(set, tolerance, taken > 0, square)) return undefined;
      const { feasibility, optimality } = this.errors(set);
      const error = Math.max(feasibility, optimality);
      if (taken > 0) {
        monitor.record({
          phase: "finish",
          objective: at.objective,
          residual: feasibility,
          optimality,
          mu: 0,
          penalty: 0,
          step: 1,
        });
        yield;
        const rounding = (program.rounding ?? 0) + ROUNDING * (largest(at.x) + largest(multipliers));
        const isWithin = error <= tolerance + rounding;
        const isExact =
          error > 0.5 * last ||
          (error <= unscaled &&
            error <=
              (square
                ? FINISH.squareRoundings * rounding
                : Math.max(1e-3 * tolerance, FINISH.quadraticGain * last)));
        if (isWithin && (isExact || taken >= FINISH.mostSteps)) {
          // After a long last step the factors hold the curvature of other multipliers, which may have had other signs.
          const isStale = set.isInherited && factoredAt > FINISH.saddleCurvature;
          return this.result(set, feasibility, isStale, taken > FINISH.regularSteps + set.changes);
        }
        if (taken > 1 && set.changes === changesBefore && error > FINISH.stagnant * last) {
          const isTrifle = optimality <= tolerance && feasibility <= negligibleViolation(program);
          if (isTrifle && Math.abs(error - last) < FINISH.irreducible * last)
            return this.result(set, feasibility);
          if (!set.isInherited) return undefined;
        }
        // A variable that enters may overshoot, and then returns at a linear rate. That still beats a new path.
        if (set.isInherited ? error > 0.5 * last && set.changes === changesBefore : error > 0.5 * best)
          setbacks++;
        if (setbacks > FINISH.mostSetbacks || taken >= FINISH.mostSteps || !(error < FINISH.hopelessError))
          return undefined;
        best = Math.min(best, error);
      }
      // Old factors serve for the first step from an earlier solution, and for one that only adds digits.
      const mayReuse =
        taken === 0
          ? set.origin === "tracked"
          : set.isInherited && error * error < FINISH.reuseBelow * tolerance * last;
      last = error;
      if (monitor.halt()) return undefined;
      if (!square?.solve(set)) {
        if (!(mayReuse && this.hasFactorsFor(set))) {
          if (!this.refactor(set, error)) return undefined;
          factoredAt = error;
        }
        this.kkt.solve(this.residual, this.d);
      }
      this.step(set);
    }
  }

  /** Evaluates the functions, and brings the set up to date with the point. False where they are undefined. */
  private settle(set: WorkingSet, tolerance: number, mayRelease: boolean, square?: SquareSteps): boolean {
    const { at, slopes, multipliers, residual } = this;
    const { functions } = this.program;
    set.clamp(at.x);
    if (!at.evaluate(functions) || !slopes.evaluate(functions, at.x, set.box)) return false;
    if (square?.correctSlacks(set)) {
      set.clamp(at.x);
      if (!at.evaluate(functions)) return false;
    }
    set.reviseRows(at.rows, multipliers, 0.1 * tolerance, mayRelease);
    lagrangian(slopes, 1, multipliers, residual);
    if (mayRelease) set.releaseBounds(residual, 0.1 * tolerance);
    return true;
  }

  private errors({ active }: WorkingSet): { feasibility: number; optimality: number } {
    const { residual } = this;
    const { rowLower, rowUpper } = this.program;
    const { x, rows } = this.at;
    const n = x.length;
    let optimality = 0;
    let feasibility = 0;
    for (let j = 0; j < n; j++) if (active[j] === 0) optimality = Math.max(optimality, Math.abs(residual[j]));
    for (let i = 0; i < rows.length; i++) {
      residual[n + i] = active[n + i] === 0 ? 0 : rows[i] - (active[n + i] > 0 ? rowUpper[i] : rowLower[i]);
      feasibility = Math.max(feasibility, Math.abs(residual[n + i]));
    }
    return { feasibility, optimality };
  }

  private assemble({ active }: WorkingSet, error: number): void {
    const { kkt } = this;
    const n = this.at.x.length;
    kkt.loadHessian(this.program.functions, 1, this.multipliers);
    kkt.cross.fill(0);
    kkt.diagonal.fill(Math.max(FINISH.leastWeight, FINISH.variableWeight * error), 0, n);
    kkt.diagonal.fill(Math.max(FINISH.leastWeight, FINISH.rowWeight * error), n);
    for (let k = 0; k < active.length; k++)
      kkt.removed[k] = (k < n ? active[k] !== 0 : active[k] === 0) ? 1 : 0;
    kkt.loadJacobian(this.slopes.jacobian);
  }

  private refactor(set: WorkingSet, error: number): boolean {
    this.assemble(set, Math.min(error, 1) * (set.isInherited ? FINISH.inheritedWeight : 1));
    return this.factor() || this.kkt.correctInertia(0);
  }

  private factor(): boolean {
    const isRight = this.kkt.factor(0);
    if (isRight) this.factoredAs = this.kkt.revision;
    return isRight;
  }

  private hasFactorsFor({ active }: WorkingSet): boolean {
    const { revision, removed, rest } = this.kkt;
    const n = this.at.x.length;
    if (revision !== this.factoredAs || rest) return false;
    for (let k = 0; k < active.length; k++)
      if ((removed[k] === 1) !== (k < n === (active[k] !== 0))) return false;
    return true;
  }

  /** Whether the objective curves downwards along the active constraints. Factors that show it does not are kept. */
  private isSaddle(set: WorkingSet, isStale: boolean): boolean {
    const { kkt } = this;
    if (isStale) {
      const load = (): void => this.assemble(set, 0);
      if (!this.hasFactorsFor(set)) load();
      else if (kkt.isUnchangedBy(load)) {
        this.factoredAs = kkt.revision;
        return false;
      }
      if (this.factor()) return false;
    } else if (kkt.shift === 0) return false;
    return !kkt.factor(FINISH.saddleCurvature);
  }

  private step(set: WorkingSet): void {
    const { multipliers, d, at } = this;
    const { x } = at;
    // Along a flat direction, as in a linear program, the step has no length of its own. It ends as a simplex step does.
    const mayPivot = set.isInherited && set.changes < FINISH.mostPivotChanges;
    const length =
      mayPivot && largest(d, 0, x.length) > FINISH.hopelessError ? set.holdFirstInWay(at, this.slopes, d) : 1;
    for (let j = 0; j < x.length; j++) x[j] -= length * d[j];
    for (let i = 0; i < multipliers.length; i++) multipliers[i] -= d[x.length + i];
  }

  private result(set: WorkingSet, violation: number, isStale = false, isSingular = false): PathEnd {
    const { at, program } = this;
    return {
      exit: "converged",
      x: copyOf(at.x),
      multipliers: copyOf(this.multipliers),
      objective: at.objective,
      violation,
      box: set.box,
      saddle: !program.isFlat && this.isSaddle(set, isStale),
      exact: true,
      isSingular,
    };
  }
}
