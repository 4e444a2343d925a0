import { once } from "node:events";
import { tmpdir } from "node:os";
import { Queue, QueueEvents } from "bullmq";
import { Redis } from "ioredis";
import { expect, it, onTestFinished, vi } from "vitest";
import { exp, Model, sum } from "../../dsl";
import { sweep } from "../../dsl/node";
import { braess, middleFlow } from "../sweep/braess";
import { CLI, freePort, startProcess } from "./processes";

const PATIENCE = { timeout: 60_000, interval: 20 };

async function startRedis(...settings: string[]) {
  const port = await freePort();
  const args = ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", "--dir", tmpdir(), ...settings];
  const server = await startProcess("redis-server", args, /Ready to accept/);
  return { server, url: `redis://127.0.0.1:${port}` };
}

function startWorker(url: string, ...flags: string[]) {
  return startProcess(
    process.execPath,
    [CLI, "worker", "--redis", url, "--threads", "1", ...flags],
    /serves/,
  );
}

function openQueue(url: string, name: string, prefix = "bull") {
  const queue = new Queue(name, { connection: { url }, prefix });
  onTestFinished(() => queue.close());
  return queue;
}

const jobsOn = async (queue: Queue) => Object.values(await queue.getJobCounts()).reduce((a, b) => a + b);

it("returns every result exactly once although a worker is killed midway", async () => {
  const { url } = await startRedis();
  const queue = openQueue(url, "markets");
  const events = new QueueEvents("markets", { connection: { url } });
  onTestFinished(() => events.close());
  const stalled: string[] = [];
  events.on("stalled", ({ jobId }) => stalled.push(jobId));
  const [victim] = await Promise.all(
    [1, 2].map(() => startWorker(url, "--queue", "markets", "--lock-seconds", "2")),
  );

  // Each q solves e^q = level, and there are enough of them that a solve takes a while.
  const model = new Model();
  const level = model.param("level", 2);
  const q = model.vars("q", 1000, { lower: 0 });
  for (const each of q) model.complementarity(exp(each).sub(level), each);
  const levels = Array.from({ length: 120 }, (_, k) => 2 + k / 10);
  const done: number[] = [];
  const pending = sweep(model, level, levels, { queue, onProgress: (progress) => done.push(progress.done) });
  await vi.waitUntil(async () => done.length >= 10 && (await queue.getActiveCount()) === 2, PATIENCE);
  victim.kill("SIGKILL");
  const results = await pending;

  expect(stalled.length).toBeGreaterThan(0);
  expect(done).toEqual(levels.map((_, k) => k + 1));
  expect(
    results.map((result) => [result.status, result.value(level), result.value(sum(q)) / q.length]),
  ).toEqual(levels.map((value) => ["solved", value, expect.closeTo(Math.log(value), 6)]));
  expect(await jobsOn(queue)).toBe(0);
});

it("serves a queue that has a prefix", async () => {
  const { url } = await startRedis();
  await startWorker(url, "--queue", "tolls", "--prefix", "{app}:jobs");
  const { model, toll, middle } = braess();
  const [result] = await sweep(model, toll, [6.5], { queue: openQueue(url, "tolls", "{app}:jobs") });
  expect(result.value(middle)).toBeCloseTo(middleFlow(6.5), 6);
});

it("takes a URL, agrees with threads to the last bit, and lets its worker end cleanly", async () => {
  const { url } = await startRedis();
  const worker = await startWorker(url);
  const { model, toll, middle } = braess();
  const tolls = Array.from({ length: 250 }, (_, k) => k / 10);
  const remote = await sweep(model, toll, tolls, { queue: url });
  const local = await sweep(model, toll, tolls, { threads: 2 });
  expect(remote.map((result) => result.rows())).toEqual(local.map((result) => result.rows()));
  expect(remote[65].value(middle)).toBeCloseTo(middleFlow(6.5), 6);
  expect(remote[65].sensitivity(middle, toll)).toBeCloseTo(-2 / 13, 6);
  worker.kill("SIGINT");
  expect(await once(worker, "exit")).toEqual([0, null]);
});

