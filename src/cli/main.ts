import type { Host } from "./host";
import { Output } from "./output";
import { run } from "./program";

/** The width of a terminal that does not tell its own. */
const DEFAULT_COLUMNS = 80;

/** A second Ctrl-C ends the process at once. One that comes this soon is only npx passing on the first. */
const ECHO_MILLISECONDS = 500;

/** The exit code that shells give a process that Ctrl-C ended. */
const INTERRUPTED = 130;

const [stdout, stderr] = [new Output(1), new Output(2)];

const host: Host = {
  out: stdout.write,
  err: stderr.write,
  columns:
    stderr.columns === undefined || process.env.TERM === "dumb"
      ? undefined
      : stderr.columns || DEFAULT_COLUMNS,
  env: process.env,
  uptime: () => process.uptime(),
  catchInterrupt(): AbortSignal {
    const controller = new AbortController();
    let first = Infinity;
    const interrupt = (): void => {
      if (performance.now() - first > ECHO_MILLISECONDS) process.exit(INTERRUPTED);
      first = Math.min(first, performance.now());
      controller.abort();
    };
    process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
    return controller.signal;
  },
};

void run(process.argv.slice(2), host).then(async (code) => {
  await Promise.all([stdout.flush(), stderr.flush()]);
  process.exit(code);
});
