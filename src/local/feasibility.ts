import { isLinear } from "../autodiff/functions";
import { Lowered } from "../compile/lower";
import { raise } from "../compile/raise";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Steps } from "../core/steps";
import { Path } from "../engine/path";
import type { Exit } from "../engine/program";
import type { Job } from "./job";

export interface LeastViolation {
  /** "converged" at a feasible point, and "infeasible" where the violation is locally least. */
  readonly exit: Exit;
  /** Its duals weigh the rows that conflict. */
  readonly solution: Solution;
  readonly isLinear: (row: number) => boolean;
}

/** Minimises the violation of a smooth problem without pairs, which has the Job's parameters and variables. */
export function* leastViolation(job: Job, problem: Problem, start: Float64Array): Steps<LeastViolation> {
  const lowered = new Lowered(problem);
  lowered.setParameters(job.parameters);
  lowered.prepare(lowered.startOf(start));
  const end = yield* new Path(lowered.program).seekFeasibility(lowered.start, job.monitor);
  return {
    exit: end.exit,
    solution: raise(lowered, end, 0),
    isLinear: (row: number): boolean => isLinear(lowered.evaluator.rowKinds[row]),
  };
}
