import type { Evaluator } from "../autodiff/functions";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";

/** A constraint is active when the point is this near to it, relative to the size of its variables. */
const ACTIVE = 1e-8;

/** The verifier accepts this distance, so a constraint within it is active if it has a multiplier to match. */
const NEARLY_ACTIVE = 1e-6;

/** One side of a pair counts as positive only if it is this many times the error in the other. */
const CLEAR_RATIO = 10;

/** A bound, a row or one side of a pair that holds with equality. */
export interface Active {
  readonly name: string;
  /** A row of the evaluator, or ~j for the bound of variable j. */
  readonly source: number;
  /** The constraint is sign·source ≥ its present value. */
  readonly sign: 1 | -1;
  readonly isEquality: boolean;
  /** For the objective as minimised, and with the constraint's own sign. */
  readonly multiplier: number;
  /** How far from holding exactly it is, relative to its size. */
  readonly error: number;
}

export interface ActiveSet {
  readonly constraints: readonly Active[];
  /** For each pair that is zero on both sides, its body's position. Its partner's is the next one. */
  readonly doublyZero: readonly number[];
}

/** The evaluator's rows are in the order of `rootsOf`, with their `values` and `jacobian` at the solution. */
export function findActiveSet(
  problem: Problem,
  solution: Solution,
  evaluator: Evaluator,
  values: Float64Array,
  jacobian: Float64Array,
): ActiveSet {
  const { x } = solution;
  const { start, column } = evaluator.jacobianPattern;
  const sense = !problem.objective ? 0 : problem.objective.sense === "minimize" ? 1 : -1;
  const constraints: Active[] = [];
  const doublyZero: number[] = [];

  const valueOf = (source: number): number => (source < 0 ? x[~source] : values[source]);
  const distance = (source: number, bound: number): number => {
    const gap = Math.abs(valueOf(source) - bound);
    if (source < 0 || gap === 0) return gap / (1 + Math.abs(valueOf(source)));
    let size = 0;
    for (let k = start[source]; k < start[source + 1]; k++) {
      if (Number.isFinite(jacobian[k])) size += Math.abs(jacobian[k]) * (1 + Math.abs(x[column[k]]));
    }
    return gap / (size || 1);
  };
  const add = (
    name: string,
    source: number,
    bound: number,
    sign: 1 | -1,
    dual: number,
    isEquality: boolean,
  ): void => {
    const multiplier = sense * sign * dual;
    constraints.push({ name, source, sign, isEquality, multiplier, error: distance(source, bound) });
  };
  const nearerSide = (source: number, lower: number, upper: number): [number, 1 | -1] =>
    valueOf(source) - lower <= upper - valueOf(source) ? [lower, 1] : [upper, -1];
  const addRange = (name: string, source: number, lower: number, upper: number, dual: number): void => {
    const [bound, sign] = nearerSide(source, lower, upper);
    const gap = sign * (valueOf(source) - bound);
    const isHeld = gap <= NEARLY_ACTIVE && sense * sign * dual > gap;
    if (lower === upper || gap <= 0 || isHeld || distance(source, bound) <= ACTIVE) {
      add(name, source, bound, sign, dual, lower === upper);
    }
  };

  problem.variables.forEach(({ name, lower, upper }, j) =>
    addRange(`the bound of ${name}`, ~j, lower, upper, solution.boundDuals[j]),
  );
  problem.rows.forEach(({ name, lower, upper }, i) => addRange(name, i, lower, upper, solution.rowDuals[i]));
  problem.pairs.forEach(({ name, lower, upper }, k) => {
    const body = problem.rows.length + 2 * k;
    const [bound, sign] = nearerSide(body + 1, lower, upper);
    const toBody = lower === upper ? Infinity : distance(body, 0);
    const toPartner = distance(body + 1, bound);
    const isDouble =
      Math.max(toBody, toPartner) <= Math.max(ACTIVE, CLEAR_RATIO * Math.min(toBody, toPartner));
    if (isDouble) doublyZero.push(constraints.length);
    if (isDouble || toBody < toPartner) add(name, body, 0, sign, solution.bodyDuals[k], !isDouble);
    if (isDouble || toBody >= toPartner)
      add(name, body + 1, bound, sign, solution.partnerDuals[k], !isDouble);
  });
  return { constraints, doublyZero };
}
