import { nudged } from "../core/random";
import type { Steps } from "../core/steps";
import type { Candidate } from "./candidate";
import { runFrom } from "./plans";
import { NEARBY, NUDGE } from "./settings";
import type { Search } from "./search";

export function leaveSaddle({ instance, result }: Search, round: number): Steps<Candidate> {
  return runFrom(
    instance,
    nudged(result.judged.x, instance.forms.lowered.units.variables, NUDGE, round + 1),
    NEARBY,
  );
}
