import type { Steps } from "../../engine/monitor";
import type { Pair } from "../../graph/problem";
import type { Solution } from "../outcome";

/** Where a pair's partner is held. `Between` holds its body at zero; `Open` drops the complementarity. */
export enum Branch {
  Open,
  Lower,
  Upper,
  Between,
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

/** The branches whose union is the pair. A pair that is only an equation has none. */
export function branchesOf({ lower, upper }: Pair): Branch[] {
  if (lower === upper || (lower === -Infinity && upper === Infinity)) return [];
  return [
    ...(lower > -Infinity ? [Branch.Lower] : []),
    ...(upper < Infinity ? [Branch.Upper] : []),
    Branch.Between,
  ];
}

export function limitsOn({ lower, upper }: Pair, branch: Branch): { body: Interval; partner: Interval } {
  switch (branch) {
    case Branch.Lower:
      return { body: [0, Infinity], partner: [lower, lower] };
    case Branch.Upper:
      return { body: [-Infinity, 0], partner: [upper, upper] };
    case Branch.Between:
      return { body: [0, 0], partner: [lower, upper] };
    default:
      return {
        body: [upper < Infinity ? -Infinity : 0, lower > -Infinity ? Infinity : 0],
        partner: [lower, upper],
      };
  }
}

/** The branch that is nearest to the given values of a pair's sides. */
export function nearestBranch({ lower, upper }: Pair, body: number, partner: number): Branch {
  if (body > 0) return partner - lower < body ? Branch.Lower : Branch.Between;
  return upper - partner < -body ? Branch.Upper : Branch.Between;
}
