import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import { boundOf, signOf } from "../engine/sides";
import { type Candidate, isSolved } from "./candidate";
import type { Search } from "./search";
import { LARGE_SLACK } from "./settings";

/** Whether a model has pairs and no objective. */
export function isEquilibrium({ instance }: Search): boolean {
  return !instance.hasObjective && instance.forms.lowered.program.ySide.length > 0;
}

/**
 * A solution of an equilibrium, if arc number k leads to one. Every other arc begins with large slacks, as Lemke's
 * method does. The first two begin at the start, and the others at fresh ones.
 */
export function* alongArc(search: Search, k: number): Steps<Candidate | undefined> {
  const { instance } = search;
  const { lowered, path } = instance.forms;
  const { program } = lowered;
  instance.prepare(k < 2 ? search.start : search.freshStart(k));
  const { start } = lowered;
  const random = randomStream(0, k);
  for (const side of k % 2 === 0 ? program.wSide : []) {
    const j = side >> 1;
    const slack = Math.min(LARGE_SLACK, (program.upper[j] - program.lower[j]) / 2);
    start[j] = boundOf(program, side) + signOf(side) * slack * (0.5 + random());
  }
  const end = yield* path.followFolds(start, instance.tolerance, instance.monitor);
  const candidate = end && instance.judge(end);
  return candidate && isSolved(candidate) ? candidate : undefined;
}
