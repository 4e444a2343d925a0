import type { Iteration } from "../core/monitor";
import type { Progress } from "../core/settings";
import { formatNumber } from "../print/text";

/** The time before the first drawing and between later ones, so a quick solve shows nothing. */
const REDRAW_MILLISECONDS = 100;
/** So that the bar and the facts beside it fit in 80 columns. */
const BAR_WIDTH = 20;
const DIGITS = 7;
const CLEAR_LINE = "\r\x1b[K";

const UNITS: Readonly<Record<Progress["task"], string>> = {
  multistart: "starts",
  global: "nodes",
  sweep: "scenarios",
};

/** One line of a terminal that shows how a solve is going, and is wiped at the end. */
export class ProgressBar {
  private readonly began = performance.now();
  private drawnAt = this.began;
  private visible = false;
  private progress?: Progress;
  private iteration?: Iteration;

  constructor(
    private readonly write: (text: string) => void,
    private readonly columns: number,
    private readonly timeLimit?: number,
  ) {}

  readonly onProgress = (progress: Progress): void => {
    this.progress = progress;
    this.draw();
  };

  readonly onIteration = (iteration: Iteration): void => {
    this.iteration = iteration;
    this.draw();
  };

  clear(): void {
    if (this.visible) this.write(CLEAR_LINE);
    this.visible = false;
  }

  private draw(): void {
    const now = performance.now();
    if (now - this.drawnAt < REDRAW_MILLISECONDS) return;
    this.drawnAt = now;
    this.visible = true;
    const seconds = (now - this.began) / 1000;
    const line = [...this.bar(seconds), `${seconds.toFixed(1)} s`, ...this.facts()].join("  ");
    this.write(CLEAR_LINE + line.slice(0, this.columns - 1));
  }

  /** Filled by the work or by the time limit, whichever is nearer its end. */
  private bar(seconds: number): string[] {
    const { done = 0, total } = this.progress ?? {};
    if (!total && !this.timeLimit) return [];
    const share = Math.min(1, Math.max(done / (total || Infinity), seconds / (this.timeLimit ?? Infinity)));
    return [`[${"#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-")}]`];
  }

  private facts(): string[] {
    const { progress, iteration } = this;
    if (progress) {
      const { task, done, total, objective, bound } = progress;
      const facts = [`${done}${total === undefined ? "" : `/${total}`} ${UNITS[task]}`];
      if (objective !== undefined) facts.push(`best ${formatNumber(objective, DIGITS)}`);
      if (bound !== undefined && Number.isFinite(bound)) facts.push(`bound ${formatNumber(bound, DIGITS)}`);
      return facts;
    }
    if (!iteration) return [];
    const { objective, residual } = iteration;
    return [
      `iteration ${iteration.iteration}`,
      `f ${formatNumber(objective, DIGITS)}`,
      `residual ${residual.toExponential(0)}`,
    ];
  }
}
