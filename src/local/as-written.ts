import type { Switch } from "../compile/conditionals/jumps";
import type { Prepared } from "../compile/functions";
import { recogniseSpellings } from "../compile/spellings";
import { type Point, PointEvaluator, variablesUnder } from "../core/evaluate";
import type { Node } from "../core/graph";
import type { Judged, Outcome } from "../core/outcome";
import { withPresentBounds } from "../core/present-bounds";
import { type Problem, senseOf } from "../core/problem";
import { parametersOf, type Settings } from "../core/settings";
import { TOLERANCE } from "../core/tolerances";
import { Verifier } from "../verify/verifier";

/** A move onto one side of a threshold may be this share of a variable's size: about what "solved" forgives. */
const LARGEST_MOVE = 4 * TOLERANCE;
/** Moving for one condition can undo another's move, so they take turns this often. */
const ROUNDS = 3;
/** A value that is only approached is reported at the first of these shares of the margin that rounding allows. */
const APPROACHES = [1e-7, 1e-5, 1e-3];
/** Two solutions this close, as a share of their sizes, differ only by the margin. */
const SAME_SOLUTION = 1e-3;
/** The gap of a proof, as a share of the objective and near zero. */
const PROVEN_GAP = { relative: 1e-7, absolute: 1e-9 };

/**
 * The inverse of `prepareFunctions`: it judges an outcome on the model as it was written, where each ifElse takes the
 * branch that its relation gives in floating point, with no tolerance.
 *
 * A solve first allows both branches at a threshold. If its answer needs the branch for which the relation fails
 * there, it is repeated with a margin below each threshold.
 */
export class AsWritten {
  private readonly written: Problem;
  private readonly verifier: Verifier;
  private readonly evaluator: PointEvaluator;

  constructor(
    written: Problem,
    private readonly prepared: Prepared,
  ) {
    const problem = (this.written = recogniseSpellings(written));
    const rows = [...problem.rows, ...problem.playerRows];
    this.verifier = new Verifier({ ...problem, rows, players: [], playerRows: [] });
    this.evaluator = new PointEvaluator(problem.graph);
  }

  settingsFor(settings: Settings): Settings {
    return {
      ...settings,
      parameters: this.parametersFor(parametersOf(settings, this.written)),
    };
  }

  /** The model's parameters, and the prepared problem's own if they lack it. */
  parametersFor(given: ArrayLike<number>): Float64Array {
    const length = Math.max(given.length, this.prepared.problem.parameters.length);
    return Float64Array.from({ length }, (_, k) => given[k] ?? 0);
  }

  /** The settings for a solve with the margin, if the outcome without it needs one. */
  secondSolve(outcome: Outcome, settings: Settings): Settings | undefined {
    const isAnswer = outcome.status === "solved" || outcome.status === "unbounded";
    if (!isAnswer || this.prepared.switches.length === 0 || this.settled(outcome, outcome.parameters))
      return undefined;
    const parameters = this.withMargin(this.parametersFor(settings.parameters!));
    return { ...settings, parameters, previous: undefined, warmStart: false };
  }

  private withMargin(parameters: Float64Array): Float64Array {
    return parameters.map((value, k) => (k === this.written.parameters.length ? 1 : value));
  }

  /** `closed` is the outcome without the margin, and `open` that with it, if one was needed. */
  restore(closed: Outcome, open?: Outcome): Outcome {
    const { parameters } = closed;
    const source = open ?? closed;
    const point = (open && this.approach(closed, open)) ?? this.settled(source, parameters);
    const others = source.solutions.flatMap((solution) => this.settled(solution, parameters) ?? []);
    let outcome: Outcome = { ...source, ...point, solutions: others };
    // Sensitivities are taken at the expanded point, which must be on the same sides.
    const { expanded } = source;
    if (point && expanded)
      outcome = {
        ...outcome,
        expanded: { ...expanded, x: expanded.x.map((value, j) => point.x[j] ?? value) },
      };
    if (point && source.solutions[0]?.objective === source.objective && others.length > 0) others[0] = point;
    if (!point && source.status === "solved") {
      const message =
        "The solve ended at a threshold of ifElse, and the model as written does not hold there.";
      outcome = { ...outcome, status: "stalled", stationarity: "none", message };
    }
    if (!point) outcome = { ...outcome, objective: this.verifier.measure(source.x, parameters).objective };

    const { holdsForAllParameters } = this.prepared;
    if (!holdsForAllParameters && this.written.parameters.some(({ value }, k) => value !== parameters[k]))
      return unproven(outcome, closed.bound && -senseOf(this.written) * Infinity);
    const isLost = source.status === "solved" && (!point || others.length < source.solutions.length);
    if (!open && !isLost) return outcome;
    // The margin cuts points off, so only the bound without it holds.
    const gap = Math.abs(outcome.objective - (closed.bound ?? NaN));
    const isTight = gap <= Math.max(PROVEN_GAP.relative * Math.abs(outcome.objective), PROVEN_GAP.absolute);
    const isProven = outcome.status === "solved" && closed.proven && isTight;
    return isProven ? { ...outcome, bound: closed.bound } : unproven(outcome, closed.bound);
  }

  /** The point between the two solutions that is all but the one without the margin, if the model holds there. */
  private approach(closed: Outcome, open: Outcome): Judged | undefined {
    const isNear = (value: number, j: number): boolean =>
      Math.abs(value - closed.x[j]) <= SAME_SOLUTION * (1 + Math.abs(value));
    if (closed.status !== "solved" || open.status !== "solved" || !open.x.every(isNear)) return undefined;
    for (const share of APPROACHES) {
      const x = closed.x.map((value, j) => value + share * (open.x[j] - value));
      const point = this.verified({ ...open, x }, closed.parameters, true);
      if (point) return point;
    }
    return undefined;
  }

