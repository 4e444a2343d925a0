import type { Interval } from "../core/functions/definition";
import type { Graph, Node } from "../core/graph";
import { domainOf, isOperator, Op } from "../core/operations";
import type { Row } from "../core/problem";
import { nudged } from "../core/random";
import type { Steps } from "../core/steps";
import { findFaults } from "../verify/domain";
import { leastViolation } from "./least-violation";
import type { Context } from "./context";
import { DOMAIN_MARGIN, DOMAIN_ROUNDS, LARGEST_EXPONENT } from "./settings";

/** Where the argument of a node should lie for it to have a value and a derivative, if that is an interval. */
function safeRangeOf({ op, right }: Graph, node: Node, values: Float64Array): Interval | undefined {
  const kind: Op = op[node];
  if (kind === Op.Exp) return [-Infinity, LARGEST_EXPONENT];
  if (kind === Op.Sinh || kind === Op.Cosh) return [-LARGEST_EXPONENT, LARGEST_EXPONENT];
  if (kind === Op.Pow)
    return op[right[node]] !== Op.Variable && Number.isInteger(values[right[node]])
      ? undefined
      : [0, Infinity];
  const domain = domainOf(kind);
  return domain && [domain[0] === 0 ? 0 : domain[0] + DOMAIN_MARGIN, domain[1] - DOMAIN_MARGIN];
}

/**
 * Moves a start at which a function or a derivative is undefined to one where all are defined, if it can.
 * The domains become the rows of a small problem of their own; a pole is left by a shake.
 */
export function* enterDomain(context: Context, start: Float64Array): Steps<Float64Array | undefined> {
  const { expanded, verifier, lowered } = context.forms;
  const { graph } = expanded;
  const { values, order } = verifier;
  let x = start;
  for (let round = 0; round < DOMAIN_ROUNDS && !context.monitor.halt(); round++) {
    verifier.measure(x, context.parameters);
    const faults = findFaults(graph, order, values);
    if (faults.length === 0) return x === start ? undefined : x;
    const sizes = verifier.sizesAt(x, context.parameters);
    const faulty = new Set(faults.map((fault) => fault.node));
    const spoilt = new Uint8Array(graph.size);
    const rows: Row[] = [];
    const terms = sizes.widely((point) => sizes.nodesAt(point));
    for (const node of order) {
      if (!isOperator(graph.op[node])) continue;
      const argument = graph.left[node];
      const inherited = spoilt[argument] | (spoilt[graph.right[node]] ?? 0);
      spoilt[node] = inherited | Number(faulty.has(node));
      const domain = inherited ? undefined : safeRangeOf(graph, node, values);
      if (!domain) continue;
      // A domain that begins at zero has no size of its own.
      rows.push({
        name: "",
        node: argument,
        lower: domain[0] || DOMAIN_MARGIN * terms[argument],
        upper: domain[1],
      });
    }
    const shake = 0.01 * 3 ** round;
    if (round > 0 || rows.length === 0) x = lowered.startOf(nudged(x, lowered.units.variables, shake, round));
    if (!faults.some((fault) => safeRangeOf(graph, fault.node, values))) continue;
    const { lower, upper } = lowered.presolve;
    const variables = expanded.variables.map((variable, j) => ({
      ...variable,
      lower: lower[j],
      upper: upper[j],
    }));
    const found = yield* leastViolation(
      context,
      { ...expanded, variables, objective: undefined, rows, pairs: [] },
      x,
    );
    x = lowered.startOf(found.solution.x, 1e-6);
  }
  return undefined;
}
