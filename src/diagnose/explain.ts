import type { Conflict, Failure, Stationarity, Status } from "../core/outcome";
import { listNames } from "../print/message";
import type { Exit } from "../engine/program";
import type { Verdict } from "../verify/verifier";
import type { Context } from "./context";
import { describeFault, describePoint } from "./stall";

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

/** Where a solve ended, and what is known of why. */
export interface Ending {
  readonly exit: Exit;
  readonly judged: Verdict;
  /** Why the point is not feasible, if it locally minimises the violation or there is a proof. */
  readonly conflict?: Conflict;
  /** True where feasible iterates ran away while the objective improved. */
  readonly unbounded?: boolean;
}

/** What to call an ending that the verifier has not passed. */
export function failureOf(context: Context, ending: Ending): Failure {
  if (ending.unbounded) return "unbounded";
  if (ending.conflict?.proven) return "infeasible";
  const halt = context.monitor.halt();
  if (halt) return halt;
  if (ending.conflict) return "infeasible";
  return ending.exit === "undefined" ? "undefined" : "stalled";
}

/** One sentence on how a solve ended, in the model's own names. */
export function explain(context: Context, ending: Ending, status: Status): string {
  const { stationarity, x } = ending.judged;
  switch (status) {
    case "solved":
      if (!context.forms.expanded.objective || stationarity === "none") return SATISFIED;
      return `Found ${KINDS[stationarity]}.`;
    case "infeasible":
      return explainConflict(ending.conflict ?? { names: [], proven: false });
    case "unbounded":
      return `The objective keeps improving as ${runaways(context, x)} without limit.`;
    case "undefined": {
      const { what = "A function is undefined at the start", advice } = describeFault(context, x) ?? {};
      return `${what}, and no point was found where every function is defined; give other starts${advice ? `, or ${advice}` : " or bounds"}.`;
    }
    case "iteration-limit":
      return `Reached the limit of ${context.monitor.iterations} iterations; ${describePoint(context, ending.judged)}.`;
    case "time-limit":
      return `Reached the time limit; ${describePoint(context, ending.judged)}.`;
    case "stopped":
      return `Stopped on request; ${describePoint(context, ending.judged)}.`;
    default:
      return `Made no further progress; ${describePoint(context, ending.judged)}.`;
  }
}

function list(names: readonly string[]): string {
  return listNames(names) || "the constraints";
}

function explainConflict({ names, proven }: Conflict): string {
  const clash = `${list(names)} cannot ${names.length === 1 ? "hold" : "hold together"}`;
  if (proven) return `The model is infeasible: ${clash}, and this is proven.`;
  return `No feasible point was found: ${clash} near the point returned, which is a local finding and no proof; other starts may succeed.`;
}

function runaways(context: Context, x: Float64Array): string {
  const { variables } = context.forms.stated;
  const units = context.forms.lowered.units.variables;
  const reach = (j: number): number => Math.abs(x[j]) / units[j];
  const most = variables.reduce((largest, _, j) => Math.max(largest, reach(j)), 0);
  const names = variables.filter((_, j) => reach(j) >= RUNAWAY_SHARE * most).map(({ name }) => name);
  return `${list(names)} ${names.length === 1 ? "runs" : "run"} away`;
}