  /** The point with each condition that is zero within the tolerance made to hold, if the model holds there. */
  private settled(point: Judged, parameters: Float64Array): Judged | undefined {
    const { switches, problem } = this.prepared;
    const { variables } = withPresentBounds(problem, parameters);
    const evaluator = new PointEvaluator(problem.graph);
    const x = point.x.slice();
    const valueOf = (node: Node): number => evaluator.value(node, pointOf(x, parameters));
    const withMargin = this.withMargin(parameters);
    const shouldHold = ({ condition, variable, margin }: Switch): boolean =>
      x[variable] > 0.5 || 2 * valueOf(condition) > -evaluator.value(margin, pointOf(x, withMargin));
    const held = switches.filter(shouldHold).map(({ condition }) => condition);
    const failing = (): Node[] => held.filter((condition) => valueOf(condition) < 0);
    for (let round = 0; round < ROUNDS; round++) {
      for (const condition of failing()) {
        const movable = variablesUnder(problem.graph, [condition]).filter((j) => !variables[j].integer);
        // A variable that is off its bounds can move without changing which of them hold.
        const isOnBound = (j: number): number =>
          Number(x[j] <= variables[j].lower || x[j] >= variables[j].upper);
        movable.sort((i, j) => isOnBound(i) - isOnBound(j));
        movable.some((j) => raise(() => valueOf(condition), x, j, variables[j]));
      }
    }
    const agrees = ({ condition, variable }: Switch): boolean =>
      valueOf(condition) >= 0 === x[variable] > 0.5;
    const isOnEdge = new Set(failing());
    if (switches.some((each) => isOnEdge.has(each.condition) && agrees(each))) return undefined;
    return this.verified({ ...point, x }, parameters, switches.every(agrees));
  }

  /** The point with its objective as written, unless it is not feasible or its goals have other values than they had. */
  private verified(point: Judged, parameters: Float64Array, sidesAgree: boolean): Judged | undefined {
    const { verifier, written, prepared } = this;
    const x = point.x.slice(0, written.variables.length);
    const { objective, feasibility, complementarity } = verifier.measure(x, parameters);
    if (verifier.worstBreach(verifier.sizesAt(x, parameters))) return undefined;
    const at = pointOf(point.x, parameters);
    const evaluator = new PointEvaluator(prepared.problem.graph);
    const solved = goalsOf(prepared.problem).map((node) => evaluator.value(node, at));
    const isSame = (node: Node, k: number): boolean => {
      const value = this.evaluator.value(node, at);
      return Math.abs(value - solved[k]) <= TOLERANCE * Math.max(Math.abs(value), Number(sidesAgree));
    };
    if (!goalsOf(written).every(isSame)) return undefined;
    const { rowDuals, bodyDuals, partnerDuals, boundDuals, stationarity, foundAt } = point;
    const residuals = {
      ...point.residuals,
      feasibility: Math.max(feasibility, point.residuals.feasibility),
      complementarity: Math.max(complementarity, point.residuals.complementarity),
    };
    return {
      x: point.x,
      rowDuals,
      bodyDuals,
      partnerDuals,
      boundDuals,
      objective,
      residuals,
      stationarity,
      foundAt,
    };
  }
}

function pointOf(x: Float64Array, parameters: Float64Array): Point {
  return { variable: (j: number): number => x[j], parameter: (k: number): number => parameters[k] };
}

/** The functions whose values matter beyond their lying within bounds. */
function goalsOf({ objective, players, playerRows }: Problem): Node[] {
  const goals = [objective, ...players.map((player) => player.objective), ...playerRows];
  return [...goals.flatMap((goal) => goal?.node ?? []), ...players.flatMap(({ field }) => field ?? [])];
}

/** Moves x[j] a little, by a Newton step and then by units in the last place, until `value` is at least 0. */
function raise(
  value: () => number,
  x: Float64Array,
  j: number,
  bounds: { lower: number; upper: number },
): boolean {
  const [start, before] = [x[j], value()];
  const reach = LARGEST_MOVE * Math.max(1, Math.abs(start));
  x[j] = start + reach;
  const step = (-before * reach) / (value() - before);
  const ulp = Math.max(Number.EPSILON * Math.abs(start), Number.EPSILON * Math.abs(step));
  // The slope is inexact, so the nearest short decimal is tried first: a threshold is usually one.
  const tries = [
    Number((start + step).toPrecision(12)),
    Math.abs(start + step) < Math.abs(step) / 2 ? 0 : NaN,
  ];
  for (let extra = 0; extra <= reach && ulp > 0; extra = 2 * extra || ulp)
    tries.push(start + step + Math.sign(step) * extra);
  const within = tries.map((next) => Math.min(Math.max(next, bounds.lower), bounds.upper));
  const near = within.filter((next) => Math.abs(next - start) <= reach);
  const valueAt = (next: number): number => ((x[j] = next), value());
  const found = near.find((next) => valueAt(next) === 0) ?? near.find((next) => valueAt(next) >= 0);
  x[j] = found ?? start;
  return found !== undefined;
}

function unproven(outcome: Outcome, bound: number | undefined): Outcome {
  const { proven, conflict, status } = outcome;
  const found = status === "solved" ? "Solved: this is the best solution found" : "No solution was found";
  const message = `${found}. At a threshold of ifElse the search could not rule out others.`;
  return {
    ...outcome,
    bound,
    proven: proven && false,
    conflict: conflict && { ...conflict, proven: false },
    message: proven || conflict?.proven ? message : outcome.message,
  };
}
