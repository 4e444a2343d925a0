import type { Conflict, Failure, Stationarity, Status } from "../core/outcome";
import { TOLERANCE } from "../core/tolerances";
import { formatNode, formatNumber } from "../print/text";
import { findFaults, userOf } from "../verify/domain";
import { type Attempt, type Job, violationOf } from "./job";

/** More names than this in a sentence are no longer read. `result.conflict` has them all. */
const NAMES_SHOWN = 6;
/** A variable runs away if it is within this factor of the largest. */
const RUNAWAY_SHARE = 1e-4;

export const SATISFIED = "Found a point that satisfies every constraint and pair.";

const KINDS: Readonly<Record<Exclude<Stationarity, "none">, string>> = {
  strong: "a strongly stationary point",
  B: "a B-stationary point: no branch of the pairs descends from it",
  M: "an M-stationary point; a branch of the pairs may still descend from it",
  C: "a C-stationary point; a branch of the pairs may still descend from it",
  weak: "a weakly stationary point; a branch of the pairs may still descend from it",
};

/** What to call an attempt that the verifier has not passed. */
export function failureOf(job: Job, attempt: Attempt): Failure {
  if (attempt.unbounded) return "unbounded";
  if (attempt.conflict?.proven) return "infeasible";
  const halt = job.monitor.halt();
  if (halt) return halt;
  if (attempt.conflict) return "infeasible";
  return attempt.exit === "undefined" ? "undefined" : "stalled";
}

/** One sentence on how a solve ended, in the model's own names. */
export function explain(job: Job, attempt: Attempt, status: Status): string {
  const { stationarity, x } = attempt.judged;
  switch (status) {
    case "solved":
      if (!job.hasObjective() || stationarity === "none") return SATISFIED;
      return `Found ${KINDS[stationarity]}.`;
    case "infeasible":
      return explainConflict(attempt.conflict ?? { names: [], proven: false });
    case "unbounded":
      return `The objective keeps improving as ${runaways(job, x)} without limit.`;
    case "undefined":
      return `${describeFault(job, x) ?? "A function is undefined at the start"}, and no point was found where every function is defined; give other starts or bounds.`;
    case "iteration-limit":
      return `Reached the limit of ${job.monitor.iterations} iterations; ${describePoint(job, attempt)}.`;
    case "time-limit":
      return `Reached the time limit; ${describePoint(job, attempt)}.`;
    case "stopped":
      return `Stopped on request; ${describePoint(job, attempt)}.`;
    default:
      return `Made no further progress; ${describePoint(job, attempt)}.`;
  }
}

function list(names: readonly string[]): string {
  if (names.length > NAMES_SHOWN)
    return `${names.slice(0, NAMES_SHOWN - 1).join(", ")} and ${names.length - NAMES_SHOWN + 1} more`;
  return names.length > 1
    ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`
    : (names[0] ?? "the constraints");
}

function explainConflict({ names, proven }: Conflict): string {
  const clash = `${list(names)} cannot ${names.length === 1 ? "hold" : "hold together"}`;
  if (proven) return `The model is infeasible: ${clash}, and this is proven.`;
  return `No feasible point was found: ${clash} near the point returned, which is a local finding and no proof; other starts may succeed.`;
}

function runaways(job: Job, x: Float64Array): string {
  const { variables } = job.compiled.stated;
  const size = variables.reduce((most, _, j) => Math.max(most, Math.abs(x[j])), 0);
  const names = variables.filter((_, j) => Math.abs(x[j]) >= RUNAWAY_SHARE * size).map(({ name }) => name);
  return `${list(names)} ${names.length === 1 ? "runs" : "run"} away`;
}

function describeFault(job: Job, x: Float64Array): string | undefined {
  const { expanded, verifier } = job.compiled;
  verifier.measure(x, job.parameters);
  const [fault] = findFaults(expanded.graph, verifier.order, verifier.values);
  if (!fault) return undefined;
  const place = userOf(expanded, verifier.order, fault.node);
  const argument = `${formatNode(expanded, fault.argument, 60)} = ${formatNumber(verifier.values[fault.argument])}`;
  return `${formatNode(expanded, fault.node, 80)} in ${place} has no ${fault.kind} at ${argument}`;
}

function describePoint(job: Job, attempt: Attempt): string {
  const { x, residuals } = attempt.judged;
  const violation = violationOf(attempt);
  const fault = describeFault(job, x);
  if (fault) return `at the best point ${fault}`;
  if (violation <= TOLERANCE)
    return `the best point is feasible, but misses stationarity by ${formatNumber(residuals.stationarity, 2)}`;
  const { worst } = job.compiled.verifier.measure(x, job.parameters);
  return `the best point violates ${worst ?? "a constraint"} by ${formatNumber(violation, 2)}`;
}
