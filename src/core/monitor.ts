import type { Problem } from "./problem";
import type { Settings } from "./settings";
import type { Steps } from "./steps";

/** One iteration, as `onIteration`, the log and the history see it. */
export interface Iteration {
  readonly iteration: number;
  /** The part of the method that took the step, such as "path" or "finish". */
  readonly phase: string;
  /** In the model's own sense and scale. */
  readonly objective: number;
  /** The largest violation of a row or a pair, in the scaled problem. */
  readonly residual: number;
  /** The error in stationarity, in the scaled problem. */
  readonly optimality: number;
  readonly mu: number;
  /** The penalty c of θ_c. */
  readonly penalty: number;
  /** The step length, 1 for a full step. */
  readonly step: number;
}

/** A run of iterations that one attempt took. */
export interface PathMark {
  readonly name: string;
  /** The number of its first iteration. */
  readonly from: number;
}

export type Halt = "iteration-limit" | "time-limit" | "stopped";

/** Limits for one part of a solve, counted from the start of the whole. */
export interface Ceiling {
  readonly iterations: number;
  readonly seconds: number;
}

/** Counts iterations and watches the limits, for every method and across all the runs of one solve. */
export class Monitor {
  iterations = 0;
  readonly history: Iteration[] = [];
  readonly paths: PathMark[] = [];
  /** Turns the engine's objective into the model's. */
  objectiveFactor = 1;
  /** The log, if there is one. */
  observer: ((iteration: Iteration) => void) | undefined;
  private ceiling: Ceiling | undefined;
  private reason: Halt | undefined;
  private abortedAt = Infinity;
  private readonly started = performance.now();

  /** `settings` are those of the whole solve. A run within it may have others, but not other limits. */
  constructor(readonly settings: Settings) {}

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  get secondsLeft(): number {
    return (this.settings.timeLimit ?? Infinity) - this.seconds;
  }

  /** Why the solve must end now, if it must. Once set it stays, unless it is due to a ceiling. */
  halt(): Halt | undefined {
    if (this.reason) return this.reason;
    const { signal, timeLimit, maxIterations } = this.settings;
    if (signal?.aborted) this.reason = "stopped";
    else if (timeLimit !== undefined && this.seconds >= timeLimit) this.reason = "time-limit";
    else if (maxIterations !== undefined && this.iterations >= maxIterations) this.reason = "iteration-limit";
    if (this.reason || !this.ceiling) return this.reason;
    if (this.iterations >= this.ceiling.iterations) return "iteration-limit";
    return this.seconds >= this.ceiling.seconds ? "time-limit" : undefined;
  }

  /**
   * The same for work on the side, such as a player's own problem. Its steps belong to other problems, so they stay out
   * of the history, the callback and the iteration limit.
   */
  interruption(): Halt | undefined {
    const reason = this.halt();
    if (reason !== "iteration-limit") return reason;
    return this.settings.signal?.aborted ? "stopped" : this.secondsLeft <= 0 ? "time-limit" : undefined;
  }

  /** A monitor for one solve on the side, with the time that is left. */
  aside(maxIterations: number): Monitor {
    return new Monitor({ maxIterations, timeLimit: this.secondsLeft, signal: this.settings.signal });
  }

  /** Adds a line to the log, if there is one. */
  write(line: string): void {
    const { verbose } = this.settings;
    if (verbose) (verbose === true ? console.log : verbose)(line);
  }

  /** Logs the beginning of a phase that takes no iterations, if the problem is so large that it may be long. */
  announce(phase: string, { graph }: Problem): void {
    if (graph.size >= LONG_PHASES) this.write(`${this.seconds.toFixed(2).padStart(8)} s  ${phase}`);
  }

  /** Runs a part of the solve, which halts at the ceiling while the rest may go on. */
  *below<Result>(ceiling: Ceiling, part: Steps<Result>): Steps<Result> {
    const outer = this.ceiling;
    const { iterations, seconds } = outer ?? ceiling;
    this.ceiling = {
      iterations: Math.min(iterations, ceiling.iterations),
      seconds: Math.min(seconds, ceiling.seconds),
    };
    try {
      return yield* part;
    } finally {
      this.ceiling = outer;
    }
  }

  /** The iterations from here on belong to this attempt. One that took none leaves no mark. */
  beginPath(name: string): void {
    const from = this.iterations + 1;
    if (this.paths.at(-1)?.from === from) this.paths.pop();
    if (from <= HISTORY_LIMIT) this.paths.push({ name, from });
  }

  get canBeOverdue(): boolean {
    return (this.settings.timeLimit ?? Infinity) < Infinity || this.settings.signal !== undefined;
  }

  /** Whether the time or the signal ended the solve so long ago that even the step under way must be given up. */
  readonly isOverdue = (): boolean => {
    const { signal, timeLimit = Infinity } = this.settings;
    if (timeLimit === Infinity && !signal?.aborted) return false;
    const { seconds } = this;
    if (signal?.aborted) this.abortedAt = Math.min(this.abortedAt, seconds);
    return seconds > Math.min(timeLimit, this.abortedAt) + GRACE_SECONDS;
  };

  /** Reports a step that was taken, with the objective as the engine sees it. */
  record(step: Omit<Iteration, "iteration">): void {
    const iteration = {
      iteration: ++this.iterations,
      phase: step.phase,
      objective: step.objective * this.objectiveFactor,
      residual: step.residual,
      optimality: step.optimality,
      mu: step.mu,
      penalty: step.penalty,
      step: step.step,
    };
    if (this.history.length < HISTORY_LIMIT) this.history.push(iteration);
    this.observer?.(iteration);
    if (this.settings.onIteration?.(iteration) === false) this.reason ??= "stopped";
  }
}

export function describeHalt(halt: Halt): string {
  if (halt === "stopped") return "The solve was stopped";
  return halt === "time-limit" ? "The time limit was reached" : "The iteration limit was reached";
}

/** Enough for the step under way to end in all but large models, and then its point is kept. */
const GRACE_SECONDS = 0.2;

/** A long search would otherwise keep millions of records that no picture can show. */
const HISTORY_LIMIT = 10_000;

/** With this many nodes, compiling takes a good part of a second. */
const LONG_PHASES = 50_000;
