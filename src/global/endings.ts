import type { Found } from "../bilevel/checked-solver";
import { withClause } from "../bilevel/findings";
import { type Budget, describeHalt } from "../core/budget";
import type { Halt } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { senseOf } from "../core/problem";
import { largest } from "../linalg/largest";
import { listNames } from "../print/message";
import type { Incumbent } from "./incumbent";

/** A variable runs away if it has reached this share of the largest. */
const FAR = 0.01;

/** How far a global search has come. No feasible point costs less than `bound`. */
export interface Work {
  readonly nodes: number;
  readonly starts: number;
  readonly bound: number;
}

/** The result of a search that has a solution. */
export function withBest(incumbent: Incumbent, best: Found, work: Work, halt: Halt | undefined): Found {
  const { cost, solutions, smooth } = incumbent;
  const { outcome } = best;
  const least = Math.min(work.bound, cost);
  const isClosed = work.bound >= incumbent.cutoff;
  const doubtful = outcome.gaps?.find((gap) => !gap.proven);
  const proven = isClosed && !doubtful;
  const gap = Number.isFinite(least)
    ? `the optimum is within ${figure(cost - least)} of it`
    : "a better one may exist";
  let message = `This is the best solution from ${describe(work)}, but it is not proven: ${gap}.`;
  if (halt) message = `${describeHalt(halt)}: this is the best solution from ${describe(work)}, and ${gap}.`;
  if (isClosed && doubtful) {
    message = `No better point exists, but the choice of "${doubtful.name}" is optimal only as far as a search could tell.`;
  }
  if (!smooth.problem.objective) message = "Found a solution.";
  else if (proven) message = `Solved, and proven globally optimal in ${count(work.nodes, "node")}.`;
  const status = halt === "stopped" && !isClosed ? halt : outcome.status;
  const stationarity = proven && outcome.stationarity !== "strong" ? "B" : outcome.stationarity;
  const bound = senseOf(smooth.problem) * least || 0;
  return { ...best, outcome: { ...outcome, status, message, stationarity, solutions, bound, proven } };
}

/** `first`, a local solve that failed, after a search that did no better. */
export function withoutSolution(first: Found, work: Omit<Work, "bound">, halt: Halt | undefined): Found {
  const ending = halt
    ? {
        status: halt,
        message: `${describeHalt(halt)} after ${describe(work)}, before any solution was found.`,
      }
    : withClause(first.outcome, `, and ${describe(work)} found no solution either`);
  return { ...first, outcome: { ...first.outcome, ...ending, proven: false } };
}

export function provenInfeasible(first: Found, names: readonly string[]): Found {
  const message = `Proven infeasible: on no branch can ${list(names)} hold together within the bounds.`;
  const verdict = { message, conflict: { names, proven: true }, proven: true, gaps: undefined };
  return { ...first, outcome: { ...first.outcome, ...verdict, status: "infeasible" } };
}

/** `point` is far along the way down. */
export function provenUnbounded({ solver, smooth }: Incumbent, point: Outcome): Found {
  const far = FAR * largest(point.x);
  const names = smooth.problem.variables.filter((_, j) => Math.abs(point.x[j]) > far).map(({ name }) => name);
  const message = `Proven unbounded: the objective improves without limit as ${list(names)} run${names.length === 1 ? "s" : ""} away.`;
  return { outcome: { ...point, status: "unbounded", message, proven: true }, solver: solver.local };
}

/** Adds to the log, if there is one. */
export function writeLine({ settings: { verbose }, monitor }: Budget, text: string): void {
  if (verbose)
    (verbose === true ? console.log : verbose)(`${monitor.seconds.toFixed(2).padStart(8)} s  ${text}`);
}

export function describe({ nodes, starts }: Omit<Work, "bound">): string {
  return `${count(nodes, "node")} and ${count(starts, "start")}`;
}

export function count(number: number, noun: string, plural: string = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

export function figure(value: number | undefined): string {
  return value === undefined ? "none" : String(Number(value.toPrecision(7)));
}

export function list(names: readonly string[]): string {
  return listNames(names.map((name) => `"${name}"`)) || "the variables";
}
