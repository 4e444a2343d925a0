import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import { followArc } from "../engine/arc/arc";
import { activeSetAt, nearestBranch } from "../engine/finish/identify";
import { WorkingSet } from "../engine/finish/working-set";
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
  const end = yield* followArc(program, start, instance.monitor);
  if (!end) return undefined;
  const point = { x: end, multipliers: new Float64Array(program.functions.m) };
  const set = new WorkingSet(program, nearestBranch(program, end), activeSetAt(program, point), true);
  const finished = yield* path.finisher.finish(point, set, instance.tolerance, instance.monitor);
  const candidate = instance.judge(finished ?? { ...point, exit: "converged" });
  return isSolved(candidate) ? candidate : undefined;
}