it("reports a job that fails or is removed, and solves the others", async () => {
  const { url } = await startRedis();
  const queue = openQueue(url, "orthant");
  const { model, toll } = braess();
  const pending = sweep(model, toll, [1, 2, 3], { queue });
  await vi.waitUntil(async () => (await queue.getWaitingCount()) === 3, PATIENCE);
  const [first, second] = (await queue.getWaiting()).sort((a, b) => a.id!.localeCompare(b.id!));
  await first.remove();
  await second.updateData({ ...second.data, planId: "another" });
  await startWorker(url);
  expect((await pending).map(({ status, message }) => [status, message])).toEqual([
    ["stopped", expect.stringContaining("removed from the queue")],
    ["stopped", expect.stringContaining("no longer on the queue")],
    ["solved", expect.any(String)],
  ]);
});

it("takes its jobs off the queue when it is aborted", async () => {
  const { url } = await startRedis();
  const queue = openQueue(url, "orthant");
  const { model, toll } = braess();
  const results = await sweep(model, toll, [1, 2, 3], { queue, signal: AbortSignal.timeout(300) });
  expect(results.map(({ status }) => status)).toEqual(["stopped", "stopped", "stopped"]);
  expect(await jobsOn(queue)).toBe(0);
});

it("can be aborted after Redis has gone, and says so when it is gone from the start", async () => {
  const { server, url } = await startRedis();
  const queue = new Queue("orthant", { connection: { url } });
  const { model, toll } = braess();
  // In a process of its own, which must also end: a connection that went on retrying would keep it alive.
  const script = `
    const controller = new AbortController();
    process.on("SIGINT", () => controller.abort());
    const options = { queue: process.argv[1], signal: controller.signal };
    const pending = require("orthant/node").sweep(new (require("orthant").Model)(), [{}], options);
    pending.then(([result]) => (process.exitCode = result.status === "stopped" ? 7 : 1));
    console.log("begun");`;
  const child = await startProcess(process.execPath, ["-e", script, url], /begun/);
  await vi.waitUntil(async () => (await queue.getWaitingCount()) === 1, PATIENCE);
  await queue.close();
  server.kill("SIGKILL");
  await once(server, "exit");
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([7, null]);
  const secret = url.replace("//", "//user:secret@");
  await expect(sweep(model, toll, [1], { queue: secret })).rejects.toThrow(
    /^Cannot use Redis at 127(?!.*secret)/,
  );
});

it("leaves no result behind in the queue's stream of events", async () => {
  const { url } = await startRedis();
  await startWorker(url);
  const { model, toll } = braess();
  const [result] = await sweep(model, toll, [1], { queue: url });
  const client = new Redis(url);
  onTestFinished(() => client.disconnect());
  const events = JSON.stringify(await client.xrange("bull:orthant:events", "-", "+"));
  expect([result.status, events]).toEqual(["solved", expect.stringContaining("completed")]);
  expect(events.includes(result.message)).toBe(false);
});

it.each(["before", "after"])("lets a worker end on SIGTERM %s it sees that Redis has gone", async (when) => {
  const { server, url } = await startRedis();
  const worker = await startWorker(url);
  // A stopped server keeps its connections open and answers nothing.
  server.kill(when === "before" ? "SIGSTOP" : "SIGKILL");
  if (when === "after") await once(worker.stdout!, "data");
  worker.kill("SIGTERM");
  await vi.waitUntil(() => worker.exitCode !== null, { timeout: 20_000 });
  expect(worker.exitCode).toBe(0);
});

it("says how to write a % in a password, and takes it written so", async () => {
  const { url } = await startRedis("--requirepass", "100%sure");
  const { model, toll } = braess();
  const [bare, escaped] = ["100%sure", "100%25sure"].map((password) => url.replace("//", `//:${password}@`));
  await expect(sweep(model, toll, [1], { queue: bare })).rejects.toThrow(/^(?!.*sure).*%25/);
  await startWorker(escaped);
  expect((await sweep(model, toll, [1], { queue: escaped }))[0].status).toBe("solved");
});
