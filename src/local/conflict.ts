import type { Conflict, Solution } from "../core/outcome";
import type { Pair, Problem, Row } from "../core/problem";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { largest } from "../linalg/largest";
import { checkFarkas } from "../verify/farkas";
import { pairResidual } from "../verify/verifier";
import { type LeastViolation, leastViolation } from "./feasibility";
import type { Job } from "./job";

/** The search over branches stops after this many iterations, so that a hopeless model fails quickly. */
const SEARCH_ITERATIONS = 200;
/** Likewise the search for a smaller conflict, which is only a courtesy. */
const SHRINK_ITERATIONS = 100;
/** A weight below this share of the largest is the barrier's residue on a row that plays no part. */
const NEGLIGIBLE = 1e-7;

/** Which of a pair's pieces a node of the search stays on. */
type Choice = "lower" | "upper" | "between";

export type Finding =
  | { readonly kind: "conflict"; readonly conflict: Conflict; readonly x: Float64Array }
  /** A point that satisfies the rows; `complete` if it satisfies the pairs too. */
  | { readonly kind: "point"; readonly x: Float64Array; readonly complete: boolean }
  | { readonly kind: "nothing" };

/**
 * Looks for a feasible point, or for the reason that there is none. It begins with the rows and the signs
 * of the pairs alone. If the model is linear it then branches on the pairs, and every dead end is proven.
 */
export function* findConflict(job: Job, start: Float64Array): Steps<Finding> {
  const { expanded, verifier } = job.compiled;
  const stop = job.monitor.iterations + SEARCH_ITERATIONS;
  const nodes: ReadonlyMap<number, Choice>[] = [new Map()];
  const names = new Set<string>();
  let relaxed: Float64Array | undefined;
  for (let choices = nodes.pop(); choices; choices = nodes.pop()) {
    const problem = withoutPairs(expanded, choices);
    const found = yield* leastViolation(job, problem, relaxed ?? start);
    const { x } = found.solution;
    if (found.exit === "infeasible") {
      const proof = prove(job, problem, found);
      if (!relaxed) {
        const conflict = proof ? yield* shrink(job, proof, x) : suspects(problem, found.solution);
        return { kind: "conflict", conflict: { names: namesIn(conflict), proven: proof !== undefined }, x };
      }
      if (!proof) break;
      for (const name of namesIn(proof)) names.add(name);
      if (nodes.length === 0)
        return { kind: "conflict", conflict: { names: [...names], proven: true }, x: relaxed };
    } else if (found.exit === "converged") {
      relaxed ??= x;
      verifier.measure(x, job.parameters);
      const worst = worstPair(expanded.pairs, verifier.values);
      if (worst < 0) return { kind: "point", x, complete: true };
      if (!job.hasLinearConstraints() || choices.has(worst)) break;
      for (const choice of choicesFor(expanded.pairs[worst], verifier.values))
        nodes.push(new Map(choices).set(worst, choice));
    } else break;
    if (job.monitor.iterations > stop) break;
  }
  return relaxed ? { kind: "point", x: relaxed, complete: false } : { kind: "nothing" };
}

/** Each pair as two rows: those of its chosen piece, or those that hold on all its pieces. */
function withoutPairs(problem: Problem, choices: ReadonlyMap<number, Choice>): Problem {
  const rows = [...problem.rows];
  problem.pairs.forEach(({ name, body, partner, lower, upper }, p) => {
    const choice = choices.get(p);
    const mayRise = choice ? choice === "lower" : lower > -Infinity;
    const mayFall = choice ? choice === "upper" : upper < Infinity;
    rows.push(
      { name, node: body, lower: mayFall ? -Infinity : 0, upper: mayRise ? Infinity : 0 },
      {
        name,
        node: partner,
        lower: choice === "upper" ? upper : lower,
        upper: choice === "lower" ? lower : upper,
      },
    );
  });
  return { ...problem, objective: undefined, rows, pairs: [] };
}

/** The pair that is furthest from holding, or -1 if all hold. */
function worstPair(pairs: readonly Pair[], values: Float64Array): number {
  let worst = -1;
  let most = TOLERANCE;
  pairs.forEach((pair, p) => {
    const residual = pairResidual(pair, values);
    if (residual > most) [worst, most] = [p, residual];
  });
  return worst;
}

