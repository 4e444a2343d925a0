import type { Outcome, Status } from "../core/outcome";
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
  return SOLVE_CODES[outcome.status];
}

export type SolAnswer = Pick<Outcome, "status" | "conflict" | "x" | "rowDuals" | "bodyDuals">;

/** What a .sol file must know of the .nl file that it answers. */
export type SolLayout = Pick<NlFile, "isPair" | "objective"> & {
  readonly header: Pick<NlFile["header"], "options" | "boundTolerance">;
};

/** The text of a .sol file. It holds the point and the duals whatever the status. */
export function writeSol(file: SolLayout, answer: SolAnswer, message: string): string {
  let [row, pair] = [0, 0];
  const duals = file.isPair.map((isPair) => (isPair ? answer.bodyDuals[pair++] : answer.rowDuals[row++]));
  const values = [...duals, ...answer.x];
  return [
    // A blank line ends the message, and some readers take a line that says "Options" for its end.
    ...message.split(/[\r\n]+/).filter((line) => !/^\s*(Options)?\s*$/.test(line)),
    "",
    ...optionLines(file.header, duals.length, answer.x.length),
    // AMPL cannot read NaN. The solve code already says that such a point is no solution.
    ...values.map((value) => (Number.isFinite(value) ? value : 0)),
    `objno ${Math.max(file.objective, 0)} ${solveCode(answer)}`,
    "",
  ].join("\n");
}

function optionLines(header: SolLayout["header"], m: number, n: number): (string | number)[] {
  const { options, boundTolerance } = header;
  if (options.length === 0) return [];
  if (boundTolerance === undefined) return ["Options", options.length, ...options, m, m, n, n];
  return ["Options", options.length + 2, ...options, m, m, n, n, boundTolerance];
}
