import type { Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";

/** A parameter that moves by less than this share of its larger value leaves a solution worth following. */
const SMALL_CHANGE = 0.1;

/** The last solution of a model, which a solve follows without being asked when the parameters have changed a little. */
export class Memory {
  private last: Outcome | undefined;
  /** The parameters of the last solve from the model's own start, so that small changes cannot add up to a stale branch. */
  private anchor: Float64Array = new Float64Array(0);

  recall(settings: Settings, parameters: ArrayLike<number>): Outcome | undefined {
    const { last, anchor } = this;
    if (!last || !isPlain(settings)) return undefined;
    let hasMoved = false;
    for (let k = 0; k < anchor.length; k++) {
      const change = Math.abs(parameters[k] - anchor[k]);
      if (!(change <= SMALL_CHANGE * Math.max(Math.abs(anchor[k]), Math.abs(parameters[k]))))
        return undefined;
      hasMoved ||= change > 0;
    }
    return hasMoved ? last : undefined;
  }

  /** `settings.previous` is what `recall` gave for this solve. */
  keep(settings: Settings, outcome: Outcome | undefined): void {
    this.last = isPlain(settings) && outcome?.status === "solved" ? outcome : undefined;
    if (outcome && !settings.previous) this.anchor = outcome.parameters;
  }
}

function isPlain({ starts = 1, method, warmStart, start }: Settings): boolean {
  return starts === 1 && method !== "paper" && warmStart === undefined && !start;
}
