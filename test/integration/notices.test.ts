import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";

const ROOT = join(__dirname, "../..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

it("the notice names each package and copyright holder whose code is in the build", () => {
  const built = readdirSync(join(ROOT, "dist"), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.m?js$/.test(name))
    .map((name) => read(join("dist", name)))
    .join("\n");
  const all = (pattern: RegExp) => [...new Set([...built.matchAll(pattern)].map(([, found]) => found))];
  // esbuild names the file from which each piece came, beside the piece or in the list of licences.
  const packages = all(/(?:^\/\/ |")[\w./-]*node_modules\/((?:@[\w-]+\/)?[\w-]+)\//gm);
  packages.push(...all(/^(@[\w-]+\/[\w-]+)\/dist\/.*:$/gm).filter((name) => !packages.includes(name)));
  expect(packages.sort()).toEqual(["@tensorflow/tfjs-core", "commander", "highs"]);
  const notice = read("NOTICE");
  for (const part of [
    ...packages,
    ...all(/Copyright (?:\(c\) )?(\d{4})/g),
    ...all(/Copyright .*?\d (\w+ \w+)/g),
  ])
    expect(notice).toContain(part);
  for (const name of ["commander", "highs"])
    expect(read(`licenses/${name}.txt`)).toBe(read(`node_modules/${name}/LICENSE`));
  expect(read("licenses/assemblyscript.txt")).toBe(read("node_modules/assemblyscript/NOTICE"));
});
