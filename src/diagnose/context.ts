import type { Lowered } from "../compile/lower";
import type { Monitor } from "../core/monitor";
import type { Problem } from "../core/problem";
import type { Verifier } from "../verify/verifier";

/** What a diagnosis needs of the solve that asks for it. */
export interface Context {
  /** The problem as it was stated, and its smooth form with the verifier and the lowering of that. */
  readonly forms: {
    readonly stated: Problem;
    readonly expanded: Problem;
    readonly verifier: Verifier;
    readonly lowered: Lowered;
  };
  readonly parameters: Float64Array;
  readonly monitor: Monitor;
}
