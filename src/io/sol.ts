import { Op } from "../core/operations";
import type { Outcome, Solution, Status } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { NlFile } from "./nl/read";

/** AMPL's `solve_result_num`: below 100 solved, 200s infeasible, 300s unbounded, 400s a limit, 500s a failure. */
export const SOLVE_CODES: Readonly<Record<Status, number>> = {
  solved: 0,
  infeasible: 200,
  unbounded: 300,
  "iteration-limit": 400,
  "time-limit": 401,
  stopped: 402,
  stalled: 500,
  undefined: 501,
  "follower-not-optimal": 502,
};

/** Infeasibility that is only known near the point returned. */
const LOCALLY_INFEASIBLE = 201;

export function solveCode(outcome: Pick<Outcome, "status" | "conflict">): number {
  if (outcome.status === "infeasible" && outcome.conflict?.proven === false) return LOCALLY_INFEASIBLE;
  return SOLVE_CODES[outcome.status as Status];
}

export type SolAnswer = Pick<Outcome, "status" | "conflict" | keyof Solution>;

/** What a .sol file must know of the .nl file that it answers. */
export type SolLayout = Pick<NlFile, "problem" | "isPair" | "objective"> & {
  readonly header: Pick<NlFile["header"], "options" | "boundTolerance">;
};

/** The text of a .sol file. It holds the point and the duals whatever the status, and if `bare` ends with them. */
export function writeSol(file: SolLayout, answer: SolAnswer, message: string, bare: boolean = false): string {
  let [row, pair] = [0, 0];
  const duals = file.isPair.map((isPair) => (isPair ? answer.bodyDuals[pair++] : answer.rowDuals[row++]));
  const values = [...duals, ...answer.x];
  return [
    // A blank line ends the message, and some readers take a line that says "Options" for its end.
    ...message.split(/[\r\n]+/).filter((line) => !/^\s*(Options)?\s*$/.test(line)),
    "",
    ...optionLines(file.header, duals.length, answer.x.length),
    ...values.map(readable),
    ...(bare
      ? []
      : [
          `objno ${Math.max(file.objective, 0)} ${solveCode(answer)}`,
          ...boundSuffixes(file.problem, answer),
        ]),
    "",
  ].join("\n");
}

/** The `kind` of a suffix that gives real numbers for variables. */
const REALS_OF_VARIABLES = 4;

/** The duals of the bounds: whole as `rc`, and by side under Ipopt's names, the only ones that JuMP reads. */
function boundSuffixes(problem: Problem, answer: SolAnswer): string[] {
  const { graph, variables, pairs } = problem;
  const costs = answer.boundDuals.slice();
  // To the client, the bounds of a pair are bounds of its variable.
  pairs.forEach(({ partner }, k) => {
    if (graph.op[partner] === Op.Variable) costs[graph.left[partner]] += answer.partnerDuals[k];
  });
  const sign = problem.objective?.sense === "maximize" ? -1 : 1;
  const isAtLower = (j: number): boolean => {
    const { lower, upper } = variables[j];
    // The dual of a pair's bound may have either sign, so the sign decides only for a fixed variable.
    return lower === upper ? sign * costs[j] > 0 : answer.x[j] - lower <= upper - answer.x[j];
  };
  const [all, lower, upper]: string[][] = [[], [], []];
  costs.forEach((cost, j) => {
    const entry = `${j} ${readable(cost)}`;
    // Zeros too: Pyomo has no value for a variable that is left out.
    all.push(entry);
    if (readable(cost) !== 0) (isAtLower(j) ? lower : upper).push(entry);
  });
  return [...suffix("rc", all), ...suffix("ipopt_zL_out", lower), ...suffix("ipopt_zU_out", upper)];
}

function suffix(name: string, entries: readonly string[]): string[] {
  if (entries.length === 0) return [];
  return [`suffix ${REALS_OF_VARIABLES} ${entries.length} ${name.length + 1} 0 0`, name, entries.join("\n")];
}

/** AMPL cannot read NaN. The solve code already says that such a point is no solution. */
function readable(value: number): number {
  return Number.isFinite(value) ? value : 0;
}

function optionLines(header: SolLayout["header"], m: number, n: number): (string | number)[] {
  const { options, boundTolerance } = header;
  if (options.length === 0) return [];
  if (boundTolerance === undefined) return ["Options", options.length, ...options, m, m, n, n];
  return ["Options", options.length + 2, ...options, m, m, n, n, boundTolerance];
}
