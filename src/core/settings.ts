import type { Iteration } from "./monitor";
import type { Outcome } from "./outcome";
import type { PaperOptions } from "./paper-options";
import { parameterValues, type Problem } from "./problem";

/** How far a multistart, a global search or a sweep has come. */
export interface Progress {
  readonly task: "multistart" | "global" | "sweep";
  readonly done: number;
  /** Absent when it is not known in advance. */
  readonly total?: number;
  /** The best verified objective so far. */
  readonly objective?: number;
  readonly bound?: number;
  readonly seconds: number;
}

/** The options of a solve, already checked. */
export interface Settings {
  readonly maxIterations?: number;
  /** Seconds. */
  readonly timeLimit?: number;
  readonly signal?: AbortSignal;
  /** Return false to stop the run. */
  readonly onIteration?: (iteration: Iteration) => boolean | void;
  readonly method?: "default" | "paper";
  readonly paper?: Partial<PaperOptions>;
  /** "none" has the engine work in the model's own units, and in the variables' nominal sizes. */
  readonly scaling?: "auto" | "none";
  /** What the engine aims for. "solved" needs 1e-6 at the least, whatever is given here. */
  readonly tolerance?: number;
  readonly starts?: number;
  readonly seed?: number;
  /** The most that a search for all solutions lists. */
  readonly maxSolutions?: number;
  /** Seconds after which no further start is begun, to leave time for what follows. */
  readonly lastStart?: number;
  /** Print a log through `console.log`, or hand its lines to a function. */
  readonly verbose?: boolean | ((line: string) => void);
  readonly onProgress?: (progress: Progress) => void;
  /** In place of the Problem's own parameter values. The outcome keeps this array, so it must never change. */
  readonly parameters?: Float64Array;
  /** In place of the Problem's own starts. It may be shorter than the variables; NaN keeps a start. */
  readonly start?: ArrayLike<number>;
  /** `start` is nearly a solution: stay on its branch, and begin with the finishing steps. */
  readonly polish?: boolean;
  /** Row duals to begin from, as a .nl file may give them. */
  readonly startDuals?: ArrayLike<number>;
  /** An earlier outcome to begin from, or false for none, not even the `previous` one. */
  readonly warmStart?: Outcome | false;
  /** The model's last solution, for parameters nearby. If it leads nowhere, the solve begins from the model's start. */
  readonly previous?: Outcome;
  /** The finishing steps from `previous` have failed already. */
  readonly isLost?: boolean;
}

/** The parameter values of a solve. */
export function parametersOf({ parameters }: Settings, problem: Problem): Float64Array {
  return parameters ?? parameterValues(problem);
}
