#!/usr/bin/env node
import type { Host } from "./host";
import { run } from "./program";

/** The width of a terminal that does not tell its own. */
const DEFAULT_COLUMNS = 80;

/** A second Ctrl-C ends the process at once. One that comes this soon is only npx passing on the first. */
const ECHO_MILLISECONDS = 500;

/** The exit code that shells give a process that Ctrl-C ended. */
const INTERRUPTED = 130;

const { stdout, stderr } = process;
// A reader such as `head` may leave early. The files are still written, and the exit code still holds.
for (const stream of [stdout, stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException): void => {
    if (error.code !== "EPIPE") throw error;
  });
}

const host: Host = {
  out: (text) => void stdout.write(text),
  err: (text) => void stderr.write(text),
  columns: stderr.isTTY && process.env.TERM !== "dumb" ? stderr.columns || DEFAULT_COLUMNS : undefined,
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

void run(process.argv.slice(2), host).then((code) => (process.exitCode = code));
