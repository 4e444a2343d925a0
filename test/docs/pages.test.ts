import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import * as orthant from "../../dsl";
import { filesIn, PAGES, ROOT, run, scriptOf } from "./scripts";
import { TSDOC_EXAMPLES } from "./tsdoc";

// Pages and examples may write files.
const folder = mkdtempSync(join(tmpdir(), "orthant-docs-"));
beforeAll(() => process.chdir(folder));
afterAll(() => {
  process.chdir(ROOT);
  rmSync(folder, { recursive: true });
});

describe("the manual", () => {
  it.each(PAGES)("%s runs, and its claims hold", async (page) => {
    await expect(run(scriptOf(page), page)).resolves.not.toContain("[object Object]");
  });

  it("would notice a false claim, or a failure in an asynchronous main", async () => {
    await expect(run("1 + 1; // => 3", "page.md")).rejects.toThrow("expected 2");
    await expect(
      run("async function main() { await 0; throw Error('late') }\nvoid main();", "page.md"),
    ).rejects.toThrow("late");
  });

  it("has no link to a file or a heading that is not there", () => {
    const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
    const anchorsOf = (path: string) =>
      [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\p{L}\d -]/gu, "")
          .replaceAll(" ", "-"),
      );
    const broken = [...filesIn(".", ".md"), ...filesIn("docs", ".md")].flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)/g)]
        .filter(([, file, anchor]) => {
          const target = file ? join(dirname(page), file) : page;
          return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
    expect(broken).toEqual([]);
  });

  it("names every export in the reference", () => {
    const reference = readFileSync(join(ROOT, "docs/api.md"), "utf8");
    expect(Object.keys(orthant).filter((name) => !new RegExp(`\`(new )?${name}\\b`).test(reference))).toEqual(
      [],
    );
  });
});

describe("the TSDoc", () => {
  it.each(TSDOC_EXAMPLES)("has an example at $place that runs, and whose claims hold", async ({ script }) => {
    await expect(run(script, "example.ts")).resolves.not.toContain("[object Object]");
  });
});

describe("the examples", () => {
  const answers = {
    "examples/braess.ts": [/objective +6\.5 /, /toll +6\.5\n/],
    "examples/kojima-shindo.ts": ["(1.2247, 0.0000, 0.0000, 0.5000)", "(1.0000, 0.0000, 3.0000, 0.0000)"],
    // From the likelihood with the game solved by iteration, and its Hessian by central differences.
    "examples/entry-game.ts": [
      /size +0\.883 \(0\.154\)/,
      /rival +1\.788 \(1\.162\)/,
      /\[1\] +2\.232 \(0\.218\)/,
    ],
    "examples/learn-costs.ts": [/and 0\.00\d+ after/, /off by 0\.0\d on average/],
    // From all sets of open routes, each with its minimum cut.
    "examples/interdiction.ts": ["proven", "from 19 to 3."],
    "examples/lcp.ts": [/x\[0\] +2\.8\n/, /x\[3\] +1\.2\n/],
    "examples/transport.ts": ["newYork: 0.225", "153.675"],
  };

  // Those that read data have tests of their own.
  const small = filesIn("examples", ".ts").filter(
    (path) => !existsSync(join(ROOT, "examples/data", basename(path, ".ts"))),
  );

  it.each(small)("%s runs and prints its answer", async (example) => {
    const printed = await run(readFileSync(join(ROOT, example), "utf8"), example);
    expect(printed).toMatch(/\d/);
    expect(printed).not.toMatch(/NaN|undefined|stalled|infeasible|-limit|\[object/);
    for (const answer of answers[example] ?? []) expect(printed).toMatch(answer);
  });
});
