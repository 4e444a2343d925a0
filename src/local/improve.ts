import type { Pair } from "../core/problem";
import { nudged } from "../core/random";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { type Candidate, isSolved } from "./candidate";
import { NEARBY, runFrom, WIDE } from "./plans";
import type { Search } from "./search";

/** With more pairs than this, one wrong branch costs little and a second path costs much. */
const MOST_PAIRS_FOR_SECOND_PATH = 1000;
/** To beat a solution, it may take this many iterations and this many times those of the first path. */
const SECOND_PATH = { least: 40, share: 7 };
/** How far a saddle point is left, relative to each variable's size. */
const NUDGE = 0.1;

/** Whether a pair holds back the objective of a solution from the start, in a model that is small enough to solve again. */
function mayHaveBetterBranch({ best, first, instance }: Search): boolean {
  const { expanded, lowered } = instance.forms;
  const { sign, program, units } = lowered;
  if (!first || !best || !isSolved(best) || program.ySide.length > MOST_PAIRS_FOR_SECOND_PATH) return false;
  const { bodyDuals, partnerDuals } = best.judged;
  const least = TOLERANCE * units.objective;
  return expanded.pairs.some(({ lower, upper }: Pair, p: number): boolean => {
    const pulls = [sign * bodyDuals[p] * units.bodies[p], sign * partnerDuals[p] * units.partners[p]];
    return (
      (lower > -Infinity && Math.min(...pulls) < -least) || (upper < Infinity && Math.max(...pulls) > least)
    );
  });
}

/** Whether other branches may hold a better solution, or any at all. */
export function wantsSecondPath(search: Search): boolean {
  const { hasObjective, forms } = search.instance;
  return search.isOpen
    ? hasObjective && forms.lowered.program.ySide.length > 0 && !search.runaway
    : mayHaveBetterBranch(search);
}

/** A path with the pairs wide open at first often finds a better branch. It is dropped as soon as it can no longer win. */
export function* secondPath({ instance, start, result, first }: Search): Steps<Candidate | undefined> {
  if (!isSolved(result)) return yield* runFrom(instance, start, WIDE);
  const deadline =
    instance.monitor.iterations + SECOND_PATH.least + SECOND_PATH.share * (first?.iterations ?? 0);
  const found = yield* runFrom(instance, start, { ...WIDE, rival: result.judged.objective, deadline });
  return isSolved(found) ? found : undefined;
}

export function leaveSaddle({ instance, result }: Search, round: number): Steps<Candidate> {
  return runFrom(
    instance,
    nudged(result.judged.x, instance.forms.lowered.units.variables, NUDGE, round + 1),
    NEARBY,
  );
}
