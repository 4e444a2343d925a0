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
    const isNear = anchor.every(
      (was, k) =>
        Math.abs(parameters[k] - was) <= SMALL_CHANGE * Math.max(Math.abs(was), Math.abs(parameters[k])),
    );
    return isNear && anchor.some((was, k) => parameters[k] !== was) ? last : undefined;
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
