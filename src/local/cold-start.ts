import { Forms } from "../compile/forms";
import { inUnits, naturalUnits } from "../compile/units";
import type { Steps } from "../core/steps";
import { largest } from "../linalg/largest";
import { type Attempt, isSolved, Job } from "./job";
import { betterOrFirst, mayHaveBetterBranch, solveFromStart } from "./one-start";
import { offCentre } from "./starts";
import { solveFromSolution } from "./warm-start";

/** Units within this factor of 1 suit the engine as they are. */
const ORDINARY_UNIT = 30;
/** μ is absolute, so where a solution's size is outside this range the pairs were not relaxed as they are meant to be. */
const ORDINARY_SIZE = { least: 1e-2, most: 1e3 };

/** Solves from x, the start that `given` led to: in the model's own units, and then in others if they seem at fault. */
export function* solveCold(job: Job, x: Float64Array, given: ArrayLike<number> = []): Steps<Attempt> {
  const first = yield* solveFromStart(job, offCentre(job.compiled.lowered, x, given), true);
  if (first.unbounded || first.conflict?.proven || job.monitor.halt()) return first;
  if (!isSolved(first)) return (yield* solveInNaturalUnits(job, given)) ?? first;

  const size = largest(first.judged.x);
  const isOrdinary = size === 0 || (size >= ORDINARY_SIZE.least && size <= ORDINARY_SIZE.most);
  if (isOrdinary || !mayHaveBetterBranch(job, first)) return first;
  return betterOrFirst(job, first, yield* solveInNaturalUnits(job, given));
}

/** Solves afresh with each variable in a unit that suits it. Undefined if they nearly are, or if that fails too. */
function* solveInNaturalUnits(job: Job, given: ArrayLike<number>): Steps<Attempt | undefined> {
  const { compiled, parameters, settings, monitor } = job;
  const { expanded, lowered } = compiled;
  const starts = Float64Array.from(expanded.variables, ({ start }, j) =>
    Number.isFinite(given[j]) ? given[j] : (start ?? NaN),
  );
  const units = naturalUnits(lowered, starts);
  if (units.every((unit) => unit < ORDINARY_UNIT && unit > 1 / ORDINARY_UNIT)) return undefined;

  const inner = new Job(new Forms(inUnits(expanded, units)), parameters, settings, monitor);
  const scaled = inner.compiled.lowered;
  const scaledStarts = starts.map((start, j) => start / units[j]);
  const x = offCentre(scaled, scaled.startOf(scaledStarts), scaledStarts);
  const attempt = yield* solveFromStart(inner, x, false);
  if (!isSolved(attempt)) return undefined;

  // The functions have kept their values, so their multipliers stand.
  const found = inner.compiled.restrict(attempt.judged);
  const solution = { ...found, x: found.x.map((value, j) => value * units[j]) };
  job.prepare(solution.x);
  const { judged } = job.judge({ ...lowered.pointOf(solution), exit: attempt.exit });
  if (judged.stationarity === "none") return yield* solveFromSolution(job, solution, parameters);
  return { ...attempt, judged: found.stationarity === "B" ? { ...judged, stationarity: "B" } : judged };
}
