import { senseOf } from "../core/problem";
import { count, figure } from "./endings";
import type { Incumbent } from "./incumbent";
import { GLOBAL } from "./settings";

/** Counts the work of a global search, and reports it to `onProgress` and the log. */
export class SearchProgress {
  nodes = 0;
  starts = 0;
  private reported = { seconds: -Infinity, improvements: 0 };

  /** No feasible point costs less than what `lowerBound` gives. */
  constructor(
    private readonly incumbent: Incumbent,
    private readonly lowerBound: () => number = () => -Infinity,
  ) {}

  get bound(): number {
    return this.lowerBound();
  }

  /** Whether somebody watches, and the last report is old. */
  get isDue(): boolean {
    const { monitor } = this.incumbent;
    return this.isWatched && monitor.seconds >= this.reported.seconds + GLOBAL.progressSeconds;
  }

  report(isLast: boolean = false): void {
    const { settings, monitor, improvements, best, cost, smooth, room } = this.incumbent;
    const isNews = isLast || improvements > this.reported.improvements;
    if (!(isNews && this.isWatched) && !this.isDue) return;
    const { seconds } = monitor;
    this.reported = { seconds, improvements };
    const least = Math.min(this.bound, cost);
    const objective = room ? undefined : best?.objective;
    const bound = Number.isFinite(least) ? senseOf(smooth.problem) * least : undefined;
    settings.onProgress?.({ task: "global", done: this.nodes + this.starts, objective, bound, seconds });
    const state = room
      ? count(this.incumbent.solutions.length, "solution")
      : `best ${figure(objective)}  bound ${figure(bound)}`;
    if (isNews && settings.verbose) monitor.write(`${seconds.toFixed(2).padStart(8)} s  ${state}  ${this}`);
  }

  toString(): string {
    return `${count(this.nodes, "node")} and ${count(this.starts, "start")}`;
  }

  private get isWatched(): boolean {
    const { verbose, onProgress } = this.incumbent.settings;
    return !!verbose || !!onProgress;
  }
}
