import type { Queue } from "bullmq";
import { ModelError } from "../../src/errors";
import type { Runner, Scenario as Changes } from "../../src/sweep/plan";
import { queueRunner } from "../../src/sweep/queue";
import { runSweep } from "../../src/sweep/run";
import { threadRunner } from "../../src/sweep/threads";
import { checkArity } from "../arity";
import { checkOptions, expected, isIterable } from "../checks";
import { problemOf, resultMaker, settingsOf, storeOf } from "../internals";
import type { Model } from "../model/model";
import { type SolveAllOptions, splitAllOptions } from "../model/options";
import { Parameter } from "../model/variable";
import type { Result } from "../results/result";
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

const OPTIONS = Object.keys({
  threads: true,
  queue: true,
  global: true,
  all: true,
  maxSolutions: true,
  tolerance: true,
  timeLimit: true,
  maxIterations: true,
  scaling: true,
  starts: true,
  seed: true,
  method: true,
  paper: true,
  warmStart: true,
  signal: true,
  onProgress: true,
} satisfies Record<keyof SweepOptions, true>) as (keyof SweepOptions)[];

/** Every result is kept, at a few kilobytes each even for a tiny model. */
const MAX_STARTS = 1_000_000;

/**
 * Solves the model once for each scenario, on worker threads or on a queue. The results are in the scenarios'
 * order and do not depend on the number of workers. The model and its parameters are left as they are.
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
  return solveEach(model, changes, options, "sweep()");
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
  const known = OPTIONS.filter(
    (key) => !["starts", "warmStart", "global", "all", "maxSolutions"].includes(key),
  );
  checkOptions(options, known, "sweepStarts()");
  let changes: Changes[];
  if (isIterable(starts)) {
    changes = assignmentsOf(store, "variable", starts).map((point) => ({ parameters: [], starts: point }));
  } else if (Number.isInteger(starts) && starts >= 1 && starts <= MAX_STARTS) {
    changes = Array.from({ length: starts }, (_, k) => ({ parameters: [], starts: [], randomStart: k }));
  } else {
    throw expected("The starts of sweepStarts()", `a whole number from 1 to ${MAX_STARTS} or a list`, starts);
  }
  return solveEach(model, changes, options, "sweepStarts()");
}

async function solveEach(
  model: Model,
  changes: Changes[],
  options: unknown,
  call: string,
): Promise<Result[]> {
  const { threads, queue, global = false, all = false, ...others } = checkOptions(options, OPTIONS, call);
  if (typeof global !== "boolean") throw expected('The option "global"', "true or false", global);
  if (typeof all !== "boolean") throw expected('The option "all"', "true or false", all);
  if (all && global) throw new ModelError('Give "global" or "all", not both.');
  const [limit, solveOptions] = splitAllOptions(others, call);
  if (limit.maxSolutions && !all) throw new ModelError('The option "maxSolutions" needs the option "all".');
  const runner = runnerFor(threads, queue);
  const { signal, onProgress, ...settings } = settingsOf(model, solveOptions, call);
  const toResult = resultMaker(model);
  const plan = { problem: problemOf(model), settings: { ...settings, ...limit }, global, all };
  const outcomes = await runSweep(plan, changes, runner, {
    signal,
    onProgress,
  });
  return outcomes.map(toResult);
}

function runnerFor(threads: unknown, queue: unknown): Runner {
  if (queue === undefined) {
    if (threads === undefined || (typeof threads === "number" && Number.isInteger(threads) && threads >= 1)) {
      return threadRunner(threads);
    }
    throw expected('The option "threads"', "a whole number, 1 or more", threads);
  }
  if (threads !== undefined) {
    throw new ModelError(
      'Give "threads" or "queue", not both: each worker of a queue has its own --threads.',
    );
  }
  if (typeof queue !== "string" && typeof (queue as Partial<SweepQueue> | null)?.addBulk !== "function") {
    throw expected('The option "queue"', "a BullMQ Queue or the URL of a Redis server", queue);
  }
  return queueRunner(queue as Queue | string);
}
