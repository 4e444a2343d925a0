import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Entry } from "./corpus";
import type { Job, Timing } from "./warmed";

/** A process is killed this many seconds after its own time limit. */
const GRACE_SECONDS = 10;
const CLI = join(__dirname, "../../dist/cli.js");
const NOT_TIMED = { seconds: NaN, iterations: NaN, process: NaN };
const ONE_THREAD = { OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };

export type Grade = "best" | "feasible" | "failed" | "false-success";

/** Times in seconds: `seconds` for the solve alone, `process` from launch to exit. NaN if not measured. */
export interface Attempt {
  readonly grade: Grade;
  readonly seconds: number;
  readonly process: number;
  readonly iterations: number;
}

export interface Measurement {
  readonly entry: Entry;
  readonly ours: Attempt & Timing;
  readonly peer: Attempt;
}

export interface Plan {
  readonly peer: string;
  readonly timeLimit: number;
  readonly wholeProcess: boolean;
  readonly warm: boolean;
  readonly peerResults?: string;
  readonly report: (line: string) => void;
}

/** Runs both solvers on `chosen`, one process at a time, and has the answers judged. */
export function measure(chosen: readonly Entry[], plan: Plan): Measurement[] {
  const scratch = mkdtempSync(join(tmpdir(), "orthant-bench-"));
  const peerFolder = plan.peerResults ?? scratch;
  mkdirSync(peerFolder, { recursive: true });
  const sol = (entry: Entry, solver: string): string => join(scratch, `${entry.name}.${solver}.sol`);
  try {
    const timings = plan.warm ? timeWarmed(chosen, (entry) => sol(entry, "warm"), plan) : undefined;
    const launches = chosen.map((entry, k) => {
      plan.report(`${k + 1} of ${chosen.length}: ${entry.name}`);
      const command = [CLI, "solve", entry.path, "--out", sol(entry, "command"), "--json"];
      return {
        peer: launchPeer(entry, join(peerFolder, entry.name), plan),
        ours: plan.wholeProcess ? launch(process.execPath, command, plan) : NOT_TIMED,
      };
    });
    const grades = ask<Grade[][]>(
      "python3",
      join(__dirname, "../judge/classify.py"),
      chosen.map((entry) => ({
        nl: entry.path,
        best: entry.best,
        sols: [sol(entry, plan.warm ? "warm" : "command"), join(peerFolder, `${entry.name}.sol`)],
      })),
    );
    return chosen.map((entry, k) => ({
      entry,
      ours: { profile: {}, ...launches[k].ours, ...timings?.get(entry), grade: grades[k][0] },
      peer: { ...launches[k].peer, grade: grades[k][1] },
    }));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** In one process and in the order of their names, so that the small models do not all meet the coldest code. */
function timeWarmed(chosen: readonly Entry[], sol: (entry: Entry) => string, plan: Plan): Map<Entry, Timing> {
  const timed = chosen.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const job: Job = {
    timed: timed.map((entry) => ({ nl: entry.path, sol: sol(entry) })),
    timeLimit: plan.timeLimit,
  };
  plan.report(`orthant: timing ${timed.length} models in one process`);
  const answers = ask<Timing[]>(process.execPath, join(__dirname, "warmed.js"), job);
  return new Map(timed.map((entry, k) => [entry, answers[k]]));
}

/** Runs a script that reads JSON and prints JSON. */
export function ask<T>(interpreter: string, script: string, question: unknown): T {
  const input = JSON.stringify(question);
  return JSON.parse(
    execFileSync(interpreter, [script], { input, encoding: "utf8", maxBuffer: Infinity }),
  ) as T;
}

/** Leaves STEM.sol and STEM.json, and does not run again where the latter is there. */
function launchPeer(entry: Entry, stem: string, plan: Plan): Omit<Attempt, "grade"> {
  const record = `${stem}.json`;
  if (existsSync(record)) return JSON.parse(readFileSync(record, "utf8")) as Attempt;
  const attempt = launch(plan.peer, [entry.path, "--sol", `${stem}.sol`, "--mode", "scholtes"], plan);
  writeFileSync(record, JSON.stringify(attempt));
  return attempt;
}

/** Runs a solver whose last line of output is JSON with `seconds` and `iterations`. */
function launch(command: string, args: readonly string[], { timeLimit }: Plan): Omit<Attempt, "grade"> {
  const began = performance.now();
  const { stdout } = spawnSync(command, [...args, "--time-limit", String(timeLimit)], {
    encoding: "utf8",
    // With extra certificates named, Node 20 reads all of its own at start, which takes longer than most solves.
    env: { ...process.env, ...ONE_THREAD, NODE_EXTRA_CA_CERTS: undefined },
    maxBuffer: Infinity,
    timeout: Math.ceil(1000 * (timeLimit + GRACE_SECONDS)),
    killSignal: "SIGKILL",
  });
  const elapsed = (performance.now() - began) / 1000;
  try {
    const { seconds, iterations } = JSON.parse(stdout.trim().split("\n").pop()!) as Attempt;
    return { seconds, iterations, process: elapsed };
  } catch {
    return { ...NOT_TIMED, process: elapsed };
  }
}
