// One thread against two, on a sweep whose scenarios each take 50 ms or more. Run: npm run bench:sweep
import { availableParallelism, cpus } from "node:os";
import type { Model, Result } from "../dsl";
import { sweep } from "../dsl/node";
import { MODELS } from "./models";

const SCENARIOS = 200;
const LEAST_SECONDS = 0.05;
const ROUNDS = 5;

/** The size is chosen from a few solves, and the quickest of two hundred is quicker than those. */
const MARGIN = 1.3;
const TRIAL_SOLVES = 5;
const FIRST_SIZE = 200;

const scenarios = Array.from({ length: SCENARIOS }, (_, k) => ({ parameter: 0.3 + (0.4 * k) / SCENARIOS }));

/** The chain model at a size that keeps this machine busy for long enough. */
function calibrate(): { model: Model; pairs: number } {
  for (let pairs = FIRST_SIZE; ; pairs = Math.ceil(pairs * MARGIN)) {
    const { model } = MODELS.chain(pairs);
    const times = Array.from({ length: TRIAL_SOLVES }, () => model.solve({ warmStart: false }).seconds);
    if (Math.min(...times) >= MARGIN * LEAST_SECONDS) return { model, pairs };
  }
}

/** The time is that of the whole call, with the start of its threads and the compilation on each. */
async function measure(model: Model, threads: number): Promise<{ seconds: number; results: Result[] }> {
  const began = performance.now();
  const results = await sweep(model, scenarios, { threads });
  const seconds = (performance.now() - began) / 1000;
  const solved = results.filter((result) => result.status === "solved").length;
  const times = results.map((result) => 1000 * result.seconds).sort((a, b) => a - b);
  const each = `quickest ${times[0].toFixed(0)} ms, median ${times[SCENARIOS / 2].toFixed(0)} ms`;
  console.log(`threads ${threads}: ${seconds.toFixed(2)} s, ${solved} solved, ${each}`);
  return { seconds, results };
}

async function main(): Promise<void> {
  const { model, pairs } = calibrate();
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
  console.log(`${SCENARIOS} scenarios of a chain with ${pairs} pairs`);
  const ratios: number[] = [];
  let same = true;
  for (let round = 0; round < ROUNDS; round++) {
    const one = await measure(model, 1);
    const two = await measure(model, 2);
    same &&= one.results.every((result, k) => Object.is(result.objective, two.results[k].objective));
    ratios.push(one.seconds / two.seconds);
  }
  const sorted = ratios.sort((a, b) => a - b).map((ratio) => ratio.toFixed(2));
  console.log(`two threads are ${sorted[ROUNDS >> 1]} times as fast, the median of ${sorted.join(", ")}`);
  console.log(`the objectives are ${same ? "identical" : "DIFFERENT"}`);
  if (!same) process.exitCode = 1;
}

void main();
