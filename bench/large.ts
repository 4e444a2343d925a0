import { join } from "node:path";
import { Command } from "commander";
import { paperOption } from "../src/cli/flags";
import type { Case, CaseResult } from "./large-case";
import { ask } from "./measure";
import { positive } from "./options";
import { PHASE_COLUMNS, phaseTimes } from "./phases";
import { figure, machine, type Row, table } from "./table";

const SIZES: Readonly<Record<Case["family"], readonly number[]>> = {
  chain: [10_000, 100_000],
  obstacle: [100, 300],
  "obstacle-control": [100, 300],
  "dense-row": [10_000, 100_000],
  price: [10_000, 100_000],
  network: [2000],
  terms: [10_000, 100_000, 1_000_000],
};

type Options = Pick<Case, "timeLimit" | "paper">;

function parseCases(texts: readonly string[], options: Options, command: Command): Case[] {
  return (texts.length > 0 ? texts : Object.keys(SIZES)).flatMap((text) => {
    const [, name, size] = /^([a-z-]+)(?::([1-9]\d*))?$/.exec(text) ?? [];
    if (!Object.hasOwn(SIZES, name)) command.error(`"${text}" is not a case. See --help.`);
    const family = name as Case["family"];
    return (size ? [Number(size)] : SIZES[family]).map((size) => ({ family, size, ...options }));
  });
}

function run(texts: string[], options: Options, command: Command): void {
  const totals: Row[] = [];
  const phases: Row[] = [];
  const repeats: Row[] = [];
  for (const task of parseCases(texts, options, command)) {
    const name = `${task.family}:${task.size}`;
    console.error(name);
    const result = ask<CaseResult>(process.execPath, join(__dirname, "large-case.js"), task);
    const [first, again] = result.solves;
    const solved = first ? [figure(first.seconds), first.iterations, first.status] : ["-", "-", "-"];
    totals.push([name, figure(result.buildSeconds), ...solved, figure(result.peakMegabytes)]);
    if (!first) continue;
    phases.push([name, ...phaseTimes(first).map(figure)]);
    repeats.push([
      name,
      figure(again.seconds),
      again.iterations,
      again.status,
      figure(first.seconds / again.seconds),
    ]);
  }
  const sections = [
    machine(),
    table(["Case", "Build s", "Solve s", "Iterations", "Status", "Peak MB"], totals),
    "Milliseconds of the solve by phase",
    table(["Case", ...PHASE_COLUMNS], phases),
    "Solving again after a parameter changes by 1%",
    table(["Case", "Solve s", "Iterations", "Status", "First / again"], repeats),
  ];
  console.log(sections.join("\n\n"));
}

new Command("npm run bench:large --")
  .description("Time large models written in the language, each in a process of its own.")
  .argument("[cases...]", `FAMILY or FAMILY:SIZE; by default all of ${Object.keys(SIZES).join(", ")}`)
  .option("--time-limit <seconds>", "for each solve", positive, 600)
  .option("--paper <key=value>", "use the paper's algorithm, with this option; may be repeated", paperOption)
  .action(run)
  .parse();
