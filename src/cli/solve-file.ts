import type { Outcome } from "../core/outcome";
import { checkPaperOptions } from "../core/paper-options";
import type { Settings } from "../core/settings";
import { ModelError, printable } from "../errors";
import { count } from "../global/endings";
import { formatNumber } from "../print/text";
import { Session } from "../session";
import { VERSION } from "../version";
import type { SolveFlags } from "./flags";
import type { Host } from "./host";
import type { ModelFile } from "./model-file";
import { ProgressBar } from "./progress-bar";

/** The part of a time limit that is kept for the iteration under way, the check of the point and the files. */
const RESERVED_SHARE = 0.03;
const MAX_RESERVED_SECONDS = 1;

/** The least time that the solver gets. A limit shorter than Node's start-up would otherwise leave it none. */
const LEAST_SECONDS = 0.05;

/** What is left for the solver of a limit on the whole command. */
export function solverSeconds(limit: number, spent: number): number {
  const reserve = Math.min(RESERVED_SHARE * limit, MAX_RESERVED_SECONDS);
  return Math.max(limit - spent - reserve, Math.min(limit, LEAST_SECONDS));
}

/** Solves until done, out of time or interrupted. */
export async function solveFile(file: ModelFile, flags: SolveFlags, host: Host): Promise<Outcome> {
  const { method, paper, maxSolutions } = flags;
  if (paper && method !== "paper") throw new ModelError('the options of "paper" need the method "paper"');
  checkPaperOptions(paper);
  if (flags.all && flags.global) throw new ModelError("give --global or --all, not both");
  if (maxSolutions && !flags.all) throw new ModelError("--max-solutions needs --all");
  const signal = host.catchInterrupt();
  const began = performance.now();
  // Compile first, so that its time comes off the limit: the solver's own clock starts later.
  const session = new Session(file.problem);
  const timeLimit = flags.timeLimit && solverSeconds(flags.timeLimit, host.uptime());
  const bar = host.columns && !flags.verbose ? new ProgressBar(host.err, host.columns, timeLimit) : undefined;
  const settings: Settings = {
    ...flags,
    timeLimit,
    startDuals: file.startDuals,
    signal,
    verbose: flags.verbose && ((line): void => host.out(`${printable(line)}\n`)),
    onProgress: bar?.onProgress,
    onIteration: bar?.onIteration,
  };
  try {
    const search = flags.all ? session.solveAll : flags.global ? session.solveGlobal : session.solveAsync;
    const outcome = await search.call(session, settings);
    return { ...outcome, seconds: (performance.now() - began) / 1000 };
  } finally {
    bar?.clear();
  }
}

/** The message that AMPL, Pyomo and JuMP show. */
export function solveMessage(file: ModelFile, outcome: Outcome): string {
  const facts = [outcome.status, count(outcome.iterations, "iteration")];
  if (file.problem.objective) facts.splice(1, 0, `objective ${formatNumber(outcome.objective)}`);
  return `orthant ${VERSION}: ${facts.join("; ")}\n${printable(outcome.message)}\n`;
}
