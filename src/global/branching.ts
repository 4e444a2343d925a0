import type { Pair } from "../core/problem";
import { Branch, split } from "./relaxation";

export interface Choice {
  readonly pair: number;
  /** The branch that the point is closer to, and the other one. */
  readonly nearer: Branch;
  readonly farther: Branch;
  /** False if the point satisfies every pair. */
  readonly violated: boolean;
}

/**
 * The pair whose sides have the largest product, at a point where the graph's nodes have `values`. On random
 * bilevel problems this needed fewer nodes than pseudo-costs. Undefined if no pair has a choice left.
 */
export function choosePair(
  pairs: readonly Pair[],
  branches: Uint8Array,
  values: Float64Array | undefined,
  tolerance: number,
): Choice | undefined {
  let best: Choice | undefined;
  let highest = -1;
  pairs.forEach((pair, p) => {
    const body = values?.[pair.body] || 0;
    const halves = split(pair, branches[p], body);
    if (!halves) return;
    const partner = values?.[pair.partner] || 0;
    const room = halves[0] === Branch.Lower ? partner - pair.lower : pair.upper - partner;
    const violated = Math.min(Math.abs(body), room) > tolerance;
    const product = violated ? Math.abs(body) * room : 0;
    if (product <= highest) return;
    highest = product;
    const [nearer, farther] = room < Math.abs(body) ? halves : [halves[1], halves[0]];
    best = { pair: p, nearer, farther, violated };
  });
  return best;
}
