// The worker's entry in a checkout, where a new thread knows nothing of TypeScript. The package has worker.js.
// Bundling takes a fraction of a second; ts-node would take several on every thread of every sweep.
/* eslint-disable @typescript-eslint/no-require-imports */
const { randomUUID } = require("node:crypto");
const { rmSync } = require("node:fs");
const { join } = require("node:path");
const { buildSync } = require("esbuild");

// Inside node_modules, so that the bundle finds the packages that it leaves out.
const outfile = join(__dirname, "../../node_modules/.cache/orthant", `worker-${randomUUID()}.cjs`);
try {
  buildSync({
    entryPoints: [join(__dirname, "worker.ts")],
    outfile,
    bundle: true,
    platform: "node",
    packages: "external",
  });
  module.exports = require(outfile);
} finally {
  rmSync(outfile, { force: true });
}
