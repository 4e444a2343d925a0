import { variablesUnder } from "../core/evaluate";
import type { Node } from "../core/graph";
import { Op } from "../core/operations";
import { TOLERANCE } from "../core/tolerances";
import { listNames } from "../print/message";
import { formatNode, formatNumber } from "../print/text";
import { type Fault, findFaults, userOf } from "../verify/domain";
import { type Breach, findBreaches } from "../verify/feasibility";
import { byFirst } from "../verify/partials";
import { hasTail } from "../verify/underflow";
import type { Verdict } from "../verify/verifier";
import type { Context } from "./context";
import { DEAD_SLOPE, MOST_NAMED } from "./settings";

/** The rewrite that mends an operation where it has no value or no derivative. */
const REWRITES: Partial<Record<Op, string>> = {
  [Op.Exp]: "write logSumExp or softmax, which do not overflow, or bound its argument",
  [Op.Log]: "write x·log(x) as xLogX, or bound its argument above zero",
  [Op.Sqrt]: "write abs or norm for the root of squares, or bound its argument above zero",
  [Op.Pow]: "bound its base above zero",
  [Op.Div]: "multiply the constraint through by the divisor, or bound that away from zero",
};

/** The first function that has no value or no derivative at x, in the model's names, and what would mend it. */
export function describeFault(
  context: Context,
  x: Float64Array,
): { what: string; advice?: string } | undefined {
  const { expanded, verifier } = context.forms;
  verifier.measure(x, context.parameters);
  const fault: Fault | undefined = findFaults(expanded.graph, verifier.order, verifier.values)[0];
  if (!fault) return undefined;
  const op: Op = expanded.graph.op[fault.node];
  const failing = op === Op.Exp ? "overflows" : `has no ${fault.kind}`;
  return { what: describeAt(context, fault.node, failing, fault.argument), advice: REWRITES[op] };
}

/** What keeps a point from being a solution, as the end of a sentence. */
export function describePoint(context: Context, judged: Verdict): string {
  const fault = describeFault(context, judged.x);
  if (fault) return `at the best point ${fault.what}${fault.advice ? `: ${fault.advice}` : ""}`;
  const { breach, imbalance, residuals } = judged;
  if (breach) {
    const others = otherBreaches(context, judged).map(({ name }) => name);
    const more = others.length > 0 ? `, and also ${listNames(others)}` : "";
    return `the best point violates ${breach.name} by ${sized(breach.amount)}${more}${deadTerm(context)}`;
  }
  const variables = imbalance?.variables ?? [];
  const names = listNames(variables.map((j) => context.forms.expanded.variables[j].name));
  const feasible = "the best point is feasible, but";
  switch (imbalance?.kind) {
    case "plateau":
      return `${feasible} lies on a plateau in ${names}${deadTerm(context, variables) || ": bound it, or start nearer"}`;
    case "multipliers":
      return `${feasible} its multipliers are so large that their rounding hides the cost of ${names}: lower the largest penalty, or drop constraints that repeat others`;
    case "valley":
      return `${feasible} lies so far along a valley that rounding hides its slope: bound the variables`;
    case "gap":
      return `${feasible} constraints that are not quite active carry multipliers, which leaves a duality gap`;
    default:
      return `${feasible} misses stationarity by ${sized(residuals.stationarity)}${names && `, most of all in ${names}`}${deadTerm(context, variables)}`;
  }
}

function sized(error: number): string {
  return `${formatNumber(error, 2)}${error <= TOLERANCE ? ", which is much beside the size of its terms" : ""}`;
}

/** The bounds, rows and pairs that fail most after the worst, each by its share of its terms. */
function otherBreaches({ forms, parameters }: Context, { x, breach }: Verdict): Breach[] {
  const { expanded, verifier } = forms;
  const found: Breach[] = [];
  findBreaches(expanded, verifier.values, verifier.sizesAt(x, parameters), (next) => {
    if (next.name !== breach?.name) found.push(next);
  });
  return found.sort((a, b) => b.share - a.share).slice(0, MOST_NAMED - 1);
}

/** A clause on a function that is flat at the point last measured, among those of `variables` if they are given. */
function deadTerm(context: Context, variables?: readonly number[]): string {
  const { expanded, verifier } = context.forms;
  const { op, left } = expanded.graph;
  const { values } = verifier;
  const dead = verifier.order.filter(
    (node) => hasTail(op[node]) && byFirst(op[node], values[left[node]], 0, values[node]) < DEAD_SLOPE,
  );
  const isInvolved = (node: Node): boolean =>
    variablesUnder(expanded.graph, [node]).some((j) => variables?.includes(j) ?? true);
  const node = dead.find(isInvolved);
  if (node === undefined) return "";
  const advice = "bound its argument, start nearer, or write the relation in logarithms";
  return `; ${describeAt(context, node, "has lost its slope", left[node])}: ${advice}`;
}

function describeAt(
  { forms: { expanded, verifier } }: Context,
  node: Node,
  what: string,
  argument: Node,
): string {
  const place = userOf(expanded, verifier.order, node);
  const value = `${formatNode(expanded, argument, 60)} = ${formatNumber(verifier.values[argument])}`;
  return `${formatNode(expanded, node, 80)} in ${place} ${what} at ${value}`;
}
