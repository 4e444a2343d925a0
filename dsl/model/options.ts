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

/** What an option must be, in words and as a test. */
export type OptionRule = readonly [wanted: string, holds: (value: unknown) => boolean];

/** The options that a call takes. One without a rule is checked where it is used. */
export type OptionRules<Options = Record<string, unknown>> = Readonly<
  Record<keyof Options, OptionRule | undefined>
>;

function number(wanted: string, holds: (value: number) => boolean): OptionRule {
  return [wanted, (value: unknown): boolean => typeof value === "number" && holds(value)];
}

export function either(...values: readonly (string | boolean)[]): OptionRule {
  const wanted = values.map((value) => JSON.stringify(value)).join(" or ");
  return [wanted, (value: unknown): boolean => (values as unknown[]).includes(value)];
}

export const COUNT = number(
  "a whole number, 1 or more",
  (value) => Number.isSafeInteger(value) && value >= 1,
);
const CALLBACK: OptionRule = ["a function", (value: unknown): boolean => typeof value === "function"];

export const SOLVE_RULES: OptionRules<SolveOptions> = {
  tolerance: number("a number above 0 and below 1", (value) => value > 0 && value < 1),
  timeLimit: number("a number of seconds, 0 or more", (value) => value >= 0),
  maxIterations: number("a whole number, 0 or more", (value) => value >= 0 && Math.floor(value) === value),
  starts: COUNT,
  seed: number("a whole number", Number.isSafeInteger),
  method: either("default", "paper"),
  scaling: either("auto", "none"),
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

export const SOLVE_ALL_RULES: OptionRules<SolveAllOptions> = { ...SOLVE_RULES, maxSolutions: COUNT };

type CheckedOptions = Omit<Settings, "warmStart"> & { readonly warmStart?: unknown };

/** A copy of the options that has passed the rules, without those that are undefined. */
export function checkSolveOptions(given: unknown, call: string, rules: OptionRules): CheckedOptions {
  const keys = Object.keys(rules);
  const options = checkOptions(given, keys, call);
  const present = keys.filter((key) => options[key] !== undefined);
  for (const key of present) {
    const rule = rules[key];
    if (rule && !rule[1](options[key])) throw expected(`The option "${key}"`, rule[0], options[key]);
  }
  if (options.paper !== undefined) {
    checkPaperOptions(options.paper);
    if (options.method !== "paper")
      throw expected('With the option "paper", the option "method"', '"paper"', options.method);
  }
  return Object.fromEntries(present.map((key) => [key, options[key]]));
}
