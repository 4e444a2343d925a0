import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect } from "vitest";
import { ROOT, run } from "../docs/scripts";

const records = (path: string) =>
  parse(readFileSync(path), { columns: true, cast: true }) as Record<string, never>[];

export const data = (example: string, file: string) =>
  records(join(ROOT, "examples/data", example, `${file}.csv`));

export const total = <T>(items: T[], term: (item: T, index: number) => number) =>
  items.reduce((so, item, index) => so + term(item, index), 0);

/** Runs an example on a copy of its data, with some files replaced. Returns the lines of the CSV that it wrote. */
export async function answersOf(example: string, replaced: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "orthant-example-"));
  const path = `examples/${example}.ts`;
  cpSync(join(ROOT, "examples/data", example), folder, { recursive: true });
  for (const [file, text] of Object.entries(replaced)) writeFileSync(join(folder, file), text);
  const { argv } = process;
  process.argv = ["node", path, folder];
  process.chdir(folder);
  try {
    expect(await run(readFileSync(join(ROOT, path), "utf8"), path)).not.toMatch(/NaN|undefined/);
    expect(readFileSync(`${example}.svg`, "utf8")).toMatch(/^<svg/);
    return records(`${example}.csv`);
  } finally {
    process.argv = argv;
    process.chdir(ROOT);
    rmSync(folder, { recursive: true });
  }
}
