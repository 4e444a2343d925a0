import type { Steps } from "../core/steps";
import { findConflict } from "../diagnose/conflict";
import { type Candidate, violationOf } from "./candidate";
import { CAUTIOUS, NEARBY, runFrom } from "./plans";
import { alongRay, reachOf } from "./rays";
import type { Search } from "./search";
import { solveFromSolution } from "./warm-start";

/** A failed path that ends this near to feasibility is worth resuming. */
const NEARLY_FEASIBLE = 1e-3;
/** One that ends this many times further out than it began is no place to look for a feasible point. */
const FAR = 1e3;
/** A point that the engine accepts and the verifier does not is finished to this much more accuracy. */
const TIGHTER = 1e-4;

export function isWorthResuming({ isOpen, best, runaway }: Search): boolean {
  return (
    isOpen &&
    best !== undefined &&
    !runaway &&
    (best.exit === "converged" || violationOf(best) <= NEARLY_FEASIBLE)
  );
}

/** Goes on from the best point, in the units that it calls for: the usual trouble is a scaling that suited only the start. */
export function resume({ instance, result: { exit, judged } }: Search): Steps<Candidate | undefined> {
  if (exit !== "converged") return runFrom(instance, judged.x, NEARBY);
  return solveFromSolution(instance, judged, instance.parameters, TIGHTER * instance.tolerance, true);
}

/** Looks for a feasible point and solves from there, or finds a conflict: from the last point, the start, then fresh ones. */
export function* restore(search: Search, round: number): Steps<Candidate | undefined> {
  const { instance, start } = search;
  const last = search.first?.end.judged.x ?? start;
  const k =
    reachOf(instance, last).most <= FAR * Math.max(1, reachOf(instance, start).most) ? round - 1 : round;
  const finding = yield* findConflict(instance, k < 0 ? last : k === 0 ? start : search.freshStart(k));
  if (finding.kind === "nothing") return undefined;
  if (finding.kind === "conflict")
    return { ...instance.judgePoint(finding.x, "infeasible"), conflict: finding.conflict };
  search.isRestored = true;
  if (search.runaway) return undefined;
  if (finding.complete) search.note(instance.judgePoint(finding.x, "stalled"));
  return yield* runFrom(instance, finding.x, finding.complete ? NEARBY : CAUTIOUS);
}

/** It takes no iteration, and has the signature of every attempt. */
export function* followRay({ instance, isFeasible, result, farPoint }: Search): Steps<Candidate | undefined> {
  return isFeasible ? alongRay(instance, result, farPoint ?? result.judged.x) : undefined;
}

export function freshStart(search: Search, round: number): Steps<Candidate> {
  return runFrom(search.instance, search.freshStart(round + 1), CAUTIOUS);
}
