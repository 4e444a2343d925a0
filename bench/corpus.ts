import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { readNl } from "../src/io/nl";

export interface Entry {
  readonly name: string;
  readonly path: string;
  readonly variables: number;
  /** The best known objective, "infeasible", or "" if the folder does not say. */
  readonly best: string;
}

/** The .nl files of a folder, smallest first. Those that cannot be read are reported and left out. */
export function readCorpus(folder: string, report: (line: string) => void): Entry[] {
  const best = bestValues(join(folder, "index.csv"));
  const entries: Entry[] = [];
  for (const file of readdirSync(folder).filter((name) => name.endsWith(".nl"))) {
    const name = file.slice(0, -".nl".length);
    const path = resolve(folder, file);
    try {
      const variables = readNl(readFileSync(path)).problem.variables.length;
      entries.push({ name, path, variables, best: best.get(name) ?? "" });
    } catch (error) {
      report(`${file} is left out: ${(error as Error).message}`);
    }
  }
  return entries.sort((a, b) => a.variables - b.variables || (a.name < b.name ? -1 : 1));
}

/** No column up to `best` may hold a quoted comma. */
function bestValues(index: string): Map<string, string> {
  if (!existsSync(index)) return new Map();
  const [header, ...rows] = readFileSync(index, "utf8")
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return new Map(rows.map((row) => [row[header.indexOf("name")], row[header.indexOf("best")] ?? ""]));
}
