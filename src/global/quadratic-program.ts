import { createEvaluator } from "../autodiff/evaluator";
import { isLinear, RowKind } from "../autodiff/functions";
import { SemidefiniteTest } from "../convexity/semidefinite";
import type { Problem } from "../core/problem";
import { largest } from "../linalg/largest";
import type { RowPattern, SymmetricPattern } from "../linalg/pattern";
import {
  FAINTEST_COST,
  LARGEST_BOUND,
  LARGEST_COST,
  OPTIMALITY_GAP,
  SMALLEST_ENTRY,
  USUAL_LEAST_COST,
} from "./tuning";

/**
 * A problem with affine rows and pairs and a convex objective of degree two at most, as numbers. Its rows
 * are the problem's, then the body and the partner of each pair. Row i of the problem is
 * rowScale[i] · (A x)ᵢ + rowOffset[i], and the cost is costScale · (c·x + ½ xᵀQx) + costOffset.
 */
export interface QuadraticProgram {
  readonly pattern: RowPattern;
  readonly entries: Float64Array;
  readonly rowScale: Float64Array;
  readonly rowOffset: Float64Array;
  readonly linear: Float64Array;
  /** Absent for a linear program. */
  readonly quadratic?: { readonly pattern: SymmetricPattern; readonly entries: Float64Array };
  readonly costScale: number;
  readonly costOffset: number;
  /** The objective's largest coefficient. */
  readonly largestCost: number;
  /** True if HiGHS reads some finite bound as infinite. Its optima still bound the cost, but its rays prove nothing. */
  readonly isWidened: boolean;
}

interface Range {
  readonly lower: number;
  readonly upper: number;
}

export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Undefined unless `problem`, which has no kinks, is of that form and within the range that HiGHS can hold. */
export function quadraticProgram(problem: Problem, parameters: Float64Array): QuadraticProgram | undefined {
  const { graph, variables, objective, rows, pairs } = problem;
  const n = variables.length;
  const nodes = [...rows.map((row) => row.node), ...pairs.flatMap((pair) => [pair.body, pair.partner])];
  const evaluator = createEvaluator(graph, n, objective?.node, nodes);
  if (n === 0 || evaluator.objectiveKind > RowKind.Quadratic) return undefined;
  if (!evaluator.rowKinds.every(isLinear)) return undefined;

  const sign = objective?.sense === "maximize" ? -1 : 1;
  const { jacobianPattern: pattern, hessianPattern } = evaluator;
  const rowOffset = new Float64Array(nodes.length);
  const linear = new Float64Array(n);
  const entries = new Float64Array(pattern.column.length);
  const curvature = new Float64Array(hessianPattern.row.length);
  evaluator.setParameters(parameters);
  const costOffset = sign * evaluator.values(new Float64Array(n), rowOffset);
  evaluator.derivatives(linear, entries);
  evaluator.hessian(sign, new Float64Array(nodes.length), curvature);
  if (![[costOffset], rowOffset, linear, entries, curvature].every((list) => list.every(Number.isFinite))) {
    return undefined;
  }
  if (!new SemidefiniteTest(n, hessianPattern).holds(curvature)) return undefined;

  const largestCost = Math.max(largest(linear), largest(curvature)) || 1;
  const costs = linear.map(Math.abs);
  curvature.forEach((entry, k) => {
    const j = hessianPattern.row[k];
    if (j === hessianPattern.column[k]) costs[j] = Math.max(costs[j], entry);
  });
  const costScale = scaleOfCosts(costs, largestCost, variables);
  if (costScale === undefined) return undefined;

  // The tolerances of HiGHS are absolute, so every row gets a largest coefficient of 1.
  const rowScale = rowOffset.map((_, i) => {
    const row = entries.subarray(pattern.start[i], pattern.start[i + 1]);
    const scale = largest(row) || 1;
    row.forEach((entry, k) => (row[k] = entry / scale));
    return scale;
  });
  const scaled = curvature.map((entry) => entry / costScale);
  const isLost = (entry: number): boolean => entry !== 0 && Math.abs(entry) <= SMALLEST_ENTRY;
  if (entries.some(isLost) || scaled.some(isLost)) return undefined;

  const asRow = ({ lower, upper }: Range, i: number): Range => ({
    lower: (lower - rowOffset[i]) / rowScale[i],
    upper: (upper - rowOffset[i]) / rowScale[i],
  });
  const ranges = [...variables, ...rows.map(asRow)];
  // A branch may hold either side of a pair at any of its bounds.
  const sides = pairs.flatMap((pair) => [{ lower: 0, upper: 0 }, pair]);
  const isHuge = (bound: number): boolean => Math.abs(bound) >= LARGEST_BOUND && Number.isFinite(bound);
  const hasHuge = ({ lower, upper }: Range): boolean => isHuge(lower) || isHuge(upper);
  if (sides.some((side, k) => hasHuge(asRow(side, rows.length + k)))) return undefined;
  if (ranges.some(({ lower, upper }) => lower >= LARGEST_BOUND || upper <= -LARGEST_BOUND)) return undefined;
  return {
    pattern,
    entries,
    rowScale,
    rowOffset,
    linear: linear.map((entry) => (sign * entry) / costScale),
    quadratic: largest(scaled) > 0 ? { pattern: hessianPattern, entries: scaled } : undefined,
    costScale,
    costOffset,
    largestCost,
    isWidened: ranges.some(hasHuge),
  };
}

/**
 * What to divide the objective by, given each variable's cost, so that no cost that matters falls below the
 * tolerances and is taken for zero. Undefined if the costs are too far apart for that.
 */
function scaleOfCosts(costs: Float64Array, most: number, variables: readonly Range[]): number | undefined {
  const least = costs.reduce((least, cost, j) => {
    const reach = Math.max(1, variables[j].upper - variables[j].lower);
    const matters = cost * reach * costs.length > OPTIMALITY_GAP * Math.min(1, most);
    return matters ? Math.min(least, cost) : least;
  }, most);
  const scale = Math.min(most, Math.max(least / USUAL_LEAST_COST, most / LARGEST_COST));
  return least / scale >= FAINTEST_COST ? scale : undefined;
}
