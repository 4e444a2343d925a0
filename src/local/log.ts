import type { Iteration } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Settings } from "../core/settings";

/** The headings come again after this many lines, so that one set is always on the screen. */
const LINES_PER_PAGE = 25;
const HEADINGS = ["iter", "phase", "objective", "residual", "optimality", "mu", "penalty", "step"];
const WIDTHS = [5, 8, 15, 9, 10, 9, 9, 7];

/** The log of a solve, as `verbose` asks for it. */
export class Log {
  private lines = 0;

  private constructor(private readonly write: (line: string) => void) {}

  static open(
    { verbose, method = "default" }: Settings,
    { variables, rows, pairs }: Problem,
  ): Log | undefined {
    if (!verbose) return undefined;
    const log = new Log(verbose === true ? (line: string): void => console.log(line) : verbose);
    log.write(
      `orthant, ${method} method. Variables: ${variables.length}, constraints: ${rows.length}, pairs: ${pairs.length}.`,
    );
    return log;
  }

  step({ iteration, phase, objective, residual, optimality, mu, penalty, step }: Iteration): void {
    if (this.lines++ % LINES_PER_PAGE === 0) this.row(HEADINGS);
    const small = [residual, optimality, mu, penalty].map((value) => value.toExponential(1));
    const length = step >= 0.001 ? step.toFixed(3) : step.toExponential(0);
    this.row([String(iteration), phase, objective.toExponential(7), ...small, length]);
  }

  close({ status, message, iterations, seconds }: Outcome): void {
    this.write(`${status} after ${iterations} iterations and ${seconds.toFixed(3)} s. ${message}`);
  }

  private row(cells: readonly string[]): void {
    this.write(cells.map((cell, k) => cell.padStart(WIDTHS[k])).join(" "));
  }
}
