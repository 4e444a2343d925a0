import { readFileSync } from "node:fs";
import { join } from "node:path";
import { evaluateNodes, reachable } from "../../src/core/evaluate";
import { parameterValues, type Problem, rootsOf } from "../../src/core/problem";
import type { NlFile } from "../../src/io/nl";

export function nodeValues(problem: Problem, x: ArrayLike<number>) {
  return evaluateNodes(
    problem.graph,
    reachable(problem.graph, rootsOf(problem)),
    x,
    parameterValues(problem),
  );
}

/** The objective and the constraints' bodies, in the file's order, at `x` or at the file's start. */
export function valuesOf(file: NlFile, x = file.problem.variables.map((variable) => variable.start ?? 0)) {
  const { problem } = file;
  const values = nodeValues(problem, x);
  let [row, pair] = [0, 0];
  return {
    objective: problem.objective && values[problem.objective.node],
    bodies: file.isPair.map(
      (isPair) => values[isPair ? problem.pairs[pair++].body : problem.rows[row++].node],
    ),
  };
}

/**
 * max −(x − 3)² − (y − 1)² with x + y ≤ 4 and 0 ≤ y − x + 1 ⊥ y ≥ 0. On the branch y = x − 1 the optimum is
 * (2.5, 1.5), with objective −0.5; on the branch y = 0 it is (1, 0), with −5.
 */
export const MARKET_PATH = join(__dirname, "fixtures/market.nl");
export const MARKET = readFileSync(MARKET_PATH, "utf8");

/** A file with two free variables and one objective, given as tokens. */
export function objectiveFile(tokens: string) {
  const header = "g3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 2\n0 0\n0 0 0 0 0\n";
  return `${header}O0 0\n${tokens.split(" ").join("\n")}\nb\n3\n3\nk1\n0\nG0 2\n0 0\n1 0\n`;
}

/** The binary form of a text file that has no lists of arguments. */
export function toBinary(text: string, littleEndian = true) {
  const lines = text.trimEnd().split("\n");
  const header = lines.slice(0, 10);
  header[0] = `b${header[0].slice(1)}`;
  header[5] = ` 0 0 ${littleEndian ? 1 : 2} 1`;
  const parts = [Buffer.from(`${header.join("\n")}\n`)];
  const number = (size: 2 | 4 | 8, value: string | number) => {
    const view = new DataView(new ArrayBuffer(size));
    view[({ 2: "setInt16", 4: "setInt32", 8: "setFloat64" } as const)[size]](0, Number(value), littleEndian);
    parts.push(Buffer.from(view.buffer));
  };
  let segment = "";
  let realValues = true;
  for (const line of lines.slice(10)) {
    const lettered = /^[A-Za-z]/.test(line);
    if (lettered) segment = line[0];
    const keyed = lettered || segment === "r" || segment === "b";
    const fields = line.slice(Number(keyed)).split(" ").filter(Boolean);
    if (keyed) parts.push(Buffer.from(line[0]));
    if (lettered) realValues = segment !== "S" || Number(fields[0]) >= 4;
    fields.forEach((field, k) => {
      if (lettered && segment === "S" && k === 2) {
        number(4, field.length);
        parts.push(Buffer.from(field));
      } else if (lettered) number(segment === "n" ? 8 : segment === "s" ? 2 : 4, field);
      else if (keyed) number(line[0] === "5" ? 4 : 8, field);
      else number(k === 1 && realValues ? 8 : 4, field);
    });
  }
  return Buffer.concat(parts);
}
