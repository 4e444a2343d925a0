import type { Iteration } from "../../src/core/monitor";
import { checkPaperOptions, type PaperOptions } from "../../src/core/paper-options";
import type { Progress, Settings } from "../../src/core/settings";
import { checkOptions, expected } from "../checks";
import type { Result } from "../results/result";

/** The options of `solve`, `solveAsync` and `solveGlobal`. */
export interface SolveOptions {
  /** What the engine aims for: 1e-8 by default. "solved" needs 1e-6 even if this is looser. */
  readonly tolerance?: number;
  /** Seconds, compilation included. */
  readonly timeLimit?: number;
  /** Over all starts together. */
  readonly maxIterations?: number;
  /** How many starts to try: the model's own, and then random ones. */
  readonly starts?: number;
  /** Fixes the random starts. */
  readonly seed?: number;
  readonly method?: "default" | "paper";
  /** "none" has the solver work in the model's own units and the variables' `nominal` sizes, and guess no others. */
  readonly scaling?: "auto" | "none";
  /** For `method: "paper"`. */
  readonly paper?: Partial<PaperOptions>;
  /** Print a log through `console.log`, or hand its lines to a function. */
  readonly verbose?: boolean | ((line: string) => void);
  /** Ends the solve early, with the best point so far. */
  readonly signal?: AbortSignal;
  /** Called as a multistart or a global search goes on. */
  readonly onProgress?: (progress: Progress) => void;
  /** Called after each iteration. Return false to stop the solve. */
  readonly onIteration?: (iteration: Iteration) => unknown;
  /**
   * An earlier result to begin from, or false to begin from the variables' starts. A result of another model is
   * matched by name. By default a solve begins from the last one when only parameters have changed, and only a little.
   */
  readonly warmStart?: Result | false;
}

/** The options of `solveAll`. */
export interface SolveAllOptions extends SolveOptions {
  /** The most that are listed: 1000 by default. */
  readonly maxSolutions?: number;
}

type CheckedOptions = Pick<Settings, Exclude<keyof SolveOptions, "warmStart">> & {
  readonly warmStart?: unknown;
};

type Rule = readonly [wanted: string, holds: (value: unknown) => boolean];

function number(wanted: string, holds: (value: number) => boolean): Rule {
  return [wanted, (value: unknown): boolean => typeof value === "number" && holds(value)];
}

const COUNT = number("a whole number, 1 or more", (value) => Number.isSafeInteger(value) && value >= 1);
const CALLBACK: Rule = ["a function", (value: unknown): boolean => typeof value === "function"];

/** `paper` and `warmStart` are checked by those who know them. */
const RULES: Readonly<Record<keyof SolveOptions, Rule | undefined>> = {
  tolerance: number("a number above 0 and below 1", (value) => value > 0 && value < 1),
  timeLimit: number("a number of seconds, 0 or more", (value) => value >= 0),
  maxIterations: number("a whole number, 0 or more", (value) => value >= 0 && Math.floor(value) === value),
  starts: COUNT,
  seed: number("a whole number", Number.isSafeInteger),
  method: ['"default" or "paper"', (value: unknown): boolean => value === "default" || value === "paper"],
  scaling: ['"auto" or "none"', (value: unknown): boolean => value === "auto" || value === "none"],
  paper: undefined,
  warmStart: undefined,
  verbose: [
    "true, false or a function",
    (value: unknown): boolean => typeof value === "boolean" || typeof value === "function",
  ],
  signal: [
    "an AbortSignal, such as controller.signal",
    (value: unknown): boolean => typeof (value as Partial<AbortSignal> | null)?.aborted === "boolean",
  ],
  onIteration: CALLBACK,
  onProgress: CALLBACK,
};

/** A copy of the options with each one checked, except `warmStart`, and with none that is undefined. */
export function checkSolveOptions(given: unknown, call: string): CheckedOptions {
  const keys = Object.keys(RULES) as (keyof SolveOptions)[];
  const options = checkOptions(given, keys, call);
  const present = keys.filter((key) => options[key] !== undefined);
  for (const key of present) {
    const rule = RULES[key];
    if (rule && !rule[1](options[key])) throw expected(`The option "${key}"`, rule[0], options[key]);
  }
  if (options.paper !== undefined) {
    checkPaperOptions(options.paper);
    if (options.method !== "paper")
      throw expected('With the option "paper", the option "method"', '"paper"', options.method);
  }
  return Object.fromEntries(present.map((key) => [key, options[key]]));
}

/** Checks the option that only `solveAll` has, and returns it apart from the others. */
export function splitAllOptions(given: unknown, call: string): [Pick<Settings, "maxSolutions">, unknown] {
  const { maxSolutions, ...others } = checkOptions(given, [...Object.keys(RULES), "maxSolutions"], call);
  if (maxSolutions === undefined) return [{}, others];
  if (!COUNT[1](maxSolutions)) throw expected('The option "maxSolutions"', COUNT[0], maxSolutions);
  return [{ maxSolutions: maxSolutions as number }, others];
}
