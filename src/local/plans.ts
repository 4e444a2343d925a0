import { RESCALINGS } from "../compile/settings";
import { merged } from "../core/merged";
import type { Steps } from "../core/steps";
import type { Side } from "../engine/program";
import { closing } from "../engine/sides";
import { enterDomain } from "../diagnose/domain";
import type { Candidate } from "./candidate";
import type { Instance } from "./instance";
import { leavePlateau } from "./plateau";
import type { Plan } from "./settings";

/** A Plan, and what one path in particular is to do. */
interface Course extends Plan {
  /** A known solution, which the path is to beat. If it gives up, this is its result. */
  readonly rival?: Candidate;
  /** A side of a pair that stays at zero throughout. */
  readonly closed?: Side;
}

/** One path from the Problem's point x, scaled afresh, to its judged end. `adjust` may move the Program's start. */
export function* runFrom(
  instance: Instance,
  x: Float64Array,
  plan: Course,
  adjust?: (start: Float64Array) => void,
): Steps<Candidate> {
  const { lowered, path } = instance.forms;
  function* run(from: Float64Array, round = 1): Steps<Candidate> {
    instance.prepare(from, plan.margin);
    adjust?.(lowered.start);
    const cutoff = plan.rival && plan.rival.judged.objective * lowered.functions.objectiveScale;
    const box =
      plan.closed === undefined ? lowered.program : closing(lowered.program, plan.closed, lowered.start);
    const first = merged(plan, { cutoff, x: lowered.start, box });
    const end = yield* path.follow(first, instance.tolerance, instance.monitor);
    const reached = lowered.unscaled(end.x);
    // A far start sets units too coarse to tell the branches apart at the end, so the path goes on in finer ones.
    if (end.exit === "converged" && round < RESCALINGS && lowered.hasShrunk(reached))
      return yield* run(lowered.startOf(reached, plan.margin), round + 1);
    if (plan.rival && end.exit === "stalled") return plan.rival;
    return yield* leavePlateau(instance, yield* instance.conclude(end));
  }
  const start = lowered.startOf(x, plan.margin);
  const candidate = yield* run(start);
  if (candidate.exit !== "undefined") return candidate;
  const inside = yield* enterDomain(instance, start);
  return inside ? yield* run(inside) : candidate;
}