/** The pieces of a pair, the nearest last. */
function choicesFor({ body, partner, lower, upper }: Pair, values: Float64Array): Choice[] {
  const gaps = {
    lower: values[partner] - lower,
    upper: upper - values[partner],
    between: Math.abs(values[body]),
  };
  const choices: Choice[] = ["lower", "upper", "between"];
  return choices.filter((choice) => gaps[choice] < Infinity).sort((a, b) => gaps[b] - gaps[a]);
}

/** Rows and bounds of a problem that conflict. */
interface Culprits {
  readonly problem: Problem;
  readonly rows: readonly Row[];
  readonly sides: readonly number[];
}

function namesIn({ problem, rows, sides }: Culprits): string[] {
  const stated = sides.filter((side) => problem.variables[side >> 1].definition === undefined);
  const bounds = stated.map(
    (side) => `the ${side & 1 ? "upper" : "lower"} bound of ${problem.variables[side >> 1].name}`,
  );
  return [...new Set([...rows.map((row) => row.name), ...bounds])];
}

function prove(job: Job, problem: Problem, { solution, isLinear }: LeastViolation): Culprits | undefined {
  const floor = NEGLIGIBLE * largest(solution.rowDuals);
  const rowDuals = solution.rowDuals.map((weight, i) =>
    Math.abs(weight) > floor && isLinear(i) ? weight : 0,
  );
  const sides = checkFarkas(problem, { ...solution, rowDuals }, job.parameters);
  return sides && { problem, rows: problem.rows.filter((_, i) => rowDuals[i] !== 0), sides };
}

/** Without a proof: the rows and bounds that weigh most in the least violation, heaviest first. */
function suspects(problem: Problem, { rowDuals, boundDuals }: Solution): Culprits {
  const heavy = (weights: Float64Array): number[] =>
    [...weights.keys()]
      .filter((k) => Math.abs(weights[k]) > floor)
      .sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a]));
  const floor = 0.01 * largest(rowDuals);
  const sides = heavy(boundDuals).map((j) => 2 * j + (boundDuals[j] < 0 ? 1 : 0));
  const isBound = (side: number): boolean =>
    Number.isFinite(problem.variables[side >> 1][side & 1 ? "upper" : "lower"]);
  return { problem, rows: heavy(rowDuals).map((i) => problem.rows[i]), sides: sides.filter(isBound) };
}

/** Drops rows for as long as the rest still conflict: half of them at a time at first, then one at a time. */
function* shrink(job: Job, proof: Culprits, x: Float64Array): Steps<Culprits> {
  const stop = job.monitor.iterations + SHRINK_ITERATIONS;
  let best = proof;
  for (let size = best.rows.length >> 1; size >= 1; size >>= 1) {
    for (let from = 0; from < best.rows.length && size < best.rows.length;) {
      if (job.monitor.iterations > stop || job.monitor.halt()) return best;
      const problem = { ...best.problem, rows: best.rows.filter((_, i) => i < from || i >= from + size) };
      const found = yield* leastViolation(job, problem, x);
      const smaller = found.exit === "infeasible" ? prove(job, problem, found) : undefined;
      if (smaller) best = smaller;
      else from += size;
    }
  }
  return best;
}

/** Bounds that cross, which only a file can hold. */
export function crossedBounds({ variables, rows }: Problem): Conflict | undefined {
  const crossed = variables.find((v) => v.lower > v.upper) ?? rows.find((row) => row.lower > row.upper);
  return (
    crossed && {
      names: [`the lower bound of ${crossed.name}`, `the upper bound of ${crossed.name}`],
      proven: true,
    }
  );
}

/** The rows and pairs that a point violates, the worst first. */
export function violatedAt(job: Job, x: Float64Array): string[] {
  const { expanded, verifier } = job.compiled;
  const { values } = verifier;
  verifier.measure(x, job.parameters);
  const violations = [
    ...expanded.rows.map(({ name, node, lower, upper }) => ({
      name,
      by: Math.max(lower - values[node], values[node] - upper),
    })),
    ...expanded.pairs.map((pair) => ({ name: pair.name, by: pairResidual(pair, values) })),
  ];
  const violated = violations.filter(({ by }) => by > TOLERANCE).sort((a, b) => b.by - a.by);
  return [...new Set(violated.map(({ name }) => name))];
}
