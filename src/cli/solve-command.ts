import { basename } from "node:path";
import type { Problem } from "../core/problem";
import { ModelError } from "../errors";
import { writeSol } from "../io/sol";
import { loadPlotting } from "../plot/load";
import { renderReport } from "../plot/report";
import { pointCsv } from "../print/csv";
import { PointTables } from "../print/point";
import { checkWritable, writeText } from "./files";
import type { SolveFlags } from "./flags";
import { ExitCode, type Host } from "./host";
import { loadModel } from "./model-file";
import { solveFile, solveMessage } from "./solve-file";
import { jsonSummary, plainSummary } from "./summary";

export interface SolveCommandFlags extends SolveFlags {
  aux?: string;
  out?: string;
  report?: string;
  json?: boolean;
  param?: [string, number][];
}

/** `orthant solve`. */
export async function solveCommand(path: string, flags: SolveCommandFlags, host: Host): Promise<ExitCode> {
  const { aux, out, report } = flags;
  if (out !== undefined) checkWritable(out, [path, aux]);
  if (report !== undefined) checkWritable(report, [path, aux, out]);
  const loaded = loadModel(path, flags.objective, host, aux);
  const problem = withParameters(loaded.problem, flags.param ?? []);
  const file = { ...loaded, problem };
  if (report !== undefined) await loadPlotting();

  const outcome = await solveFile(file, flags, host);
  try {
    const csv = (): string =>
      pointCsv(new PointTables(problem, outcome, outcome.parameters, "exact"), "variables");
    if (out !== undefined)
      writeText(out, /\.csv$/i.test(out) ? csv() : writeSol(file, outcome, solveMessage(file, outcome)));
    if (report !== undefined) writeText(report, await renderReport(problem, outcome, basename(path)));
  } finally {
    host.out(flags.json ? jsonSummary(problem, outcome, file.columns) : plainSummary(path, problem, outcome));
  }
  return outcome.status === "solved" ? ExitCode.Success : ExitCode.NotSolved;
}

/** How many parameters the message about an unknown one lists. */
const LISTED_PARAMETERS = 10;

function withParameters(problem: Problem, assignments: readonly [string, number][]): Problem {
  const parameters = [...problem.parameters];
  for (const [name, value] of assignments) {
    const index = parameters.findIndex((parameter) => parameter.name === name);
    if (index < 0) {
      const known = parameters.slice(0, LISTED_PARAMETERS).map((parameter) => parameter.name);
      if (parameters.length > known.length) known.push("...");
      throw new ModelError(`the model has no parameter "${name}"; it has ${known.join(", ") || "none"}`);
    }
    parameters[index] = { name, value };
  }
  return { ...problem, parameters };
}
