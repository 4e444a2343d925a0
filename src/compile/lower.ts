import { createEvaluator } from "../autodiff/evaluator";
import type { Evaluator } from "../autodiff/functions";
import type { Solution } from "../core/outcome";
import { parameterValues, type Problem, rootsOf } from "../core/problem";
import { beginPhase, endPhase } from "../core/profile";
import { isSame } from "../core/same";
import { ROUNDING } from "../core/tolerances";
import { originOf, ownUnits, UnitCache, type Units } from "../core/units";
import type { Point, Program } from "../engine/program";
import { pushInside } from "../engine/sides";
import { dropLargeScratch } from "../wasm/arena";
import { floats, ints } from "../wasm/storage";
import { completePoint } from "./definitions";
import { type Layout, layOut } from "./layout";
import { bodyOf, Presolve, type Reductions, unitOfSource } from "./presolve";
import { ScaledFunctions } from "./scaled-functions";
import { BROAD, chooseScales, NARROW, type SlopeRanges } from "./scaling";
import { FURTHEST, NARROWEST, START_MARGIN, TOLERATED, WIDEST } from "./settings";

/** A smooth Problem without players as a Program, with the way there for points. `raise` is the way back. */
export class Lowered {
  readonly program: Program & { leastScale: number; rounding: number };
  readonly evaluator: Evaluator;
  readonly presolve: Reductions;
  readonly layout: Layout;
  readonly functions: ScaledFunctions;
  /** 1 to minimise, -1 to maximise. */
  readonly sign: number;
  /** The Program's start, strictly inside its bounds, as of the last `prepare`. */
  start: Float64Array = new Float64Array(0);
  /** The least slope that the scaled objective has in any variable at the start, unless that is zero. */
  gentlestSlope = 1;
  /** Units for the engine to work in, in place of the guessed ones. The verifier never sees them. */
  chosenUnits: Units | undefined = undefined;
  /** Counts the choices of scales. A point of the Program means the same for as long as this stays. */
  scaling = 0;
  private parameters: Float64Array = new Float64Array(0);
  /** What the present scales were chosen for. Most paths of a solve begin at the same point. */
  private scaledFor: { x: Float64Array; slopes: SlopeRanges; units: Units } | undefined = undefined;
  /** The units of the present scales, if those are the engine's. They outlast a change of parameters. */
  private scaledIn: Units | undefined = undefined;

  constructor(
    readonly problem: Problem,
    readonly unitCache: UnitCache = new UnitCache(problem),
  ) {
    const sources = rootsOf({ ...problem, objective: undefined });
    const traced = beginPhase();
    this.evaluator = createEvaluator(
      problem.graph,
      problem.variables.length,
      problem.objective?.node,
      sources,
    );
    // Reading the patterns lays them out, which belongs to this phase.
    void [this.evaluator.jacobianPattern, this.evaluator.isHessianCostly || this.evaluator.hessianPattern];
    dropLargeScratch();
    endPhase("tracing", traced);
    const began = beginPhase();
    this.sign = problem.objective?.sense === "maximize" ? -1 : 1;
    const presolve = new Presolve(problem, this.evaluator, unitCache.at(parameterValues(problem)));
    const { lower, upper, sourceLower, sourceUpper, coefficient, tightenings } = presolve;
    this.presolve = { lower, upper, sourceLower, sourceUpper, coefficient, tightenings };
    const layout = (this.layout = layOut(problem, presolve));
    const functions = (this.functions = new ScaledFunctions(this.evaluator, layout, this.presolve));
    const { n, m } = functions;
    const program = (this.program = {
      functions,
      lower: floats(n),
      upper: floats(n),
      rowLower: floats(m),
      rowUpper: floats(m),
      ySide: layout.ySide,
      wSide: layout.wSide,
      slackRow: ints(n).fill(-1),
      isFlat: problem.objective === undefined,
      leastScale: 1,
      rounding: 0,
    });
    program.slackRow.set(layout.slacks.row, layout.variables.length);
    endPhase("lowering", began);
  }

  get units(): Units {
    return this.chosenUnits ?? this.unitCache.widened(this.parameters);
  }

