import { withClause } from "../bilevel/findings";
import { describeHalt, type Halt } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { senseOf } from "../core/problem";
import { largest } from "../linalg/largest";
import { listNames } from "../print/message";
import type { Incumbent } from "./incumbent";
import type { SearchProgress } from "./progress";
import { GLOBAL } from "./settings";

/** The result of a search that has a solution. */
export function withBest(incumbent: Incumbent, best: Outcome, work: SearchProgress): Outcome {
  const { cost, solutions, smooth, monitor } = incumbent;
  const halt = monitor.halt();
  const least = Math.min(work.bound, cost);
  const isClosed = incumbent.isWithin(work.bound);
  const doubtful = best.gaps?.find((gap) => !gap.proven);
  const proven = isClosed && !doubtful;
  const gap = Number.isFinite(least)
    ? `the optimum is within ${figure(cost - least)} of it`
    : "a better one may exist";
  let message = `This is the best solution from ${work}, but it is not proven: ${gap}.`;
  if (halt) message = `${describeHalt(halt)}: this is the best solution from ${work}, and ${gap}.`;
  if (isClosed && doubtful)
    message = `No better point exists, but the choice of "${doubtful.name}" is optimal only as far as a search could tell.`;
  if (!smooth.problem.objective) message = "Found a solution.";
  else if (proven) message = `Solved, and proven globally optimal in ${count(work.nodes, "node")}.`;
  const status = halt === "stopped" && !isClosed ? halt : best.status;
  const stationarity = proven && best.stationarity !== "strong" ? "B" : best.stationarity;
  const bound = senseOf(smooth.problem) * least || 0;
  return { ...best, status, message, stationarity, solutions, bound, proven };
}

/** `first`, a local solve that failed, after a search that did no better. */
export function withoutSolution(first: Outcome, work: SearchProgress, halt: Halt | undefined): Outcome {
  if (!halt && first.status === "unbounded" && work.bound > -Infinity) {
    const message = `The objective has a bound, but ${work} found no solution.`;
    return { ...first, status: "stalled", message, proven: false };
  }
  if (!halt) return { ...withClause(first, `, and ${work} found no solution either`), proven: false };
  const message = `${describeHalt(halt)} after ${work}, before any solution was found.`;
  return { ...first, status: halt, message, proven: false };
}

export function provenInfeasible(first: Outcome, names: readonly string[]): Outcome {
  const message = `Proven infeasible: on no branch can ${list(names)} hold together within the bounds.`;
  const conflict = { names, proven: true };
  return { ...first, status: "infeasible", message, conflict, proven: true, gaps: undefined };
}

/** `point` is feasible, and far along a ray on which the objective improves. */
export function provenUnbounded({ smooth }: Incumbent, point: Outcome): Outcome {
  const far = GLOBAL.runawayShare * largest(point.x);
  const names = smooth.problem.variables.filter((_, j) => Math.abs(point.x[j]) > far).map(({ name }) => name);
  const message = `Proven unbounded: the objective improves without limit as ${list(names)} run${names.length === 1 ? "s" : ""} away.`;
  return { ...point, status: "unbounded", message, proven: true };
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
