import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith, parseSol } from "../cli/support";
import { MARKET_PATH } from "../io/support";
import { CLI, startProcess } from "./processes";

it("Ctrl-C writes the best point so far", async () => {
  const at = folderWith({});
  const args = [CLI, "solve", MARKET_PATH, "--starts", "1000000", "--verbose", "--out", at("m.sol")];
  const child = await startProcess(process.execPath, args, /(.*\n){60}/);
  child.kill("SIGINT");
  await once(child, "exit");
  const { x } = parseSol(readFileSync(at("m.sol"), "utf8"));
  expect(x).toEqual([expect.closeTo(2.5, 6), expect.closeTo(1.5, 6)]);
});

it("the command loads no package, since it is one bundle", () => {
  const list = `process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")));`;
  const at = folderWith({ "list.cjs": list });
  const output = execFileSync(process.execPath, ["-r", at("list.cjs"), CLI, "solve", MARKET_PATH], {
    encoding: "utf8",
  });
  expect(output).toContain("cli.js");
  expect(output.match(/(?<=node_modules.)[\w@-]+/g)).toBeNull();
});

it.each([
  ["commonjs", 'const { Model } = require("orthant"); const { sweep } = require("orthant/node");'],
  ["module", 'import { Model } from "orthant"; import { sweep } from "orthant/node";'],
])("a sweep runs from the built package as %s, and the process ends", (type, imports) => {
  const script = `${imports}
    const model = new Model();
    const [x, p] = [model.var("x"), model.param("p", 0)];
    model.minimize(x.sub(p).square());
    sweep(model, p, [1, 2, 3]).then((results) => console.log(results.map((r) => r.value(x).toFixed(6)).join()));`;
  const options = { cwd: join(__dirname, "../.."), encoding: "utf8" as const, timeout: 60_000 };
  const output = execFileSync(process.execPath, [`--input-type=${type}`, "-e", script], options);
  expect(output).toBe("1.000000,2.000000,3.000000\n");
});
