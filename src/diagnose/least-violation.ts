import { isLinear } from "../autodiff/functions";
import { Lowered } from "../compile/lower";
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
  lowered.prepare(lowered.startOf(start));
  const end = yield* new Path(lowered.program).seekFeasibility(lowered.start, context.monitor);
  return {
    exit: end.exit,
    solution: raise(lowered, end, 0),
    lowered,
    isLinear: (row: number): boolean => isLinear(lowered.evaluator.rowKinds[row]),
  };
}
