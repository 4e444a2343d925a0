import type { Solution } from "../core/outcome";
import type { Problem, Row } from "../core/problem";
import type { Steps } from "../core/steps";
import { leastSquares } from "../linalg/portable/least-squares";
import { checkFarkas, isLeastViolation } from "../verify/infeasibility";
import { Verifier } from "../verify/verifier";
import type { Context } from "./context";
import { type LeastViolation, leastViolation } from "./least-violation";
import { HEAVY, NEGLIGIBLE, SHARPENINGS, SHARPENING_STEPS, SHRINK_ITERATIONS } from "./settings";

/** Rows and bounds of a problem without pairs that conflict. */
export interface Culprits {
  readonly problem: Problem;
  readonly rows: readonly Row[];
  readonly sides: readonly number[];
  readonly proven: boolean;
}

export function namesIn({ problem, rows, sides }: Culprits): string[] {
  const stated = sides.filter((side) => problem.variables[side >> 1].definition === undefined);
  const bounds = stated.map(
    (side) => `the ${side & 1 ? "upper" : "lower"} bound of ${problem.variables[side >> 1].name}`,
  );
  return [...new Set([...rows.map((row) => row.name), ...bounds])];
}

/** What conflicts where the engine could lower the violation no further. Undefined if the verifier disagrees. */
export function culpritsAt({ parameters }: Context, found: LeastViolation): Culprits | undefined {
  if (found.exit !== "infeasible") return undefined;
  const { problem, unitCache } = found.lowered;
  const verifier = new Verifier(problem, unitCache);
  const { solution } = found;
  const shares = sharesOf(found);
  const rowDuals = solution.rowDuals.map((weight, i) =>
    shares[i] > NEGLIGIBLE && found.isLinear(i) ? weight : 0,
  );
  for (let pass = 0; ; pass++) {
    const sides = checkFarkas(verifier, { ...solution, rowDuals }, parameters);
    if (sides)
      return { problem, rows: problem.rows.filter((_, i) => rowDuals[i] !== 0), sides, proven: true };
    if (pass === SHARPENINGS) break;
    sharpen(found, verifier, { ...solution, rowDuals });
  }
  const sides = isLeastViolation(verifier, solution, parameters);
  const heavy = [...shares.keys()].filter((i) => shares[i] > HEAVY).sort((a, b) => shares[b] - shares[a]);
  return sides && { problem, rows: heavy.map((i) => problem.rows[i]), sides, proven: false };
}

/** Each row's weight in its own unit, as a share of the largest. */
function sharesOf({ solution, lowered }: LeastViolation): Float64Array {
  const { rows } = lowered.units;
  const weights = solution.rowDuals.map((weight, i) => Math.abs(weight) * rows[i]);
  const most = weights.reduce((a, b) => Math.max(a, b), 0);
  return weights.map((weight) => weight / most);
}

/** The engine's weights cancel to some ten digits, and a proof needs all. This makes those that nearly cancel exact. */
function sharpen({ lowered }: LeastViolation, verifier: Verifier, weights: Solution): void {
  const { rowDuals } = weights;
  const pattern = lowered.evaluator.jacobianPattern;
  const { total, size } = verifier.gradient(0, weights);
  const entries = Array.from(total, (): [row: number, term: number][] => []);
  rowDuals.forEach((weight, i) => {
    for (let e = pattern.start[i]; weight !== 0 && e < pattern.start[i + 1]; e++)
      entries[pattern.column[e]].push([i, weight * lowered.functions.jacobian[e]]);
  });
  const open = [...total.keys()].filter((j) => size[j] > 0 && Math.abs(total[j]) <= HEAVY * size[j]);
  const start = [0];
  for (const j of open) start.push(start[start.length - 1] + entries[j].length);
  const equations = {
    start: Int32Array.from(start),
    column: Int32Array.from(open.flatMap((j) => entries[j].map(([row]) => row))),
    value: Float64Array.from(open.flatMap((j) => entries[j].map(([, term]) => term / size[j]))),
    target: Float64Array.from(open, (j) => -total[j] / size[j]),
  };
  const ones = new Float64Array(open.length).fill(1);
  const change = new Float64Array(rowDuals.length);
  leastSquares(equations, ones, change, Math.min(SHARPENING_STEPS, 2 * open.length), Number.EPSILON / 16);
  change.forEach((share, i) => (rowDuals[i] += share * rowDuals[i]));
}

/** Drops rows for as long as the rest still conflict: half of them at a time at first, then one at a time. */
export function* shrink(context: Context, proof: Culprits, x: Float64Array): Steps<Culprits> {
  const { monitor } = context;
  const stop = monitor.iterations + SHRINK_ITERATIONS;
  let best = proof;
  for (let size = best.rows.length >> 1; size >= 1; size >>= 1) {
    for (let from = 0; from < best.rows.length && size < best.rows.length;) {
      if (monitor.iterations > stop || monitor.halt()) return best;
      const problem = { ...best.problem, rows: best.rows.filter((_, i) => i < from || i >= from + size) };
      const smaller = culpritsAt(context, yield* leastViolation(context, problem, x));
      if (smaller?.proven) best = smaller;
      else from += size;
    }
  }
  return best;
}
