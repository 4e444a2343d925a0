import { TOLERATED } from "../compile/settings";
import { bodyOf } from "../compile/presolve";
import { differWidely, unitsAt } from "../compile/refit";
import type { Steps } from "../core/steps";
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
  const best = result.exit === "diverged" ? result : instance.better(result, yield* goOn(instance, result));
  const plan = !isSolved(best) && instance.settings.scaling !== "none" && refit(instance, best);
  if (!plan) return best;
  const found = yield* runFrom(instance, best.judged.x, plan);
  instance.forms.lowered.chosenUnits = undefined;
  return instance.better(best, found);
}

function goOn(instance: Instance, { exit, judged }: Candidate): Steps<Candidate> {
  if (exit !== "converged") return runFrom(instance, judged.x, NEARBY);
  return solveFromSolution(instance, judged, instance.parameters, TIGHTER * instance.tolerance, true);
}

/** Takes the units from a point, if they are far from those in use, and says how a path from there should begin. */
function refit({ forms, parameters }: Instance, { judged: { x, breach } }: Candidate): Plan | undefined {
  const { lowered, verifier, expanded } = forms;
  const units = unitsAt(lowered, x);
  verifier.measure(x, parameters);
  // The slopes vanish near a minimum, so the objective's size is probed, with its curvature.
  const range =
    expanded.objective && verifier.sizesAt(x, parameters).termsOf(bodyOf(expanded, expanded.pairs.length));
  const isFlatter = !breach && range && range < lowered.units.objective / TOLERATED;
  if (differWidely(units, lowered.units)) {
    lowered.chosenUnits = units;
    return { ...FIRST, phase: NEARBY.phase };
  }
  if (!isFlatter) return undefined;
  lowered.chosenUnits = { ...lowered.units, objective: range };
  return NEARBY;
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
