import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { readCorpus } from "./corpus";
import { measure } from "./measure";
import { positive } from "./options";
import { drawProfile } from "./performance-profile";
import { csv, summary } from "./summary";
import { machine } from "./table";

interface Options {
  readonly peer: string;
  readonly out: string;
  readonly only?: string;
  readonly maxVars?: number;
  readonly timeLimit: number;
  readonly wholeProcess: boolean;
  readonly warm: boolean;
  readonly peerResults?: string;
}

function peerVersion(peer: string): string {
  const path = `${peer}.env/lib/pkgconfig/ipopt.pc`;
  const version = existsSync(path) && /^Version: (.*)/m.exec(readFileSync(path, "utf8"))?.[1];
  return `Ipopt ${version || "of unknown version"}`;
}

async function run(folder: string, options: Options, command: Command): Promise<void> {
  const peer = resolve(options.peer);
  if (!existsSync(folder)) command.error(`There is no folder ${folder}.`);
  if (!existsSync(peer))
    command.error(`There is no peer at ${peer}. Build it: bench/peer/build-ipopt.sh ${peer}`);
  if (!options.warm && !options.wholeProcess)
    command.error("--no-warm and --no-whole-process leave nothing to time.");
  const corpus = readCorpus(folder, console.error);
  const only = options.only?.split(",");
  const unknown = only?.find((name) => !corpus.some((entry) => entry.name === name));
  if (unknown !== undefined) command.error(`${folder} has no model named "${unknown}".`);
  const chosen = corpus.filter(
    (e) => e.variables <= (options.maxVars ?? Infinity) && (only?.includes(e.name) ?? true),
  );
  if (chosen.length === 0) command.error(`No .nl file in ${folder} is selected.`);
  mkdirSync(options.out, { recursive: true });

  const all = measure(chosen, { ...options, peer, report: console.error });
  const text = `${machine()}, ${peerVersion(peer)}, ${options.timeLimit} s a model\n\n${summary(all)}\n`;
  console.log(text);
  writeFileSync(join(options.out, "summary.md"), text);
  writeFileSync(join(options.out, "models.csv"), csv(all));
  writeFileSync(join(options.out, "profile.svg"), await drawProfile(all));
  console.log(`Wrote summary.md, models.csv and profile.svg to ${options.out}`);
}

void new Command("npm run bench --")
  .description("Time orthant and Ipopt on a folder of .nl files.")
  .argument("<folder>", "NAME.nl files, and optionally index.csv with the columns name and best")
  .option(
    "--peer <path>",
    "the program built by bench/peer/build-ipopt.sh",
    process.env.PEER ?? "bench/dist/ipopt-mpcc",
  )
  .option("--out <folder>", "where to write the results", "bench/dist/results")
  .option("--only <names>", "time only these models, separated by commas")
  .option("--max-vars <count>", "skip larger models", positive)
  .option("--time-limit <seconds>", "for each solver on each model", positive, 30)
  .option("--no-whole-process", "do not also time the orthant command from launch to exit")
  .option("--no-warm", "time only the orthant command, and judge its answers")
  .option("--peer-results <folder>", "keep the peer's answers and times here, and reuse those that are there")
  .action(run)
  .parseAsync();
