import type { Outcome, Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Steps } from "../core/steps";
import { type ActiveSides, activeSetAt, nearestBranch } from "../engine/finish/identify";
import { WorkingSet } from "../engine/finish/working-set";
import type { Point } from "../engine/program";
import { type Box, pushInside } from "../engine/sides";
import { type Candidate, isSolved } from "./candidate";
import type { Instance } from "./instance";
import { NEARBY } from "./settings";
import type { Search } from "./search";

export function hasEarlierPoint({ instance: { settings } }: Search): boolean {
  return Boolean(settings.previous || settings.warmStart || settings.polish || settings.startDuals?.length);
}

/** From an earlier solution with its multipliers if it fits this problem, and otherwise from the given point. */
export function* fromEarlierPoint(search: Search): Steps<Candidate | undefined> {
  const found = yield* solveFromEarlier(search);
  return isSolved(found) ? found : undefined;
}

/** An outcome's point with its multipliers, if it is one of this problem. */
export function pointOf(
  outcome: Outcome,
  { variables, rows, pairs }: Problem,
  parameters: Float64Array,
): Solution | undefined {
  const { expanded } = outcome;
  const fits =
    expanded?.x.length === variables.length &&
    expanded.rowDuals.length === rows.length &&
    expanded.bodyDuals.length === pairs.length &&
    outcome.parameters.length === parameters.length;
  return fits ? expanded : undefined;
}

function solveFromEarlier({ instance, given }: Search): Steps<Candidate> {
  const { forms, settings, parameters } = instance;
  const outcome = settings.warmStart || settings.previous;
  const earlier = outcome && pointOf(outcome, forms.expanded, parameters);
  if (earlier) return solveFromSolution(instance, earlier, outcome.parameters);
  const none = new Float64Array(0);
  const rowDuals = Float64Array.from(settings.startDuals ?? [], (dual) => dual || 0);
  const x = forms.lowered.startOf(outcome?.x ?? given, 0);
  return solveFromSolution(
    instance,
    { x, rowDuals, bodyDuals: none, partnerDuals: none, boundDuals: none },
    parameters,
  );
}

/** Solves from a point that is nearly a solution, and was one for `parameters`. */
export function* solveFromSolution(
  instance: Instance,
  from: Solution,
  parameters: Float64Array,
  tolerance: number = instance.tolerance,
  keepsBranch: boolean = instance.settings.polish === true,
): Steps<Candidate> {
  const { forms, monitor, settings } = instance;
  const { lowered, path } = forms;
  const { program } = lowered;
  instance.prepare(lowered.startOf(from.x));
  const { point, box, active } = restAt(instance, from, parameters);
  // Only the solution of an earlier solve comes with parameters of its own.
  const origin = parameters === instance.parameters ? "guessed" : "inherited";
  const set = new WorkingSet(program, box, active, true, origin);
  const isInVain = settings.isLost && set.isInherited;
  const finished = isInVain ? undefined : yield* path.finisher.finish(point, set, tolerance, monitor);
  const saddle = finished && (finished.saddle || path.finisher.hidesSaddle(set, tolerance));
  const quick = finished && (yield* instance.conclude({ ...finished, saddle }));
  const solved = quick && isSolved(quick) ? quick : undefined;
  // The finishing steps have no line search, so from a rough point they may climb to a worse solution.
  if (solved && !(settings.polish && hasClimbed(instance, from.x, solved))) return solved;
  if (!keepsBranch) pushInside(program, point.x, NEARBY.nu);
  const end = yield* keepsBranch
    ? path.onBranch(point, box, tolerance, monitor)
    : path.follow({ ...NEARBY, ...point, box: program, phase: "warm" }, tolerance, monitor);
  const found = yield* instance.conclude(end);
  return solved && !isSolved(found) ? solved : instance.better(solved, found);
}

/** A point of the Program, with its branch and its active set. */
export interface Rest {
  readonly point: Point;
  readonly box: Box;
  readonly active: ActiveSides;
}

/** The slacks and the active set are those of the solution's own `parameters`, for which they were exact. */
export function restAt(instance: Instance, solution: Solution, parameters: Float64Array): Rest {
  const { lowered } = instance.forms;
  lowered.setParameters(parameters);
  const point = lowered.pointOf(solution);
  const active = activeSetAt(lowered.program, point);
  lowered.setParameters(instance.parameters);
  return { point, active, box: nearestBranch(lowered.program, point.x) };
}

function hasClimbed(instance: Instance, x: Float64Array, { judged }: Candidate): boolean {
  return instance.improvesOn(
    instance.forms.verifier.measure(x, instance.parameters).objective,
    judged.objective,
  );
}
