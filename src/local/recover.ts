import { TOLERATED } from "../compile/settings";
import { bodyOf } from "../compile/presolve";
import { differWidely, unitsAt } from "../compile/refit";
import type { Steps } from "../core/steps";
import type { Units } from "../core/units";
import { findConflict } from "../diagnose/conflict";
import { type Candidate, isSolved, violationOf } from "./candidate";
import type { Instance } from "./instance";
import { runFrom } from "./plans";
import { CAUTIOUS, FIRST, NEARBY, NEARLY_FEASIBLE, type Plan, STRAYED, TIGHTER } from "./settings";
import { reachOf } from "./rays";
import type { Search } from "./search";
import { solveFromSolution } from "./warm-start";

export function isWorthResuming({ isOpen, best }: Search): boolean {
  if (!isOpen || !best) return false;
  return best.exit === "converged" || best.exit === "diverged" || violationOf(best) <= NEARLY_FEASIBLE;
}

/** Goes on from the best point, and failing that does so in the units that the point calls for. */
export function* resume({ instance, result }: Search): Steps<Candidate> {
  const { lowered } = instance.forms;
  let best = result.exit === "diverged" ? result : instance.better(result, yield* goOn(instance, result));
  for (const choose of instance.settings.scaling === "none" ? [] : [refitted, zoomed]) {
    const chosen = !isSolved(best) && !best.unbounded && !instance.monitor.halt() && choose(instance, best);
    if (!chosen) continue;
    lowered.chosenUnits = chosen.units;
    const found = yield* runFrom(instance, best.judged.x, chosen.plan);
    lowered.chosenUnits = undefined;
    best = instance.better(best, found);
  }
  return best;
}

function goOn(instance: Instance, { exit, judged }: Candidate): Steps<Candidate> {
  if (exit !== "converged") return runFrom(instance, judged.x, NEARBY);
  return solveFromSolution(instance, judged, instance.parameters, TIGHTER * instance.tolerance, true);
}

/** Other units for a path from a point, and how that path begins. */
interface Rescaling {
  readonly units: Units;
  readonly plan: Plan;
}

/** The units that a point calls for, if they are far from those in use. */
function refitted(
  { forms, parameters }: Instance,
  { judged: { x, breach } }: Candidate,
): Rescaling | undefined {
  const { lowered, verifier, expanded } = forms;
  const units = unitsAt(lowered, x);
  if (differWidely(units, lowered.units)) return { units, plan: { ...FIRST, phase: NEARBY.phase } };
  if (breach || !expanded.objective) return undefined;
  // The slopes vanish near a minimum, so the objective's size is probed, with its curvature.
  verifier.measure(x, parameters);
  const objective = verifier.sizesAt(x, parameters).termsOf(bodyOf(expanded, expanded.pairs.length));
  const isFlatter = objective > 0 && objective < lowered.units.objective / TOLERATED;
  return isFlatter ? { units: { ...lowered.units, objective }, plan: NEARBY } : undefined;
}

/** The model's own units around a point that is far from zero. */
function zoomed({ forms: { lowered } }: Instance, { exit, judged }: Candidate): Rescaling | undefined {
  const units = unitsAt(lowered, judged.x, true);
  return exit !== "diverged" && differWidely(units, lowered.units) ? { units, plan: NEARBY } : undefined;
}

/** Looks for a feasible point and solves from there, or finds a conflict: from the last point, the start, then fresh ones. */
export function* restore(search: Search, round: number): Steps<Candidate | undefined> {
  const { instance, start } = search;
  const last = search.first?.end.judged.x ?? start;
  const k =
    reachOf(instance, last).most <= STRAYED * Math.max(1, reachOf(instance, start).most) ? round - 1 : round;
  const finding = yield* findConflict(instance, k < 0 ? last : k === 0 ? start : search.freshStart(k));
  if (finding.kind === "nothing") return undefined;
  if (finding.kind === "conflict")
    return { ...instance.judgePoint(finding.x, "infeasible"), conflict: finding.conflict };
  search.isRestored = true;
  if (finding.complete) search.note(instance.judgePoint(finding.x, "stalled"));
  return yield* runFrom(instance, finding.x, finding.complete ? NEARBY : CAUTIOUS);
}

export function freshStart(search: Search, round: number): Steps<Candidate> {
  return runFrom(search.instance, search.freshStart(round + 1), CAUTIOUS);
}
