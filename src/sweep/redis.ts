import type * as BullMq from "bullmq";
import type { Redis } from "ioredis";
import { loadError, ModelError } from "../errors";
import type { ScenarioChanges } from "./plan";

export const DEFAULT_QUEUE = "orthant";
/** What BullMQ begins its keys with, unless a queue has a prefix of its own. */
export const DEFAULT_PREFIX = "bull";

/** The names of the two kinds of job. A plan is a delayed job, so that it is stored once for all its scenarios. */
export const PLAN_JOB = "plan";
export const SCENARIO_JOB = "scenario";

/** As long as ioredis waits for a connection; this also covers a server that accepts one and stays silent. */
const CONNECT_MILLISECONDS = 10_000;

export interface PlanJob {
  /** The sender's. Another release may expand a model differently, and its answers would not fit. */
  readonly version: string;
  readonly text: string;
}

export interface ScenarioJob {
  readonly planId: string;
  readonly scenario: ScenarioChanges;
  /** Not the job's return value, which BullMQ would copy into the queue's stream of events and keep there. */
  readonly outcome?: string;
}

/** Loads the optional packages, or says how to install them. */
function loadBullMq(): { bull: typeof BullMq; Client: typeof Redis } {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return { bull: require("bullmq"), Client: require("ioredis").Redis };
  } catch (error) {
    throw loadError(error, "Sweeps over Redis", "bullmq ioredis");
  }
}

/** The server of a URL, without the password that must stay out of messages. */
export function serverOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !["redis:", "rediss:"].includes(parsed.protocol)) {
    throw new ModelError(
      "The address of Redis must be a URL such as redis://host:6379 or rediss://host:6380.",
    );
  }
  try {
    decodeURIComponent(`${parsed.username}:${parsed.password}`);
  } catch {
    throw new ModelError("In the address of Redis, write a % in the user's name or the password as %25.");
  }
  return parsed.host;
}

export interface OpenQueue {
  readonly bull: typeof BullMq;
  readonly queue: BullMq.Queue;
  /** Lets go of the server at once. BullMQ's own `close` would wait for one that is out of reach. */
  close(): void;
}

/** Opens a queue. A server that cannot be reached now is an error; one that is lost later is waited for. */
export async function openQueue(
  url: string,
  name: string,
  prefix: string = DEFAULT_PREFIX,
): Promise<OpenQueue> {
  const server = serverOf(url);
  if (name === "" || name.includes(":"))
    throw new ModelError(`The name of a queue cannot be empty or contain ":".`);
  const { bull, Client } = loadBullMq();
  const connection = new Client(url, { maxRetriesPerRequest: null });
  const queue = new bull.Queue(name, { connection, prefix });
  const close = (): void => connection.disconnect();
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      queue.on("error", reject);
      timer = setTimeout(reject, CONNECT_MILLISECONDS, new Error("it does not answer"));
      queue.waitUntilReady().then(resolve, reject);
    });
    return { bull, queue, close };
  } catch (error) {
    close();
    const { message, code } = error as NodeJS.ErrnoException;
    throw new ModelError(`Cannot use Redis at ${server}: ${message || code}`, { cause: error });
  } finally {
    clearTimeout(timer);
  }
}
