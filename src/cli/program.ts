import { Command, CommanderError } from "commander";
import { ModelError, printable } from "../errors";
import { DEFAULT_PREFIX, DEFAULT_QUEUE } from "../sweep/redis";
import { DEFAULT_LOCK_SECONDS, serve, type ServeOptions } from "../sweep/serve";
import { VERSION } from "../version";
import { AMPL_FLAG, amplCommand, isAmplCall, keywordList } from "./ampl";
import { assignment, FLAGS, positive, wholeFrom } from "./flags";
import { ExitCode, type Host } from "./host";
import { solveCommand, type SolveCommandFlags } from "./solve-command";

const EPILOGUE = `
As a solver for AMPL, Pyomo, JuMP and CasADi:
  orthant STUB ${AMPL_FLAG} [key=value ...]  read STUB.nl and write STUB.sol
  orthant -oFILE STUB [key=value ...] read STUB.nl and write the point to FILE
  orthant -=                          list the keys

Exit code 0: solved; 1: ran but not solved; 2: bad input.`;

/** Runs the command line and gives the exit code. */
export async function run(args: readonly string[], host: Host): Promise<ExitCode> {
  try {
    return await dispatch(args, host);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? ExitCode.Success : ExitCode.BadInput;
    if (!(error instanceof ModelError)) throw error;
    host.err(`orthant: ${printable(error.message)}\n`);
    return ExitCode.BadInput;
  }
}

async function dispatch(args: readonly string[], host: Host): Promise<ExitCode> {
  if (isAmplCall(args)) return amplCommand(args, host);
  if (args[0] === "-=") {
    host.out(keywordList());
    return ExitCode.Success;
  }
  if (/\.(nl|mps|json)$/i.test(args[0] ?? ""))
    throw new ModelError(`to solve a file, run: orthant solve ${args[0]}`);

  let exit = ExitCode.Success;
  const program = new Command("orthant")
    .description("Solves problems with complementarity constraints, bilevel problems and equilibria.")
    .version(`orthant ${VERSION}`, "-v, --version", "print the version")
    .addHelpText("after", EPILOGUE)
    .configureOutput({
      writeOut: host.out,
      writeErr: host.err,
      outputError: (text, write) => write(`orthant: ${printable(text.replace(/^error: /, "").trim())}\n`),
    })
    .exitOverride();
  declareSolve(program).action(async (path: string, flags: SolveCommandFlags) => {
    exit = await solveCommand(path, flags, host);
  });
  declareWorker(program).action((flags: ServeOptions) =>
    serve(flags, host.catchInterrupt(), (line) => host.out(`${printable(line)}\n`)),
  );
  await program.parseAsync(args, { from: "user" });
  return exit;
}

function declareSolve(program: Command): Command {
  const solve = program
    .command("solve")
    .description("solve a .nl file, an MPS file or a saved model")
    .argument("<model>", "a text or binary .nl file, an MPS file, or a model saved as JSON")
    .option("--aux <file>", "the AUX file that picks out the follower of an MPS file")
    .option(
      "--out <file>",
      "write the point and its duals, whatever the status: as a table to a .csv, else as .sol",
    )
    .option("--json", "print the result as one line of JSON")
    .option("--report <file.html>", "write a page with tables and pictures")
    .option("--param <name=value>", "set a parameter of a saved model; may be repeated", assignment);
  for (const { usage, help, parse } of FLAGS) {
    if (usage.includes("<")) solve.option(usage, help, parse);
    else solve.option(usage, help);
  }
  return solve;
}

function declareWorker(program: Command): Command {
  return program
    .command("worker")
    .description("solve the scenarios that sweeps put on a queue")
    .requiredOption("--redis <url>", "the Redis server, such as redis://host:6379")
    .option("--queue <name>", "the queue to serve", DEFAULT_QUEUE)
    .option("--prefix <text>", "the prefix of the queue's keys in Redis", DEFAULT_PREFIX)
    .option("--threads <n>", "scenarios to solve at once (default: one for each core)", wholeFrom(1))
    .option(
      "--lock-seconds <s>",
      "the silence after which a worker counts as dead",
      positive,
      DEFAULT_LOCK_SECONDS,
    );
}
