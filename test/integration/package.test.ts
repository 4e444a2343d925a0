import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, it } from "vitest";
import { scriptOf } from "../docs/scripts";
import { packedProject, Project, ROOT, SCRATCH } from "./installed";
import { freePort } from "./processes";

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

const SAVE = `${REQUIRE}${MODEL}require("fs").writeFileSync("model.nl", model.toNl());`;

describe("installed from a tarball", () => {
  const { folder: app, file, attempt, run, node, bin, install } = packedProject();
  beforeAll(() => void node(file("save.cjs", SAVE)));

  it("runs from ESM and CommonJS", () => {
    expect(node(file("a.mjs", IMPORT + MODEL + PRINT))).toBe(ANSWER);
    expect(node(file("a.cjs", REQUIRE + MODEL + PRINT))).toBe(ANSWER);
  });

  it("holds its licence and the notices of what it bundles", () => {
    const paths = ["LICENSE", "NOTICE", "licenses/Apache-2.0.txt", "CITATION.cff"];
    expect(paths.filter((path) => !existsSync(join(app, "node_modules/orthant", path)))).toEqual([]);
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
      outfile: join(SCRATCH, "e.mjs"),
    });
    expect(node(join(SCRATCH, "e.mjs"))).toBe(ANSWER);
  });

  it("traces without loading the whole of tfjs, or touching a program's own", () => {
    const script = `${REQUIRE}${MODEL}console.log(Object.keys(globalThis).filter((key) => key.startsWith("_tf")));
      const tf = require("@tensorflow/tfjs-core");
      console.log(tf.getKernel("Add", "orthant"), tf.engine().state.nextTapeNodeId);`;
    expect(node(file("f.cjs", script))).toBe("[]\nundefined 0");
  });

  it("accepts the ioredis that its own message has users install", () => {
    install("--dry-run", "bullmq", "ioredis@6");
  });

  it("runs as a command", () => {
    expect(JSON.parse(run(bin("orthant"), "solve", "model.nl", "--json"))).toMatchObject({
      status: "solved",
    });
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
    expect(run(bin("tsc"), ...flags.split(" "), "--typeRoots", "none", path)).toBe("");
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

  it("writes a report", () => {
    run(bin("orthant"), "solve", "model.nl", "--report", "report.html");
    expect(readFileSync(join(app, "report.html"), "utf8")).toContain("<svg");
  });

  it("has its types called by their own names in errors and in inferred declarations", () => {
    const source = `import { Model } from "orthant"; import { sweep } from "orthant/node";
      export const flows = new Model().varsOver(["a"]);
      export const results = sweep(new Model(), []);
      for (const entry of flows) entry;`;
    const flags = "--declaration --skipLibCheck --target es5 --lib es2022 --typeRoots none".split(" ");
    const { stdout } = attempt(bin("tsc"), [...flags, file("named.ts", source)]);
    expect(stdout).toMatch(/Map<string, (import\("[^"]*orthant"\)\.)?Variable>/);
    expect(readFileSync(join(app, "named.d.ts"), "utf8")).toMatch(
      /import\("orthant"\)\.Variable[^]*import\("orthant"\)\.Result/,
    );
  });

  it("runs the tutorial, with the files that it prints, as a script and in the REPL", () => {
    const page = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");
    const [packages, ...commands] = /```sh\n([^]*?)\n```/.exec(page)[1].split("\n");
    expect(packages).toBe("npm install --save-dev ts-node typescript@5");
    run("sh", "-c", commands.join("\n"));
    const loop = `for (const [, each] of market.varsOver("extra", ["a"])) console.log(each.name, taxed.value(tax).toFixed(2));`;
    const script = `${scriptOf("docs/tutorial.md")}\n${loop}\n`;
    expect(run(bin("ts-node"), file("tolls.ts", script))).toContain("extra[a] 45.00");

    const blocks = [...page.matchAll(/```ts\n([^]*?)```/g)].map(([, block]) => block);
    const search = /`(await [^`]*)`/.exec(page)[1];
    // Pasted as one line, since the REPL checks all that it has read again for each.
    const pasted = blocks
      .slice(0, 4)
      .join("")
      .replace(/ \/\/ .*/g, "")
      .replaceAll("\n", " ");
    const input = `${pasted}\nconsole.log("best", (${search}).objective.toFixed(2))\n`;
    const { stdout, stderr } = attempt(bin("ts-node"), ["-i"], input);
    expect(stdout + stderr).toContain("best 75.00");
  });

  it("proves, sweeps, draws and reads bytes under Jest's default configuration", async () => {
    const queue = `redis://127.0.0.1:${await freePort()}`;
    const test = `${REQUIRE}${MODEL}
      const { sweep } = require("orthant/node");
      const { plotSweep, report } = require("orthant/plot");
      test("proof", async () => {
        const linear = new Model();
        const [u, v] = [linear.var({ upper: 1 }), linear.var({ upper: 2 })];
        linear.complementarity(u, v);
        linear.maximize(u.add(v));
        expect(await linear.solveGlobal()).toMatchObject({ proven: true, objective: expect.closeTo(2, 6) });
      }, 60000);
      test("sweep and pictures", async () => {
        const results = await sweep(model, a, [3, 4], { threads: 1, warmStart: result });
        expect(results[0].value(y)).toBeCloseTo(Math.log(3));
        expect(results[0].sensitivity(y, a)).toBeCloseTo(1 / 3);
        expect(await plotSweep(results, a, { y })).toContain("<path");
        expect(await report(results[0])).toContain("<svg");
      }, 60000);
      test("bytes", () => expect(Model.fromNl(require("fs").readFileSync("model.nl")).solve().status).toBe("solved"));
      test("a missing package", () =>
        expect(sweep(model, a, [3], { queue: "${queue}" })).rejects.toThrow("npm install bullmq"));`;
    node(
      join(ROOT, "node_modules/jest/bin/jest.js"),
      "--cacheDirectory",
      join(SCRATCH, "jest"),
      file("orthant.test.js", test),
    );
  });
});

// A git URL gives the last commit, and an unpacked source archive has none.
describe.runIf(existsSync(join(ROOT, ".git")))("installed from a git URL", () => {
  const { file, attempt, run, node, bin, install } = new Project("git");
  beforeAll(() => {
    install(`git+${pathToFileURL(ROOT)}`);
    node(file("save.cjs", SAVE));
  });

  it("has been built: the library, its types and the command", () => {
    expect(node(file("a.mjs", IMPORT + MODEL + PRINT))).toBe(ANSWER);
    expect(run("cat", "node_modules/orthant/dist/orthant.d.ts")).toContain("declare class Model");
    expect(JSON.parse(run(bin("orthant"), "solve", "model.nl", "--json"))).toMatchObject({
      status: "solved",
    });
  });

  it("says which optional packages a feature needs", async () => {
    const port = await freePort();
    const attempts = `${REQUIRE}${MODEL}
      const say = (work) => work.then((value) => console.log(value.slice(0, 4)), (error) => console.log(error.message));
      say(process.argv[2] === "plot"
        ? require("orthant/plot").plotPairs(result)
        : require("orthant/node").sweep(model, [{ a: 3 }], { queue: process.argv[3] }));`;
    file("d.cjs", attempts);
    expect(node("d.cjs", "plot")).toContain("npm install @observablehq/plot linkedom");
    expect(node("d.cjs", "queue", `redis://127.0.0.1:${port}`)).toMatch(/npm install.*bullmq/);
    const refused = attempt(bin("orthant"), ["solve", "model.nl", "--report", "report.html"]);
    expect(refused).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("npm install @observablehq/plot"),
    });
  });
});
