import type { Rest } from "../compile/lower";
import type { Solution } from "../core/outcome";
import type { Steps } from "../core/steps";
import { activeSetAt, nearestBranch } from "../engine/finish/identify";
import { WorkingSet } from "../engine/finish/working-set";
import { pushInside } from "../engine/sides";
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

function solveFromEarlier({ instance, given }: Search): Steps<Candidate> {
  const { forms, settings, parameters } = instance;
  const { variables, rows, pairs } = forms.expanded;
  const outcome = settings.warmStart || settings.previous;
  const earlier = outcome?.expanded;
  const fits =
    earlier?.x.length === variables.length &&
    earlier.rowDuals.length === rows.length &&
    earlier.bodyDuals.length === pairs.length &&
    outcome?.parameters.length === parameters.length;
  if (fits) return solveFromSolution(instance, earlier, outcome.parameters);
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
  // Only the solution of an earlier solve comes with parameters of its own.
  const isInherited = parameters !== instance.parameters;
  const keepsScales = isInherited && settings.previous !== undefined && lowered.hasScalesFor(from.x);
  if (keepsScales) instance.keepScales();
  else instance.prepare(lowered.startOf(from.x));
  const { point, box, active } = lowered.rest?.solution === from ? lowered.rest : restAt(instance, from, parameters);
  lowered.rest = undefined;
  const set = new WorkingSet(program, box, active, true, isInherited, keepsScales);
  const finished = yield* path.finisher.finish(point, set, tolerance, monitor);
  const finishedAt = monitor.iterations;
  const hidesSaddle = finished && !finished.saddle && path.finisher.hidesSaddle(set, tolerance);
  const quick = finished && (yield* instance.conclude(hidesSaddle ? { ...finished, saddle: true } : finished));
  const solved = quick && isSolved(quick) ? quick : undefined;
  if (finished && solved?.judged.foundAt === finishedAt)
    lowered.rest = { solution: solved.judged, point: finished, box: set.box, active };
  // The finishing steps have no line search, so from a rough point they may climb to a worse solution.
  if (solved && !(settings.polish && hasClimbed(instance, from.x, solved))) return solved;
  if (!keepsBranch) pushInside(program, point.x, NEARBY.nu);
  const end = yield* keepsBranch
    ? path.onBranch(point, box, tolerance, monitor)
    : path.follow({ ...NEARBY, ...point, box: program, phase: "warm" }, tolerance, monitor);
  const found = yield* instance.conclude(end);
  return solved && !isSolved(found) ? solved : instance.better(solved, found);
}

/** The slacks and the active set are those of the earlier parameters, for which they were exact. */
function restAt(instance: Instance, solution: Solution, parameters: Float64Array): Rest {
  const { lowered } = instance.forms;
  lowered.setParameters(parameters);
  const point = lowered.pointOf(solution);
  const active = activeSetAt(lowered.program, point);
  lowered.setParameters(instance.parameters);
  return { solution, point, active, box: nearestBranch(lowered.program, point.x) };
}

function hasClimbed(instance: Instance, x: Float64Array, { judged }: Candidate): boolean {
  return instance.improvesOn(
    instance.forms.verifier.measure(x, instance.parameters).objective,
    judged.objective,
  );
}
