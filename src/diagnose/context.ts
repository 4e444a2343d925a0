import type { Forms } from "../compile/forms";
import type { Monitor } from "../core/monitor";

/** What a diagnosis needs of the solve that asks for it. */
export interface Context {
  readonly forms: Forms;
  readonly parameters: Float64Array;
  readonly monitor: Monitor;
}