  /** Raises the units that the Program's point `reach` shows to be far too small. False if there are none. */
  widenUnits(reach: Float64Array): boolean {
    if (this.chosenUnits) return false;
    const free = this.layout.variables;
    let widened: Float64Array | undefined;
    for (let k = 0; k < free.length; k++) {
      if (!(Math.abs(reach[k]) > WIDEST) || this.problem.variables[free[k]].nominal) continue;
      widened ??= this.units.variables.slice();
      widened[free[k]] = (Math.abs(reach[k]) / WIDEST) * this.functions.variableScale[k];
    }
    if (widened) this.unitCache.widen(widened);
    return widened !== undefined;
  }

  /** The Problem's point for the Program's. */
  unscaled(point: Float64Array): Float64Array {
    const x = this.presolve.lower.slice();
    this.layout.variables.forEach((j, k) => (x[j] = this.functions.unscaled(k, point[k])));
    return x;
  }

  /** Whether the present scales were chosen for a point that was far larger than x. */
  hasShrunk(x: Float64Array): boolean {
    const { variableScale, origin } = this.functions;
    const units = this.units.variables;
    const { variables } = this.layout;
    for (let k = 0; k < variables.length; k++) {
      const size = Math.max(units[variables[k]], Math.abs(x[variables[k]] - origin[k]));
      if (variableScale[k] > TOLERATED * size) return true;
    }
    return false;
  }

  /** Whether the present scales, which may be for other parameters, are in today's units and fit the point x. */
  hasScalesFor(x: Float64Array): boolean {
    if (this.scaledIn !== this.units || this.hasShrunk(x)) return false;
    const { variables } = this.layout;
    for (let k = 0; k < variables.length; k++)
      if (!(Math.abs(this.functions.inUnits(k, x[variables[k]])) <= TOLERATED)) return false;
    return true;
  }

  setParameters(parameters: Float64Array): void {
    this.parameters = parameters;
    this.scaledFor = undefined;
    this.evaluator.setParameters(parameters);
    this.functions.forget();
  }

  /**
   * The Problem's variables at the start, strictly inside their bounds. `given` overrides the Problem's
   * own starts where it has a number.
   */
  startOf(given: ArrayLike<number> = [], margin: number = START_MARGIN): Float64Array {
    const { variables } = this.problem;
    const x = floats(variables.length);
    for (let j = 0; j < x.length; j++) {
      const { start, definition } = variables[j];
      x[j] = Number.isFinite(given[j]) ? given[j] : (start ?? (definition === undefined ? 0 : NaN));
    }
    this.moveInside(x, margin);
    completePoint(this.problem, x, this.parameters);
    for (let j = 0; j < x.length; j++) if (!Number.isFinite(x[j])) x[j] = 0;
    this.moveInside(x, margin);
    return x;
  }

  /** Scales the Program for a start at the Problem's point x, and sets `start`. */
  prepare(x: Float64Array, slopes: SlopeRanges = NARROW, margin: number = START_MARGIN): void {
    const { scaledFor, units } = this;
    if (scaledFor?.slopes !== slopes || scaledFor.units !== units || !isSame(scaledFor.x, x)) {
      this.scaledFor = undefined;
      this.scaling++;
      this.scaleVariables(x, slopes);
      this.scaleFunctions(x, slopes);
      this.scaledFor = { x: x.slice(), slopes, units };
      this.scaledIn = slopes === NARROW ? units : undefined;
    }
    this.start = this.place(x);
    pushInside(this.program, this.start, margin, this.layout.variables.length);
  }

  /** The Program's point for the Problem's point x, with each slack as near its source as its bounds allow. */
  place(x: Float64Array): Float64Array {
    const { program, functions, layout } = this;
    const point = this.withoutSlacks(x);
    const rows = floats(functions.m);
    functions.values(point, rows);
    const { row, sign } = layout.slacks;
    for (let k = 0, j = layout.variables.length; k < row.length; k++, j++)
      point[j] = Number.isFinite(rows[row[k]]) ? sign[k] * rows[row[k]] : 0;
    pushInside(program, point, 0);
    return point;
  }

  /** The Program's point and multipliers for a Solution of the Problem. */
  pointOf(solution: Solution): Point {
    const { problem, functions } = this;
    const multipliers = floats(functions.m);
    this.layout.rows.forEach((source, i) => {
      const offset = source - bodyOf(problem, 0);
      const duals = offset & 1 ? solution.partnerDuals : solution.bodyDuals;
      const dual = offset < 0 ? solution.rowDuals[source] : duals[offset >> 1];
      multipliers[i] = (-(dual ?? 0) * functions.objectiveScale) / functions.rowScale[i];
    });
    return { x: this.place(solution.x), multipliers };
  }

