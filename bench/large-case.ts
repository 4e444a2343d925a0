/** A process that runs one Case, so that its peak memory is that case's. It prints a CaseResult. */
import { readFileSync } from "node:fs";
import type { PaperOptions } from "../src/core/paper-options";
import { type Profile, withProfile } from "../src/core/profile";
import { manyTerms, MODELS } from "./models";

/** Small instances are solved first, or compiling the solver would flatter the growth from size to size. */
const WARM_UP_SIZES = [8, 12, 16, 20, 24];
const WARM_UP_TERMS = 5000;

export interface Case {
  /** "terms" is built and not solved. */
  readonly family: keyof typeof MODELS | "terms";
  readonly size: number;
  readonly timeLimit: number;
  /** If given, the method is the paper's. */
  readonly paper?: Partial<PaperOptions>;
}

export interface Solve {
  readonly status: string;
  readonly iterations: number;
  readonly seconds: number;
  readonly profile: Profile;
}

export interface CaseResult {
  readonly buildSeconds: number;
  readonly peakMegabytes: number;
  /** The first solve, and the one after a small change of a parameter. */
  readonly solves: readonly Solve[];
}

function timed<T>(work: () => T): [T, number] {
  const began = performance.now();
  return [work(), (performance.now() - began) / 1000];
}

function run({ family, size, timeLimit, paper }: Case): Omit<CaseResult, "peakMegabytes"> {
  if (family === "terms") return { buildSeconds: timed(() => manyTerms(size))[1], solves: [] };
  const [{ model, nudge }, buildSeconds] = timed(() => MODELS[family](size));
  const solve = (): Solve => {
    const profile: Profile = {};
    const [result, seconds] = timed(() =>
      withProfile(profile, () => model.solve({ timeLimit, method: paper && "paper", paper })),
    );
    return { status: result.status, iterations: result.iterations, seconds, profile };
  };
  const first = solve();
  nudge();
  return { buildSeconds, solves: [first, solve()] };
}

const task = JSON.parse(readFileSync(0, "utf8")) as Case;
for (const size of WARM_UP_SIZES) run({ ...task, size: task.family === "terms" ? WARM_UP_TERMS : size });
console.log(JSON.stringify({ ...run(task), peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
