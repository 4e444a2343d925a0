import type { Solution } from "../core/outcome";
import type { Pair } from "../core/problem";
import type { Steps } from "../core/steps";

/** Where a pair's partner is held. `Between` holds its body at zero; the others leave it a choice. */
export enum Branch {
  Open,
  Lower,
  Upper,
  Between,
  /** `Between` or `Upper`, and `Between` or `Lower`: what is left of a box pair after one split. */
  NotLower,
  NotUpper,
}

/** What a relaxation gave. Costs are objectives to minimise. */
export type Relaxed =
  | { readonly kind: "optimal"; readonly cost: number; readonly solution: Solution }
  | { readonly kind: "infeasible" }
  /** `x` is feasible, and far along the way down. */
  | { readonly kind: "unbounded"; readonly x: Float64Array }
  | { readonly kind: "unknown"; readonly x?: Float64Array };

/** The problem with some pairs held on a branch and the complementarity of the others dropped. */
export interface Relaxation {
  /** Whether its costs are true bounds, and its verdicts of infeasibility proofs. */
  readonly exact: boolean;
  solve(branches: Uint8Array, near: Float64Array | undefined): Steps<Relaxed>;
}

export type Interval = readonly [lower: number, upper: number];

export function limitsOn({ lower, upper }: Pair, branch: Branch): { body: Interval; partner: Interval } {
  if (branch === Branch.Lower) return { body: [0, Infinity], partner: [lower, lower] };
  if (branch === Branch.Upper) return { body: [-Infinity, 0], partner: [upper, upper] };
  const mayFall = upper < Infinity && (branch === Branch.Open || branch === Branch.NotLower);
  const mayRise = lower > -Infinity && (branch === Branch.Open || branch === Branch.NotUpper);
  return { body: [mayFall ? -Infinity : 0, mayRise ? Infinity : 0], partner: [lower, upper] };
}

/**
 * Splits a pair that is on `branch` in two: the partner at a bound, or the body not of that bound's sign.
 * The bound is the one that `body` asks for. Undefined if the pair has no choice left.
 */
export function split(pair: Pair, branch: Branch, body: number): [held: Branch, rest: Branch] | undefined {
  if (pair.lower === pair.upper || branch === Branch.Lower || branch === Branch.Upper) return undefined;
  const [least, most] = limitsOn(pair, branch).body;
  if (most > 0 && (body >= 0 || least === 0))
    return [Branch.Lower, least < 0 ? Branch.NotLower : Branch.Between];
  return least < 0 ? [Branch.Upper, most > 0 ? Branch.NotUpper : Branch.Between] : undefined;
}
