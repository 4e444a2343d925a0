import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { Piscina } from "piscina";
import type { Outcome } from "../core/outcome";
import { type PackedPlan, type Runner, type ScenarioChanges, share, type SharedPlan } from "./plan";
import type { Task } from "./worker";

/** The worker's file lies beside this one, as JavaScript in the package and as TypeScript in a checkout. */
function workerFile(): string {
  const built = join(__dirname, "worker.js");
  return existsSync(built) ? built : join(__dirname, "worker-source.cjs");
}

/** Worker threads that solve scenarios. One that dies fails its own scenario and is replaced. */
export class Threads {
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

  /** Why no thread could start, if none could. */
  private failure: Error | undefined;
  private shared: SharedPlan | undefined;

  private constructor(private readonly pool: Piscina<Task, Outcome | undefined>) {
    // Piscina does not replace a thread that fails to start, so without any thread its tasks would wait for ever.
    pool.on("error", (error: Error) => {
      if (pool.threads.length > 0) return;
      this.failure = error;
      void pool.destroy();
    });
  }

  static start(count: number): Threads {
    // Loaded on first use, and not by import(), which Jest lacks by default.
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { Piscina } = require("piscina") as typeof import("piscina");
    const pool = new Piscina({
      filename: workerFile(),
      // A thread would otherwise inherit the flags of the process, and load its hooks for nothing.
      execArgv: [],
      name: "solveScenario",
      minThreads: count,
      maxThreads: count,
    });
    return new Threads(pool);
  }

  async solve(plan: PackedPlan, scenario: ScenarioChanges): Promise<Outcome | undefined> {
    if (this.failure) throw this.failure;
    if (this.shared?.id !== plan.id) this.shared = share(plan);
    try {
      return await this.pool.run({ plan: this.shared, scenario, stop: this.stopFlag });
    } catch (error) {
      throw this.failure ?? error;
    }
  }

  /** Solves under way end with their best point so far, and no others begin. */
  readonly stop = (): void => void Atomics.store(this.stopFlag, 0, 1);

  close(): Promise<void> {
    return this.pool.destroy();
  }
}

/** More threads than this only take memory, and a slip such as `threads: 1000` could take all of it. */
const MAX_THREADS_PER_CORE = 4;

export function threadCount(wanted: number = availableParallelism()): number {
  return Math.min(wanted, MAX_THREADS_PER_CORE * availableParallelism());
}

export function threadRunner(wanted?: number): Runner {
  return async (plan, scenarios, deliver, signal): Promise<void> => {
    const count = Math.min(threadCount(wanted), scenarios.length);
    const threads = Threads.start(count);
    let next = 0;
    let closed = false;
    const feed = async (): Promise<void> => {
      while (next < scenarios.length && !signal.aborted && !closed) {
        const index = next++;
        const result = await threads.solve(plan, scenarios[index]).catch((error: Error) => error.message);
        if (result !== undefined && !closed) deliver(index, result);
      }
    };
    signal.addEventListener("abort", threads.stop);
    try {
      await Promise.all(Array.from({ length: count }, feed));
    } finally {
      closed = true; // Others may still be feeding, if the user's onProgress has thrown.
      signal.removeEventListener("abort", threads.stop);
      await threads.close();
    }
  };
}
