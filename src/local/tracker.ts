import type { Outcome, Solution } from "../core/outcome";
import type { Steps } from "../core/steps";
import { WorkingSet } from "../engine/finish/working-set";
import { type Candidate, isSolved } from "./candidate";
import type { Instance } from "./instance";
import { type Rest, restAt } from "./warm-start";

/**
 * Follows a solution as the parameters move a little: the finishing steps alone, in the last solve's scales, and from its
 * point, active set and factors. It is the inner loop of a controller, so it does nothing structural again.
 */
export class Tracker {
  /** Where the last steps ended, the solution that the verifier made of that, and the scales that both are in. */
  private last: { readonly rest: Rest; readonly solution: Solution; readonly scaling: number } | undefined;

  /**
   * A verified solution that is no saddle, or "lost" if the steps do not converge, or else undefined. `from` is the point
   * of `previous`.
   */
  *follow(instance: Instance, previous: Outcome, from: Solution): Steps<Candidate | "lost" | undefined> {
    const { forms, monitor, tolerance } = instance;
    const { lowered, path } = forms;
    const { program, scaling } = lowered;
    const { last } = this;
    this.last = undefined;
    if (!lowered.hasScalesFor(from.x)) return undefined;
    instance.keepScales();
    monitor.beginPath("last solution");
    const isKept = last?.solution === from && last.scaling === scaling;
    const { point, box, active } = isKept ? last.rest : restAt(instance, from, previous.parameters);
    const set = new WorkingSet(program, box, active, true, "tracked");
    const end = yield* path.finisher.finish(point, set, tolerance, monitor);
    if (!end) return "lost";
    if (end.saddle || path.finisher.hidesSaddle(set, tolerance)) return undefined;
    const { iterations } = monitor;
    const hasBranches = instance.hasObjective && program.ySide.length > 0;
    const found = hasBranches ? yield* instance.descend(end) : instance.judge(end);
    if (!isSolved(found) || found.saddle) return undefined;
    if (monitor.iterations === iterations)
      this.last = { rest: { point: end, box: set.box, active }, solution: found.judged, scaling };
    return found;
  }
}