  /** Moves the Problem's point x inside its bounds, by this share of their size or of the room between them. */
  private moveInside(x: Float64Array, margin: number): void {
    const { lower, upper } = this.presolve;
    const { variables: units, origins } = this.units;
    for (let j = 0; j < x.length; j++) {
      const origin = origins?.[j] ?? originOf(this.problem.variables[j]);
      const room = upper[j] - lower[j];
      if (lower[j] > -Infinity)
        x[j] = Math.max(
          x[j],
          lower[j] + margin * Math.min(room, Math.max(units[j], Math.abs(lower[j] - origin))),
        );
      if (upper[j] < Infinity)
        x[j] = Math.min(
          x[j],
          upper[j] - margin * Math.min(room, Math.max(units[j], Math.abs(upper[j] - origin))),
        );
    }
  }

  /** The units follow a point that has moved far out. */
  private scaleVariables(x: Float64Array, slopes: SlopeRanges): void {
    const { program, presolve, units } = this;
    const { variables } = this.layout;
    const { functions } = this;
    const { variableScale, origin } = functions;
    program.rounding = 0;
    for (let k = 0; k < variables.length; k++) {
      const j = variables[k];
      origin[k] = slopes.keepsVariables ? 0 : (units.origins?.[j] ?? originOf(this.problem.variables[j]));
      const size = Math.max(units.variables[j], Math.abs(x[j] - origin[k]) || 0);
      const range = presolve.upper[j] - presolve.lower[j];
      variableScale[k] = slopes.keepsVariables ? 1 : Math.max(NARROWEST * size, Math.min(size, range));
      program.lower[k] = inReach(functions.inUnits(k, presolve.lower[j]), presolve.lower[j]);
      program.upper[k] = inReach(functions.inUnits(k, presolve.upper[j]), presolve.upper[j]);
      program.rounding = Math.max(program.rounding, (ROUNDING * Math.abs(origin[k])) / variableScale[k]);
    }
  }

  private scaleFunctions(x: Float64Array, slopes: SlopeRanges): void {
    const { program, functions, presolve, units } = this;
    const { variables, rows, slacks } = this.layout;
    const { rowScale, variableScale } = functions;
    const free = variables.length;
    for (let i = 0; i < rows.length; i++) rowScale[i] = 1 / unitOfSource(units, rows[i]);
    functions.objectiveScale = this.sign / units.objective;
    functions.forget();
    this.gentlestSlope = chooseScales(functions, this.withoutSlacks(x), program, free, slopes);
    let leastUnit = Infinity;
    for (let k = 0; k < free; k++) leastUnit = Math.min(leastUnit, variableScale[k]);
    program.leastScale = Math.abs(functions.objectiveScale) * leastUnit;
    for (let i = 0; i < rows.length; i++) {
      program.leastScale = Math.min(program.leastScale, rowScale[i]);
      program.rowLower[i] = scaledBound(presolve.sourceLower[rows[i]], rowScale[i]);
      program.rowUpper[i] = scaledBound(presolve.sourceUpper[rows[i]], rowScale[i]);
    }
    for (let k = 0; k < slacks.row.length; k++) {
      const row = slacks.row[k];
      program.rowLower[row] = program.rowUpper[row] = 0;
      program.lower[free + k] = scaledBound(slacks.lower[k], rowScale[row]);
      program.upper[free + k] = scaledBound(slacks.upper[k], rowScale[row]);
    }
  }

  private withoutSlacks(x: Float64Array): Float64Array {
    const { variables } = this.layout;
    const point = floats(this.functions.n);
    for (let k = 0; k < variables.length; k++) point[k] = this.functions.inUnits(k, x[variables[k]]);
    return point;
  }
}

/** A finite bound stays one whose square is a number, as Number.MAX_VALUE's is not. */
function inReach(scaled: number, bound: number): number {
  return Number.isFinite(bound) ? Math.max(-FURTHEST, Math.min(FURTHEST, scaled)) : scaled;
}

function scaledBound(bound: number, scale: number): number {
  return inReach(scale * bound, bound);
}

/** Lowers a smooth Problem without players, in the units that it is written in, for its own start. */
export function lower(problem: Problem, parameters: Float64Array): Lowered {
  const lowered = new Lowered(problem, new UnitCache(problem, ownUnits));
  lowered.setParameters(parameters);
  lowered.prepare(lowered.startOf(), BROAD);
  return lowered;
}
