import { type Candidate, isFeasible } from "./candidate";
import type { Instance } from "./instance";

/** For log(x) at 1e12 the share is 0.04, and for an objective with a finite limit it vanishes. */
const IMPROVING = 1e-3;
/** On the way to "unbounded", no violation is more than this share of its function's terms. */
const NEARLY_HOLDS = 0.01;
/** A variable this many units out is on its way to infinity. */
const FAR = 1e6;

/** Whether a path ran away, near the feasible set, with an objective that still improves by a real share of itself. */
export function isRunaway({ forms, parameters }: Instance, candidate: Candidate): boolean {
  if (candidate.exit !== "diverged") return false;
  const { verifier, lowered } = forms;
  const { x, objective } = candidate.judged;
  verifier.measure(x, parameters);
  if ((verifier.worstBreach(verifier.sizesAt(x, parameters, true))?.share ?? 0) > NEARLY_HOLDS) return false;
  const outwards = verifier.gradient(lowered.sign).total.reduce((total, slope, j) => total + slope * x[j], 0);
  return outwards < -IMPROVING * Math.max(lowered.units.objective, Math.abs(objective));
}

/** How many units each variable of a point is from zero, and the most of these. */
export function reachOf({ forms }: Instance, x: Float64Array): { each: Float64Array; most: number } {
  const { variables } = forms.lowered.units;
  const each = x.map((value, j) => Math.abs(value) / variables[j]);
  return { each, most: each.reduce((a, b) => Math.max(a, b), 0) };
}

/**
 * Sends the variables that are far out in `guide` further still, from a feasible point. That shows a runaway that no
 * path could follow: one along an objective as flat as log(x), or one that began before the other variables settled.
 */
export function alongRay(
  instance: Instance,
  feasible: Candidate,
  guide: Float64Array,
): Candidate | undefined {
  const { each, most } = reachOf(instance, guide);
  if (!(most >= FAR)) return undefined;
  const x = feasible.judged.x.map((value, j) => (each[j] > Math.sqrt(most) ? FAR * guide[j] : value));
  const further = instance.judgePoint(x, "diverged");
  const isOnRay = reachOf(instance, further.judged.x).most > most && isFeasible(further);
  return isOnRay && instance.better(feasible, further) === further ? further : undefined;
}
