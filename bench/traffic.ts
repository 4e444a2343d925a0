import { Argument, Command } from "commander";
import { cityOf, relativeGap, type Spelling, SPELLINGS, trafficModel } from "./city";
import { positive } from "./options";
import { figure, machine, table } from "./table";

interface TrafficOptions {
  readonly seed: number;
  readonly timeLimit: number;
  readonly verbose?: boolean;
}

function run(spellings: Spelling[], { seed, timeLimit, verbose }: TrafficOptions): void {
  // The size of Anaheim, a standard test network: 416 nodes, 914 links and 38 zones.
  const city = cityOf(26, 16, 914, 38, seed);
  const rows = (spellings.length > 0 ? spellings : SPELLINGS).map((spelling) => {
    const { model, volume } = trafficModel(city, spelling);
    const before = process.cpuUsage();
    const result = model.solve({ timeLimit, verbose });
    const { user, system } = process.cpuUsage(before);
    const gap = relativeGap(city, result.value(volume)).toExponential(1);
    return [
      spelling,
      figure(result.seconds),
      figure((user + system) / 1e6),
      result.iterations,
      result.status,
      gap,
    ];
  });
  console.log(
    `${machine()}\n\n${table(["Spelling", "Seconds", "Processor s", "Iterations", "Status", "Relative gap"], rows)}`,
  );
}

new Command("npm run bench:traffic --")
  .description("Time the traffic equilibrium of one synthetic city, written in several ways.")
  .addArgument(new Argument("[spellings...]", "by default all").choices(SPELLINGS))
  .option("--seed <number>", "of the city", positive, 1)
  .option("--time-limit <seconds>", "for each solve", positive, 600)
  .option("--verbose", "print the log")
  .action(run)
  .parse();
