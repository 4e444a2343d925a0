import { createEvaluator } from "../../autodiff/evaluator";
import type { Solution } from "../../core/outcome";
import { rootsOf, senseOf } from "../../core/problem";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import type { Bounds } from "../choices";
import { GLOBAL } from "../settings";
import { costAt } from "./certificate";
import type { SparseVector } from "./combination";
import { powerOfTwo } from "./program";
import type { ProofModel } from "./model";
import { Simplex } from "./simplex";

/**
 * Multipliers of the problem as written at a point that a relaxation gave, whose own belong to other rows and
 * another cost. They are the duals of the best step that the active constraints allow: first with both sides of
 * a degenerate pair free to grow, which would show strong stationarity, and then with both held.
 */
export function* multipliersAt(model: ProofModel, x: Float64Array): Steps<Solution[]> {
  const { problem, parameters, sizes } = model;
  const { graph, variables, objective, pairs } = problem;
  const nodes = Array.from(rootsOf({ ...problem, objective: undefined }));
  const evaluator = createEvaluator(graph, x.length, objective?.node, nodes);
  const { start, column } = evaluator.jacobianPattern;
  const [values, gradient, jacobian] = [nodes, x, column].map(({ length }) => new Float64Array(length));
  evaluator.setParameters(parameters);
  evaluator.values(x, values);
  evaluator.derivatives(gradient, jacobian);

  const slopes = gradient.map((slope, j) => slope * sizes[j]);
  const costScale = senseOf(problem) * powerOfTwo(largest(slopes));
  const scaled = jacobian.map((entry, e) => entry * sizes[column[e]]);
  const rowScale = values.map((_, i) => powerOfTwo(largest(scaled.subarray(start[i], start[i + 1]))));
  const rows = nodes.map((_, i): SparseVector => ({
    indices: [...column.subarray(start[i], start[i + 1])],
    values: Array.from(scaled.subarray(start[i], start[i + 1]), (entry) => entry / rowScale[i]),
  }));

  const n = x.length;
  const m = problem.rows.length;
  const isAt = (q: number, bound: number): boolean =>
    q < n
      ? Math.abs(x[q] - bound) <= GLOBAL.highsTolerance * Math.max(sizes[q], Math.abs(x[q]))
      : Math.abs(values[q - n] - bound) <=
        GLOBAL.highsTolerance * Math.max(rowScale[q - n], Math.abs(values[q - n]));
  const stepBounds = (mayGrow: boolean): Bounds => {
    const bounds: Bounds = { lower: [], upper: [] };
    const add = (cannotFall: boolean, cannotRise: boolean): void => {
      const reach = bounds.lower.length < n ? 1 : Infinity;
      bounds.lower.push(cannotFall ? 0 : -reach);
      bounds.upper.push(cannotRise ? 0 : reach);
    };
    variables.forEach(({ lower, upper, integer }, j) =>
      add(integer || isAt(j, lower), integer || isAt(j, upper)),
    );
    problem.rows.forEach(({ lower, upper }, i) =>
      add(lower === upper || isAt(n + i, lower), lower === upper || isAt(n + i, upper)),
    );
    pairs.forEach(({ lower, upper }, p) => {
      const q = n + m + 2 * p;
      const [atLower, atUpper] = [isAt(q + 1, lower), isAt(q + 1, upper)];
      const isHeld = isAt(q, 0) || !(atLower || atUpper);
      const grows = mayGrow && isHeld;
      add(isHeld && !(atUpper && (grows || atLower)), isHeld && !(atLower && (grows || atUpper)));
      add(atLower || (atUpper && !grows), atUpper || (atLower && !grows));
    });
    return bounds;
  };

  const program = { rows, cost: slopes.map((slope) => slope / costScale), curvature: [] };
  const simplex = new Simplex(model);
  const solutions: Solution[] = [];
  for (const mayGrow of pairs.length > 0 ? [true, false] : [true]) {
    const claim = yield* simplex.solveOnce(program, stepBounds(mayGrow));
    if (claim.kind !== "optimal") continue;
    const duals = claim.duals.map((dual, i) => (dual * costScale) / rowScale[i]);
    const ofSide = (k: number): Float64Array => Float64Array.from(pairs, (_, p) => duals[m + 2 * p + k]);
    solutions.push({
      x,
      boundDuals: new Float64Array(n),
      rowDuals: duals.slice(0, m),
      bodyDuals: ofSide(0),
      partnerDuals: ofSide(1),
    });
    if (costAt(program, claim.x) >= -GLOBAL.highsTolerance) break;
  }
  return solutions;
}
