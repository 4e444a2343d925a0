import type { Steps } from "../core/steps";
import type { PathStart, Side } from "../engine/program";
import { closing } from "../engine/sides";
import { enterDomain } from "../diagnose/domain";
import type { Candidate } from "./candidate";
import type { Instance } from "./instance";

/** How a path begins, apart from its point. */
export type Plan = Pick<PathStart, "phase" | "pairs" | "nu" | "mu" | "adapts" | "isPatient" | "deadline"> & {
  /** A known solution, which the path is to beat. If it gives up, this is its result. */
  readonly rival?: Candidate;
  /** How far inside its bounds the start is moved, if not the usual distance. */
  readonly margin?: number;
  /** A side of a pair that stays at zero throughout. */
  readonly closed?: Side;
};

/** μ well above ν lets the objective choose the branches, which finds better solutions than the centre would. */
export const FIRST: Plan = { phase: "path", pairs: "relaxed", nu: 0.1, mu: 1, adapts: true };
/** For a second path: the pairs hardly bind at first. */
export const WIDE: Plan = {
  phase: "second",
  pairs: "relaxed",
  nu: 0.1,
  mu: 30,
  isPatient: true,
  adapts: true,
};
/** For a start that is nearly right: a small μ keeps it on its branch. */
export const NEARBY: Plan = { phase: "recover", pairs: "relaxed", nu: 1e-4, mu: 1e-3, margin: 1e-4 };
/** For a path that the objective led astray: feasibility counts for more, and the pairs bind sooner. */
export const CAUTIOUS: Plan = { phase: "recover", pairs: "relaxed", nu: 1, mu: 0.1, margin: 1e-3 };

/** One path from the Problem's point x, scaled afresh, to its judged end. `adjust` may move the Program's start. */
export function* runFrom(
  instance: Instance,
  x: Float64Array,
  plan: Plan,
  adjust?: (start: Float64Array) => void,
): Steps<Candidate> {
  const { lowered, path } = instance.forms;
  function* run(from: Float64Array): Steps<Candidate> {
    instance.prepare(from, plan.margin);
    adjust?.(lowered.start);
    const cutoff = plan.rival && plan.rival.judged.objective * lowered.functions.objectiveScale;
    const box =
      plan.closed === undefined ? lowered.program : closing(lowered.program, plan.closed, lowered.start);
    const first = { ...plan, cutoff, x: lowered.start, box };
    const end = yield* path.follow(first, instance.tolerance, instance.monitor);
    return plan.rival && end.exit === "stalled" ? plan.rival : yield* instance.conclude(end);
  }
  const start = lowered.startOf(x, plan.margin);
  const candidate = yield* run(start);
  if (candidate.exit !== "undefined") return candidate;
  const inside = yield* enterDomain(instance, start);
  return inside ? yield* run(inside) : candidate;
}
