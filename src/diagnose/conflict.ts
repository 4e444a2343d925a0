import type { Conflict } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Steps } from "../core/steps";
import { pairBreach } from "../verify/feasibility";
import type { Sizes } from "../verify/sizes";
import type { Context } from "./context";
import { culpritsAt, namesIn, shrink } from "./culprits";
import { leastViolation } from "./least-violation";
import { SEARCH_ITERATIONS } from "./settings";

/** Which of a pair's pieces a node of the search stays on. */
type Choice = "lower" | "upper" | "between";

export type Finding =
  | { readonly kind: "conflict"; readonly conflict: Conflict; readonly x: Float64Array }
  /** A point that satisfies the rows; `complete` if it satisfies the pairs too. */
  | { readonly kind: "point"; readonly x: Float64Array; readonly complete: boolean }
  | { readonly kind: "nothing" };

/**
 * Looks for a feasible point, or for the reason that there is none. It begins with the rows and the signs of the
 * pairs alone, and then branches on the pairs. A conflict needs a least violation on every branch, and is proven if
 * each of them is. This search is apart from the engine's and the global one, since it has no objective to go by.
 */
export function* findConflict(context: Context, start: Float64Array): Steps<Finding> {
  const { forms, parameters, monitor } = context;
  const { expanded, verifier } = forms;
  const stop = monitor.iterations + SEARCH_ITERATIONS;
  const nodes: ReadonlyMap<number, Choice>[] = [new Map()];
  const names = new Set<string>();
  let proven = true;
  let relaxed: Float64Array | undefined;
  let least: { readonly x: Float64Array; readonly share: number } | undefined;
  for (let choices = nodes.pop(); choices; choices = nodes.pop()) {
    const found = yield* leastViolation(context, withoutPairs(expanded, choices), relaxed ?? start);
    const { x } = found.solution;
    verifier.measure(x, parameters);
    const sizes = verifier.sizesAt(x, parameters);
    if (found.exit === "converged") {
      relaxed ??= x;
      const worst = worstPair(expanded, verifier.values, sizes);
      if (worst < 0) return { kind: "point", x, complete: true };
      if (choices.has(worst)) break;
      for (const choice of choicesFor(expanded, worst, verifier.values, sizes))
        nodes.push(new Map(choices).set(worst, choice));
    } else {
      let culprits = culpritsAt(context, found);
      if (!culprits) break;
      const share = verifier.worstBreach(sizes)?.share ?? 0;
      if (!least || share < least.share) least = { x, share };
      if (culprits.proven && !relaxed) culprits = yield* shrink(context, culprits, x);
      for (const name of namesIn(culprits)) names.add(name);
      proven &&= culprits.proven;
      if (nodes.length === 0)
        return { kind: "conflict", conflict: { names: [...names], proven }, x: least.x };
    }
    if (monitor.iterations > stop) break;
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
function worstPair(problem: Problem, values: Float64Array, sizes: Sizes): number {
  let worst = -1;
  let most = 0;
  for (let p = 0; p < problem.pairs.length; p++) {
    const share = pairBreach(problem, p, values, sizes)?.share ?? 0;
    if (share > most) [worst, most] = [p, share];
  }
  return worst;
}

/** The pieces of pair p, the nearest last. */
function choicesFor({ rows, pairs }: Problem, p: number, values: Float64Array, sizes: Sizes): Choice[] {
  const { body, partner, lower, upper } = pairs[p];
  const k = rows.length + 2 * p;
  const gaps = {
    lower: (values[partner] - lower) / sizes.of(k + 1),
    upper: (upper - values[partner]) / sizes.of(k + 1),
    between: Math.abs(values[body]) / sizes.of(k),
  };
  const choices: Choice[] = ["lower", "upper", "between"];
  return choices.filter((choice) => gaps[choice] !== Infinity).sort((a, b) => gaps[b] - gaps[a]);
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
