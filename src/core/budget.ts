import { type Halt, Monitor } from "./monitor";
import type { Settings } from "./settings";

/**
 * The time that a solve has left, for work on the side. The steps of that work belong to other problems, so
 * they stay out of the history, the callback and the iteration limit.
 */
export class Budget {
  constructor(
    readonly settings: Settings,
    readonly monitor: Monitor,
  ) {}

  get secondsLeft(): number {
    return (this.settings.timeLimit ?? Infinity) - this.monitor.seconds;
  }

  halt(): Halt | undefined {
    const reason = this.monitor.halt();
    if (reason !== "iteration-limit") return reason;
    return this.settings.signal?.aborted ? "stopped" : this.secondsLeft <= 0 ? "time-limit" : undefined;
  }

  /** A monitor for one solve on the side. */
  aside(maxIterations: number): Monitor {
    return new Monitor({ maxIterations, timeLimit: this.secondsLeft, signal: this.settings.signal });
  }
}

export function describeHalt(halt: Halt): string {
  if (halt === "stopped") return "The solve was stopped";
  return halt === "time-limit" ? "The time limit was reached" : "The iteration limit was reached";
}
