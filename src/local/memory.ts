import type { Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";

/** A parameter that moves by less than this share of its larger value leaves a solution worth following. */
const SMALL_CHANGE = 0.1;

/** The last solution of a model, which a solve follows without being asked when the parameters have changed a little. */
export class Memory {
  private last: Outcome | undefined;
  /** The last solve from the model's own start. Changes count from there, so that they cannot add up to a stale branch. */
  private anchor: Outcome | undefined;

  recall(settings: Settings, parameters: ArrayLike<number>): Outcome | undefined {
    const { last, anchor } = this;
    if (!last || !anchor || !isPlain(settings)) return undefined;
    let hasMoved = false;
    for (let k = 0; k < anchor.parameters.length; k++) {
      const was = anchor.parameters[k];
      const change = Math.abs(parameters[k] - was);
      if (!(change <= SMALL_CHANGE * Math.max(Math.abs(was), Math.abs(parameters[k])))) return undefined;
      hasMoved ||= change > 0;
    }
    // Back at the anchor's values, the answer is the anchor's again. If nothing has happened since, it is found afresh.
    return hasMoved ? last : last === anchor ? undefined : anchor;
  }

  /** `settings.previous` is what `recall` gave for this solve. */
  keep(settings: Settings, outcome: Outcome | undefined): void {
    this.last = isPlain(settings) && outcome?.status === "solved" ? outcome : undefined;
    if (outcome && !settings.previous) this.anchor = outcome;
  }
}

function isPlain({ starts = 1, method, warmStart, start }: Settings): boolean {
  return starts === 1 && method !== "paper" && warmStart === undefined && !start;
}
