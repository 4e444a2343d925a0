import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import manifest from "../../package.json";
import { freePort } from "./processes";

const ROOT = join(__dirname, "../..");
const scratch = mkdtempSync(join(tmpdir(), "orthant-package-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Without what npm and vitest put there, so that nothing is found in the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([key]) => !/^(NODE_PATH|npm_config_(local_prefix|ignore_scripts))$/.test(key),
  ),
);

function attempt(cwd: string, command: string, ...args: string[]) {
  return spawnSync(command, args, { cwd, env, encoding: "utf8" });
}

function run(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr } = attempt(cwd, command, ...args);
  expect(status, stdout + stderr).toBe(0);
  return stdout.trim();
}

const pinned = (name: keyof typeof manifest.devDependencies) => `${name}@${manifest.devDependencies[name]}`;
const install = (cwd: string, ...specs: string[]) =>
  run(cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...specs);

/** exp needs tfjs. The answer is y = log 2. */
const MODEL = `
const model = new Model();
const a = model.param("a", 2);
const y = model.var("y");
model.complementarity(exp(y).sub(a), y);
const result = model.solve();
`;
const PRINT = "console.log(result.status, result.value(y).toFixed(6));";
const ANSWER = "solved 0.693147";
const IMPORT = `import { exp, Model, ModelError } from "orthant";`;
const REQUIRE = `const { exp, Model, ModelError } = require("orthant");`;

const SOURCES = {
  "npm pack": () => {
    const [{ filename }] = JSON.parse(
      run(ROOT, "npm", "pack", "--json", "--ignore-scripts", "--pack-destination", scratch),
    );
    return join(scratch, filename);
  },
  "a git URL": () => `git+${pathToFileURL(ROOT)}`,
};

// A git URL gives the last commit, and an unpacked source archive has none.
const sources = Object.entries(SOURCES).filter(
  ([name]) => name === "npm pack" || existsSync(join(ROOT, ".git")),
);

describe.each(sources)("installed from %s", (name, source) => {
  const app = join(scratch, name);
  const file = (path: string, text: string) => (writeFileSync(join(app, path), text), path);
  const node = (...args: string[]) => run(app, process.execPath, ...args);
  const orthant = join(app, "node_modules/.bin/orthant");

  beforeAll(() => {
    mkdirSync(app);
    file("package.json", "{}");
    // Without this file ts-node 10 runs no script that has an import.
    file("tsconfig.json", "{}");
    install(app, source(), pinned("ts-node"), pinned("typescript"), pinned("@types/node"));
    node(file("save.cjs", `${REQUIRE}${MODEL}require("fs").writeFileSync("model.nl", model.toNl());`));
  });

  it("runs from ESM, CommonJS and ts-node", () => {
    expect(node(file("a.mjs", IMPORT + MODEL + PRINT))).toBe(ANSWER);
    expect(node(file("a.cjs", REQUIRE + MODEL + PRINT))).toBe(ANSWER);
    const script = file("a.ts", IMPORT + MODEL + PRINT);
    expect(run(app, join(app, "node_modules/.bin/ts-node"), script)).toBe(ANSWER);
  });

  it("runs where code generation from strings is forbidden", () => {
    expect(node("--disallow-code-generation-from-strings", file("b.mjs", IMPORT + MODEL + PRINT))).toBe(
      ANSWER,
    );
  });

  it("runs when it is bundled as an ES module for Node", () => {
    const entryPoints = [join(app, file("e.mjs", IMPORT + MODEL + PRINT))];
    buildSync({
      entryPoints,
      bundle: true,
      platform: "node",
      format: "esm",
      outfile: join(scratch, "e.mjs"),
    });
    expect(node(join(scratch, "e.mjs"))).toBe(ANSWER);
  });

  it("traces without loading the whole of tfjs, or touching a program's own", () => {
    const script = `${REQUIRE}${MODEL}console.log(Object.keys(globalThis).filter((key) => key.startsWith("_tf")));
      const tf = require("@tensorflow/tfjs-core");
      console.log(tf.getKernel("Add", "orthant"), tf.engine().state.nextTapeNodeId);`;
    expect(node(file("f.cjs", script))).toBe("[]\nundefined 0");
  });

  it("accepts the ioredis that its own message has users install", () => {
    install(app, "--dry-run", "bullmq", "ioredis@6");
  });

  it("runs as a command", () => {
    expect(JSON.parse(run(app, orthant, "solve", "model.nl", "--json"))).toMatchObject({ status: "solved" });
  });

  it.each([
    ["types.mts", "node16", "node16"],
    ["types.cts", "node16", "node16"],
    ["types.ts", "commonjs", "node10"],
    ["types.ts", "esnext", "bundler"],
  ])("has types for %s with %s modules and %s resolution", (path, module, resolution) => {
    const entries = `import { plotPairs } from "orthant/plot"; import { sweep } from "orthant/node";`;
    const use = `
      export const svg: Promise<string> = sweep(model, []).then((results) => plotPairs(results[0]));
      // @ts-expect-error A value is a number.
      export const text: string = result.value(y);`;
    const flags = `--noEmit --strict --skipDefaultLibCheck --target es2022 --module ${module} --moduleResolution ${resolution}`;
    file(path, IMPORT + entries + MODEL + use);
    expect(
      run(app, join(app, "node_modules/.bin/tsc"), ...flags.split(" "), "--typeRoots", "none", path),
    ).toBe("");
  });

  it("has one copy of each class across entries and module systems, and finds HiGHS and its worker", () => {
    const script = `${IMPORT}
      import { createRequire } from "node:module";
      import { sweep } from "orthant/node";
      import { plotPairs } from "orthant/plot";
      const required = createRequire(import.meta.url)("orthant");
      ${MODEL}
      const [swept] = await sweep(model, [{ a: 3 }, { a: 4 }], { threads: 2 });
      const linear = new Model();
      const [u, v] = [linear.var({ upper: 1 }), linear.var({ upper: 2 })];
      linear.complementarity(u, v);
      linear.maximize(u.add(v));
      console.log(
        model instanceof required.Model,
        swept instanceof required.Result,
        (await plotPairs(null).catch((error) => error)) instanceof ModelError,
        (await linear.solveGlobal()).proven,
        swept.value(y).toFixed(4),
      );`;
    expect(node(file("c.mjs", script))).toBe("true true true true 1.0986");
  });

  it("says which optional packages a feature needs, and draws once they are there", async () => {
    const port = await freePort();
    const attempts = `${REQUIRE}${MODEL}
      const say = (work) => work.then((value) => console.log(value.slice(0, 4)), (error) => console.log(error.message));
      say(process.argv[2] === "plot"
        ? require("orthant/plot").plotPairs(result)
        : require("orthant/node").sweep(model, [{ a: 3 }], { queue: process.argv[3] }));`;
    file("d.cjs", attempts);
    expect(node("d.cjs", "plot")).toContain("npm install @observablehq/plot linkedom");
    expect(node("d.cjs", "queue", `redis://127.0.0.1:${port}`)).toMatch(/npm install.*bullmq/);
    const refused = attempt(app, orthant, "solve", "model.nl", "--report", "report.html");
    expect(refused).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("npm install @observablehq/plot"),
    });

    install(app, pinned("@observablehq/plot"), pinned("linkedom"));
    expect(node("d.cjs", "plot")).toBe("<svg");
    run(app, orthant, "solve", "model.nl", "--report", "report.html");
    expect(readFileSync(join(app, "report.html"), "utf8")).toContain("<svg");
  });
});
