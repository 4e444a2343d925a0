import type { Queue } from "bullmq";
import type { Settings } from "../../src/core/settings";
import { ModelError } from "../../src/errors";
import type { ScenarioChanges } from "../../src/sweep/plan";
import { queueRunner } from "../../src/sweep/queue";
import { runSweep } from "../../src/sweep/run";
import { threadRunner } from "../../src/sweep/threads";
import { checkArity } from "../arity";
import { expected, isIterable } from "../checks";
import { problemOf, storeOf } from "../internals";
import type { Model } from "../model/model";
import { COUNT, either, type OptionRules, SOLVE_ALL_RULES, type SolveAllOptions } from "../model/options";
import { settingsFor } from "../model/settings";
import { Parameter } from "../model/variable";
import { Result } from "../results/result";
import { assignmentsOf, type Scenario, type StartPoint } from "./scenarios";

/** A BullMQ `Queue`, described here so that these types do not need that package. */
export interface SweepQueue {
  readonly name: string;
  addBulk(jobs: never[]): Promise<unknown>;
}

/** The options of `solve` apply to each scenario, except `signal` and `onProgress`, which are the whole sweep's. */
export interface SweepOptions extends Omit<SolveAllOptions, "onIteration" | "verbose" | "warmStart"> {
  /** One for each core by default. */
  readonly threads?: number;
  /** In place of threads: a BullMQ queue that `orthant worker` serves, or the URL of its Redis server. */
  readonly queue?: SweepQueue | string;
  /** Solve each scenario as `solveGlobal` does. */
  readonly global?: boolean;
  /** Solve each scenario as `solveAll` does. */
  readonly all?: boolean;
  /** A result of this model that every scenario begins from. By default each begins from the variables' starts. */
  readonly warmStart?: Result | false;
}

const RULES: OptionRules = without(
  {
    threads: COUNT,
    queue: ["a BullMQ Queue or the URL of a Redis server", isQueue],
    global: either(true, false),
    all: either(true, false),
    ...SOLVE_ALL_RULES,
  } satisfies OptionRules<SweepOptions>,
  ["onIteration", "verbose"],
);
const START_RULES = without(RULES, ["starts", "warmStart", "global", "all", "maxSolutions"]);

/** Every result is kept, at a few kilobytes each even for a tiny model. */
const MAX_STARTS = 1_000_000;

/**
 * Solves the model once for each scenario, on worker threads or on a queue. The results are in the scenarios'
 * order and do not depend on the number of workers. The model and its parameters are left as they are.
 * @example
 * import { sweep } from "orthant/node";
 * model.maximize(model.var("x", { upper: model.param("room", 0) }));
 * const results = await sweep(model, [{ room: 1 }, { room: 2 }], { threads: 1 });
 * results.map((result) => result.objective); // => [1, 2]
 */
export function sweep(model: Model, scenarios: Iterable<Scenario>, options?: SweepOptions): Promise<Result[]>;
/** Solves the model once for each value of one parameter. */
export function sweep(
  model: Model,
  parameter: Parameter,
  values: Iterable<number>,
  options?: SweepOptions,
): Promise<Result[]>;
export async function sweep(model: Model, ...args: unknown[]): Promise<Result[]> {
  const store = storeOf(model);
  checkArity("sweep()", args[0] instanceof Parameter ? 4 : 3, [model, ...args]);
  const parameter = args[0] instanceof Parameter ? args.shift() : undefined;
  const [list, options] = args;
  if (!isIterable(list)) {
    if (parameter) throw expected("The values of a sweep", "a list of numbers", list);
    throw expected("The second argument of sweep()", "a parameter or a list of scenarios", list);
  }
  const scenarios = parameter ? Array.from(list, (value) => [[parameter, value]]) : list;
  const changes = assignmentsOf(store, "parameter", scenarios).map((parameters) => ({
    parameters,
    starts: [],
  }));
  return solveEach(model, changes, options, "sweep()", RULES);
}

/**
 * Solves the model once from each of the given starts, or from a number of them: its own, and then random ones
 * that `seed` fixes. The results are in the order of the starts.
 */
export async function sweepStarts(
  model: Model,
  starts: number | Iterable<StartPoint>,
  options?: Omit<SweepOptions, "starts" | "warmStart" | "global" | "all" | "maxSolutions">,
): Promise<Result[]> {
  const store = storeOf(model);
  checkArity("sweepStarts()", 3, arguments);
  let changes: ScenarioChanges[];
  if (isIterable(starts)) {
    changes = assignmentsOf(store, "variable", starts).map((point) => ({ parameters: [], starts: point }));
  } else if (Number.isInteger(starts) && starts >= 1 && starts <= MAX_STARTS) {
    changes = Array.from({ length: starts }, (_, k) => ({ parameters: [], starts: [], randomStart: k }));
  } else {
    throw expected("The starts of sweepStarts()", `a whole number from 1 to ${MAX_STARTS} or a list`, starts);
  }
  return solveEach(model, changes, options, "sweepStarts()", START_RULES);
}

async function solveEach(
  model: Model,
  changes: ScenarioChanges[],
  options: unknown,
  call: string,
  rules: OptionRules,
): Promise<Result[]> {
  const { compiled } = model;
  const checked: Settings & Omit<SweepOptions, "warmStart"> = settingsFor(compiled, options, call, rules);
  const { threads, queue, global = false, all = false, signal, onProgress, ...settings } = checked;
  if (all && global) throw new ModelError('Give "global" or "all", not both.');
  if (settings.maxSolutions && !all)
    throw new ModelError('The option "maxSolutions" needs the option "all".');
  if (threads && queue !== undefined)
    throw new ModelError(
      'Give "threads" or "queue", not both: each worker of a queue has its own --threads.',
    );
  const runner = queue === undefined ? threadRunner(threads) : queueRunner(queue as Queue | string);
  const plan = { problem: problemOf(model), settings, global, all };
  const outcomes = await runSweep(plan, changes, runner, { signal, onProgress });
  return outcomes.map((outcome) => new Result(compiled, outcome));
}

function isQueue(value: unknown): boolean {
  return typeof value === "string" || typeof (value as Partial<SweepQueue> | null)?.addBulk === "function";
}

function without(rules: OptionRules, keys: readonly string[]): OptionRules {
  return Object.fromEntries(Object.entries(rules).filter(([key]) => !keys.includes(key)));
}
