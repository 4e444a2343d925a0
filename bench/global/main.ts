// Times solveGlobal on models as users write them, beside big-M MILPs written by hand for the same HiGHS.
//   npm run bench:global -- [--seeds N] [--time-limit SECONDS] [--only TEXT]
import { parseArgs } from "node:util";
import { figure, machine, type Row, table } from "../table";
import { bidding } from "./bidding";
import type { Instance } from "./big-m";
import { range } from "./network";
import { tolls } from "./tolls";

const FAMILIES: Record<string, (seed: number) => Instance> = {
  "Bidding, 10 buses": (seed) => bidding(seed, 10, 1),
  "Bidding, 30 buses": (seed) => bidding(seed, 30, 1),
  "Bidding, 4 buses, 24 hours": (seed) => bidding(seed, 4, 24),
  "Tolls, 20 nodes, 5 shippers": (seed) => tolls(seed, 4, 5, 5),
};

/** Two optima agree within this share. */
const AGREEMENT = 1e-5;

/** The value of some work, and its seconds on the processor. */
async function timed(work: () => Promise<number>): Promise<[value: number, seconds: number]> {
  const before = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return [value, (user + system) / 1e6];
}

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ options: { seeds: text, "time-limit": text, only: text } });
  const [seeds, timeLimit] = [Number(values.seeds ?? 5), Number(values["time-limit"] ?? 60)];
  const race = async ({ model, milp }: Instance): Promise<number[]> => [
    ...(await timed(async () => {
      const { objective, proven } = await model().solveGlobal({ timeLimit });
      return proven ? objective : NaN;
    })),
    ...(await timed(async () => -(await milp().solve(timeLimit)))),
  ];
  // Both sides load and warm their code first.
  for (const instance of [bidding(0, 10, 1), tolls(0, 3, 4, 3)]) await race(instance);

  const rows: Row[] = [];
  for (const [name, make] of Object.entries(FAMILIES).filter(([name]) => name.includes(values.only ?? ""))) {
    const runs: number[][] = [];
    for (const seed of range(seeds)) runs.push(await race(make(seed + 1)));
    const agree = runs.filter(([ours, , theirs]) => Math.abs(ours - theirs) <= AGREEMENT * Math.max(1, ours));
    const [ours, theirs] = [1, 3].map((k) => runs.reduce((total, run) => total + run[k], 0) / seeds);
    const worst = Math.max(...runs.map((run) => run[1] / run[3]));
    rows.push([name, `${agree.length} of ${seeds}`, ...[ours, theirs, ours / theirs, worst].map(figure)]);
  }
  console.log(
    table(["Family", "Both prove one optimum", "solveGlobal, s", "Big M, s", "Ratio", "Worst ratio"], rows),
  );
  console.log(`\nMean seconds on the processor. ${machine()}`);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
