import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { Host } from "../../src/cli/host";
import { run } from "../../src/cli/program";

/** Runs the command in this process. */
export async function orthant(args: string[], overrides: Partial<Host> = {}) {
  let [out, err] = ["", ""];
  const code = await run(args, {
    out: (text) => void (out += text),
    err: (text) => void (err += text),
    env: {},
    uptime: () => 0,
    catchInterrupt: () => new AbortController().signal,
    ...overrides,
  });
  return { code, out, err };
}

/** Makes a folder with these files for one test, and gives paths in it. */
export function folderWith(files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(tmpdir(), "orthant-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name: string) => join(folder, name);
}

/** Reads a .sol file by its own counts, as Pyomo and JuMP do. */
export function parseSol(text: string) {
  const [message, body] = text.split("\n\nOptions\n");
  const [lines, ...blocks] = body
    .trimEnd()
    .split("\nsuffix ")
    .map((block) => block.split("\n"));
  const suffixes: Record<string, number[]> = {};
  const code = Number(/^objno \d+ (\d+)$/.exec(lines.pop()!)![1]);
  const numbers = lines.map(Number);
  const [, m, , n, ...values] = numbers.slice(numbers[0] + 1);
  if (values.length !== m + n) throw new Error("the counts of the .sol file are wrong");
  for (const [head, name, ...entries] of blocks) {
    if (head !== `4 ${entries.length} ${name.length + 1} 0 0`) throw new Error(`bad suffix ${name}`);
    suffixes[name] = Array<number>(n).fill(0);
    for (const [j, value] of entries.map((entry) => entry.split(" ").map(Number))) suffixes[name][j] = value;
  }
  return { message, code, duals: values.slice(0, m), x: values.slice(m), suffixes };
}
