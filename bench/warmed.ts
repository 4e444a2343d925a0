/** A process that warms up on some models and then times others, once each. It reads a Job and prints Timings. */
import { readFileSync, writeFileSync } from "node:fs";
import type { Outcome } from "../src/core/outcome";
import { type Profile, withProfile } from "../src/core/profile";
import { runSync } from "../src/core/steps";
import { type NlFile, readNl } from "../src/io/nl";
import { writeSol } from "../src/io/sol";
import { Session } from "../src/session";

/** Long enough for V8 to optimise the solver's loops, and shared among many models. */
const WARM_UP_SECONDS = 5;
const WARM_UP_SECONDS_PER_MODEL = 0.25;

export interface Job {
  readonly warmUp: readonly string[];
  readonly timed: readonly { readonly nl: string; readonly sol: string }[];
  readonly timeLimit: number;
}

export interface Timing {
  readonly seconds: number;
  readonly iterations: number;
  readonly profile: Profile;
}

function solve(file: NlFile, timeLimit: number): Outcome {
  return runSync(new Session(file.problem).solve({ timeLimit, startDuals: file.startDuals }));
}

function warmUp(paths: readonly string[]): void {
  const end = performance.now() + 1000 * WARM_UP_SECONDS;
  for (let k = 0; paths.length > 0 && performance.now() < end; k++) {
    time(paths[k % paths.length], WARM_UP_SECONDS_PER_MODEL);
  }
}

/** A solve that throws leaves no .sol file, and so counts as failed. */
function time(nl: string, timeLimit: number, sol?: string): Timing {
  const file = readNl(readFileSync(nl));
  const profile: Profile = {};
  const began = performance.now();
  try {
    const outcome = withProfile(profile, () => solve(file, timeLimit));
    const seconds = (performance.now() - began) / 1000;
    if (sol) writeFileSync(sol, writeSol(file, outcome, outcome.status));
    return { seconds, iterations: outcome.iterations, profile };
  } catch (error) {
    if (sol) console.error(`${nl}: ${String(error)}`);
    return { seconds: (performance.now() - began) / 1000, iterations: 0, profile };
  }
}

const job = JSON.parse(readFileSync(0, "utf8")) as Job;
warmUp(job.warmUp);
console.log(JSON.stringify(job.timed.map(({ nl, sol }) => time(nl, job.timeLimit, sol))));
