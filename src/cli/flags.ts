import { InvalidArgumentError } from "commander";
import { checkPaperOption, PAPER_DEFAULTS, type PaperOptions } from "../core/paper-options";
import type { Settings } from "../core/settings";
import { ModelError } from "../errors";

/** What may be asked of a solve, by `orthant solve` and by the AMPL protocol alike. */
export interface SolveFlags extends Settings {
  global?: boolean;
  all?: boolean;
  /** Counted from 1; 0 for none. */
  objective?: number;
  verbose?: boolean;
}

export interface Flag {
  /** As commander declares it, which gives the value's name in camel case. Without a placeholder it is a switch. */
  readonly usage: string;
  /** Its names in the AMPL protocol: ours first, then those that other solvers have made habits. */
  readonly keywords: readonly string[];
  readonly help: string;
  /** Throws InvalidArgumentError. A flag that may be repeated adds to its `earlier` value. */
  readonly parse: (text: string, earlier?: unknown) => unknown;
}

const toNumber = (text: string): number => (text.trim() === "" ? NaN : Number(text));

export function positive(text: string): number {
  const value = toNumber(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError("It must be a number above 0.");
}

export function wholeFrom(least: number): (text: string) => number {
  return (text): number => {
    const value = toNumber(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`It must be a whole number, at least ${least}.`);
  };
}

/** Adds NAME=VALUE to the assignments so far. The name may itself contain "=". */
export function assignment(text: string, earlier: [string, number][] = []): [string, number][] {
  const at = text.lastIndexOf("=");
  const value = toNumber(text.slice(at + 1));
  if (at > 0 && Number.isFinite(value)) return [...earlier, [text.slice(0, at), value]];
  throw new InvalidArgumentError("It must be NAME=NUMBER.");
}

function fraction(text: string): number {
  const value = toNumber(text);
  if (value > 0 && value < 1) return value;
  throw new InvalidArgumentError("It must be a number above 0 and below 1.");
}

function either(first: string, second: string): (text: string) => string {
  return (text): string => {
    if (text === first || text === second) return text;
    throw new InvalidArgumentError(`It must be "${first}" or "${second}".`);
  };
}

/** time_limit, time-limit and timeLimit are one keyword. */
export const spelling = (keyword: string): string => keyword.toLowerCase().replace(/[-_]/g, "");

/** Adds KEY=VALUE to the options of the paper's method so far. */
export function paperOption(text: string, earlier: unknown = {}): Partial<PaperOptions> {
  const [, given, word] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (given === undefined) throw new InvalidArgumentError("It must be KEY=VALUE.");
  const key = Object.keys(PAPER_DEFAULTS).find((known) => spelling(known) === spelling(given)) ?? given;
  const value = Number.isNaN(toNumber(word)) ? word : toNumber(word);
  try {
    checkPaperOption(key, value);
  } catch (error) {
    throw error instanceof ModelError ? new InvalidArgumentError(error.message) : error;
  }
  return { ...(earlier as object), [key]: value };
}

function switchValue(text: string): boolean {
  if (/^(true|yes|[1-9]\d*)$/i.test(text)) return true;
  if (/^(false|no|0)$/i.test(text)) return false;
  throw new InvalidArgumentError("It must be 0 or 1.");
}

function flag(usage: string, keywords: string[], parse: Flag["parse"], help: string): Flag {
  return { usage, keywords, parse, help };
}

export const FLAGS: readonly Flag[] = [
  flag(
    "--method <name>",
    ["method"],
    either("default", "paper"),
    '"default", or "paper" for the paper\'s algorithm',
  ),
  flag(
    "--paper <key=value>",
    ["paper_KEY"],
    paperOption,
    "an option of the paper's algorithm; may be repeated",
  ),
  flag(
    "--scaling <kind>",
    ["scaling"],
    either("auto", "none"),
    '"auto", or "none" for the model\'s own units',
  ),
  flag("--starts <n>", ["starts"], wholeFrom(1), "solve from this many starts and keep the best"),
  flag("--seed <n>", ["seed"], wholeFrom(0), "the seed of the random starts"),
  flag("--global", ["global"], switchValue, "search for the global optimum"),
  flag("--all", ["all"], switchValue, "list all solutions"),
  flag("--max-solutions <n>", ["max_solutions"], wholeFrom(1), "the most that --all lists"),
  flag("--time-limit <seconds>", ["time_limit", "timelim"], positive, "end within this time"),
  flag("--max-iterations <n>", ["max_iterations", "max_iter"], wholeFrom(1), "iteration limit"),
  flag("--tolerance <t>", ["tolerance", "tol"], fraction, "the accuracy to aim for"),
  flag("--objective <n>", ["objno"], wholeFrom(0), "which objective to use, from 1; 0 for none"),
  flag("--verbose", ["outlev"], switchValue, "print the iteration log"),
];
