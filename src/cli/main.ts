#!/usr/bin/env node
import type { Host } from "./host";
import { run } from "./program";

/** The width of a terminal that does not tell its own. */
const DEFAULT_COLUMNS = 80;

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
    // Not `once`: npx passes on the signal that the terminal has already sent, and the second would end the process.
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => controller.abort());
    return controller.signal;
  },
};

void run(process.argv.slice(2), host).then((code) => (process.exitCode = code));
