import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job, Queue } from "bullmq";
import { VERSION } from "../version";
import { encode } from "./codec";
import type { PackedPlan } from "./plan";
import { openQueue, PLAN_JOB, type PlanJob, type ScenarioJob, serverOf } from "./redis";
import { threadCount, Threads } from "./threads";

export interface ServeOptions {
  readonly redis: string;
  readonly queue: string;
  readonly prefix: string;
  readonly threads?: number;
  readonly lockSeconds: number;
}

/** BullMQ's own default. */
export const DEFAULT_LOCK_SECONDS = 30;

/** BullMQ's `maxStalledCount`. A scenario that loses more workers probably kills them; its default, 1, may be bad luck. */
const MAX_LOST_WORKERS = 3;

/** How long a worker that is ending tries to hand in its results. Any that are lost go to another worker. */
const HAND_OVER_MILLISECONDS = 5000;

/**
 * Serves a queue until `signal` is aborted, then finishes the scenarios in hand. They are solved on threads, so
 * that the event loop stays free to renew their locks. The caller must then end the process, since a connection
 * to a lost server would keep it alive.
 */
export async function serve(
  options: ServeOptions,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const { bull, queue, close } = await openQueue(options.redis, options.queue, options.prefix);
  const concurrency = threadCount(options.threads);
  const threads = Threads.start(concurrency);
  const planOf = planReader(queue);
  const inHand = new Set<Promise<unknown>>();
  const solve = async (job: Job<ScenarioJob>): Promise<void> => {
    if (job.name === PLAN_JOB) return; // Its sweep is long gone.
    const solving = threads.solve(await planOf(job.data.planId), job.data.scenario);
    inHand.add(solving);
    const outcome = await solving.finally(() => inHand.delete(solving));
    await job.updateData({ ...job.data, outcome: encode(outcome) });
  };
  const lockDuration = Math.ceil(1000 * options.lockSeconds);
  const worker = new bull.Worker(options.queue, solve, {
    connection: { url: options.redis },
    prefix: options.prefix,
    concurrency,
    lockDuration,
    stalledInterval: lockDuration,
    maxStalledCount: MAX_LOST_WORKERS,
  });
  worker.on("error", (error: NodeJS.ErrnoException) => log(`Redis: ${error.message || error.code}`));
  worker.on("failed", (job, error) => log(`job ${job?.id} failed: ${error.message}`));
  log(
    `orthant ${VERSION} serves queue "${options.queue}" at ${serverOf(options.redis)}, ${concurrency} at a time`,
  );

  if (!signal.aborted) await once(signal, "abort");
  log("stopping after the scenarios in hand");
  const closed = worker.close().then(() => true);
  // BullMQ would wait for ever for a server that is out of reach.
  do await Promise.allSettled(inHand);
  while (!(await Promise.race([closed, sleep(HAND_OVER_MILLISECONDS, false)])) && inHand.size > 0);
  close();
  await threads.close();
}

/** Fetches plans, and keeps the last. */
function planReader(queue: Queue): (id: string) => Promise<PackedPlan> {
  let last: PackedPlan | undefined;
  return async (id): Promise<PackedPlan> => {
    if (last && last.id === id) return last;
    const data: PlanJob | undefined = (await queue.getJob(id))?.data;
    if (!data) throw new Error("its model is no longer on the queue");
    if (data.version !== VERSION) {
      throw new Error(`the sweep runs orthant ${data.version}, but the worker runs ${VERSION}`);
    }
    return (last = { id, text: data.text });
  };
}
