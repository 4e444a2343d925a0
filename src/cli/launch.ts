#!/usr/bin/env node
/** Starts the bundled command. Compiling that afresh would take longer than solving most models. */
import { join } from "node:path";
import { compileCached, userCacheFolder } from "./code-cache";

/** The bundle is one function of these. A script that has a code cache cannot call `import()` itself. */
type Bundle = (
  require: NodeJS.Require,
  folder: string,
  importModule: (name: string) => unknown,
  performance: { now(): number },
) => void;

const { env, version, arch, argv } = process;
const name = `command-${version}-${arch}.cache`;
const places = [__dirname, userCacheFolder(env)].flatMap((folder) => (folder ? join(folder, name) : []));

const { script, wasCached, save } = compileCached(join(__dirname, "command.js"), places);
// V8 compiles a function when it is first called, so only a run that has solved something is worth keeping.
if (!wasCached && argv.some((arg) => /^(solve$|-AMPL$|-o)/.test(arg)) && !argv.includes("--help")) {
  process.once("exit", (code) => code === 0 && save());
}
// Node's own `performance` loads a dozen modules when it is first used.
const clock = { now: (): number => 1000 * process.uptime() };
(script.runInThisContext() as Bundle)(require, __dirname, (name) => import(name), clock);
