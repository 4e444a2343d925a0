import { nudged } from "../core/random";
import type { Steps } from "../core/steps";
import type { Candidate } from "./candidate";
import { runFrom } from "./plans";
import { NEARBY } from "./settings";
import type { Search } from "./search";

/** How far a saddle point is left, relative to each variable's size. */
const NUDGE = 0.1;

export function leaveSaddle({ instance, result }: Search, round: number): Steps<Candidate> {
  return runFrom(
    instance,
    nudged(result.judged.x, instance.forms.lowered.units.variables, NUDGE, round + 1),
    NEARBY,
  );
}
