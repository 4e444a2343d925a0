/** A process that solves a few small models and then times the given ones, once each. It reads a Job and prints Timings. */
import { readFileSync, writeFileSync } from "node:fs";
import type { Outcome } from "../src/core/outcome";
import { type Profile, withProfile } from "../src/core/profile";
import { runSync } from "../src/core/steps";
import { type NlFile, readNl } from "../src/io/nl";
import { writeSol } from "../src/io/sol";
import { Session } from "../src/session";
import { MODELS } from "./models";

/** As a script or a notebook has done by its first real solve: far too little for V8 to optimise the solver. */
const WARM_UP = { rounds: 5, size: 6 };

export interface Job {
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

/** A solve that throws leaves no .sol file, and so counts as failed. */
function time(nl: string, timeLimit: number, sol: string): Timing {
  const file = readNl(readFileSync(nl));
  const profile: Profile = {};
  const began = performance.now();
  try {
    const outcome = withProfile(profile, () => solve(file, timeLimit));
    const seconds = (performance.now() - began) / 1000;
    writeFileSync(sol, writeSol(file, outcome, outcome.status));
    return { seconds, iterations: outcome.iterations, profile };
  } catch (error) {
    console.error(`${nl}: ${String(error)}`);
    return { seconds: (performance.now() - began) / 1000, iterations: 0, profile };
  }
}

const job = JSON.parse(readFileSync(0, "utf8")) as Job;
for (let round = 0; round < WARM_UP.rounds; round++) {
  for (const build of Object.values(MODELS)) build(WARM_UP.size).model.solve();
}
console.log(JSON.stringify(job.timed.map(({ nl, sol }) => time(nl, job.timeLimit, sol))));
