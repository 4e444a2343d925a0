import { setTimeout as sleep } from "node:timers/promises";
import type { Job, JobsOptions, Queue } from "bullmq";
import type { Outcome } from "../core/outcome";
import { VERSION } from "../version";
import { decode } from "./codec";
import type { Delivery, PackedPlan, Runner, ScenarioChanges } from "./plan";
import { DEFAULT_QUEUE, openQueue, PLAN_JOB, type PlanJob, SCENARIO_JOB, type ScenarioJob } from "./redis";

const DAY_SECONDS = 86_400;

/** A sweep removes its jobs as it reads them. These ages only clear up after one that was killed. */
const KEEP = { age: DAY_SECONDS };
const PLAN_DELAY_MILLISECONDS = 30 * DAY_SECONDS * 1000;

/** Tries for a scenario whose solve throws or whose thread dies, unless the queue has a default of its own. */
const ATTEMPTS = 2;

/** The wait between polls: short beside any solve that is worth a network, and light for Redis. */
const POLL_MILLISECONDS = 50;

/** Jobs that are added, read or removed in one round trip. */
const BATCH = 100;

/** After an abort, how long to try to clear the queue. Redis may be out of reach, and the caller is waiting. */
const CLEAR_MILLISECONDS = 3000;

/** Runs scenarios on a BullMQ queue, or on the default queue of the Redis server at a URL. */
export function queueRunner(target: Queue | string): Runner {
  return async (plan, scenarios, deliver, signal): Promise<void> => {
    const { queue, close } =
      typeof target === "string" ? await openQueue(target, DEFAULT_QUEUE) : { queue: target };
    const sweep = new QueuedSweep(queue, plan, deliver, signal);
    const finished = new AbortController();
    const abandoned = async (): Promise<void> => {
      while (!signal.aborted) await sleep(POLL_MILLISECONDS, undefined, finished);
      await sleep(CLEAR_MILLISECONDS, undefined, finished);
    };
    try {
      await Promise.race([sweep.run(scenarios), abandoned()]);
    } finally {
      finished.abort();
      close?.();
    }
  };
}

/** One sweep's jobs on a queue. It polls each job's record, which unlike an event cannot be missed or seen twice. */
class QueuedSweep {
  /** The scenarios on the queue whose result has not been read, in order. */
  private readonly pending = new Set<number>();

  constructor(
    private readonly queue: Queue,
    private readonly plan: PackedPlan,
    private readonly deliver: Delivery,
    private readonly signal: AbortSignal,
  ) {}

  async run(scenarios: readonly ScenarioChanges[]): Promise<void> {
    const { queue, plan, pending, signal } = this;
    const data: PlanJob = { version: VERSION, text: plan.text };
    await queue.add(PLAN_JOB, data, {
      jobId: plan.id,
      delay: PLAN_DELAY_MILLISECONDS,
      removeOnComplete: true,
    });
    try {
      for (const batch of batches([...scenarios.keys()])) {
        if (signal.aborted) break;
        await queue.addBulk(batch.map((index) => this.jobFor(index, scenarios[index])));
        for (const index of batch) pending.add(index);
      }
      while (pending.size > 0 && !signal.aborted) {
        await sleep(POLL_MILLISECONDS);
        await this.collect();
      }
    } finally {
      // From the back, away from the workers. A job that one of them holds cannot be removed, and expires.
      for (const batch of batches([...pending].reverse())) await this.remove(batch);
      await queue.remove(plan.id);
    }
  }

  private jobId(index: number): string {
    return `${this.plan.id}-${index}`;
  }

  private jobFor(
    index: number,
    scenario: ScenarioChanges,
  ): { name: string; data: ScenarioJob; opts: JobsOptions } {
    const attempts = this.queue.defaultJobOptions.attempts ?? ATTEMPTS;
    const opts = {
      jobId: this.jobId(index),
      attempts,
      lifo: false,
      removeOnComplete: KEEP,
      removeOnFail: KEEP,
    };
    return { name: SCENARIO_JOB, data: { planId: this.plan.id, scenario }, opts };
  }

  /** Workers take jobs in order, so the search ends at the first batch that none has touched. */
  private async collect(): Promise<void> {
    for (const batch of batches([...this.pending])) {
      const jobs = await Promise.all(batch.map((index) => this.queue.getJob(this.jobId(index))));
      const finished = batch.filter((index, k) => this.accept(index, jobs[k]));
      await this.remove(finished);
      if (jobs.every((job) => job && !job.processedOn)) return;
    }
  }

  private accept(index: number, job: Job<ScenarioJob> | undefined): boolean {
    if (job && !job.finishedOn) return false;
    if (!job) this.deliver(index, "its job was removed from the queue");
    else if (job.data.outcome !== undefined) this.deliver(index, decode(job.data.outcome) as Outcome);
    else this.deliver(index, job.failedReason ?? "its job was taken by something other than orthant worker");
    return this.pending.delete(index);
  }

  private async remove(indices: readonly number[]): Promise<void> {
    await Promise.all(indices.map((index) => this.queue.remove(this.jobId(index))));
  }
}

function* batches(indices: readonly number[]): Generator<number[]> {
  for (let at = 0; at < indices.length; at += BATCH) yield indices.slice(at, at + BATCH);
}
