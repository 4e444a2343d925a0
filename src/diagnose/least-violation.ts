import { isLinear } from "../autodiff/functions";
import { Lowered } from "../compile/lower";
import { RESCALINGS } from "../compile/settings";
import { raise } from "../compile/raise";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Steps } from "../core/steps";
import { Path } from "../engine/path";
import type { Exit } from "../engine/program";
import type { Context } from "./context";

export interface LeastViolation {
  /** "converged" at a feasible point, and "infeasible" where the engine can lower the violation no further. */
  readonly exit: Exit;
  /** Its duals weigh the rows that conflict. */
  readonly solution: Solution;
  readonly lowered: Lowered;
  readonly isLinear: (row: number) => boolean;
}

/** Minimises the violation of a smooth problem without pairs, which has the model's parameters and variables. */
export function* leastViolation(
  context: Context,
  problem: Problem,
  start: Float64Array,
): Steps<LeastViolation> {
  const lowered = new Lowered(problem);
  lowered.setParameters(context.parameters);
  const path = new Path(lowered.program);
  for (let x = start, round = 1; ; round++) {
    lowered.prepare(lowered.startOf(x));
    const end = yield* path.seekFeasibility(lowered.start, context.monitor);
    const solution = raise(lowered, end, 0);
    // A far start sets units in which any violation looks small, so the search goes on in those of its end.
    if (end.exit === "halted" || round === RESCALINGS || !lowered.hasShrunk(solution.x))
      return {
        exit: end.exit,
        solution,
        lowered,
        isLinear: (row): boolean => isLinear(lowered.evaluator.rowKinds[row]),
      };
    x = solution.x;
  }
}
