import { reachable } from "../../core/evaluate";
import { type Graph, type Node, NONE } from "../../core/graph";
import { isOperator, Op } from "../../core/operations";
import { sumOf } from "../../core/sums";
import { PLAYERS } from "./settings";

/** A node as `rest` times whole powers of positive nodes. */
interface Factored {
  readonly powers: ReadonlyMap<Node, number>;
  readonly rest: Node;
}

const NO_POWERS: ReadonlyMap<Node, number> = new Map();

/** By node, 1 where it is positive whatever the variables are: an exponential, or a sum, product or ratio of such. */
export function positiveNodes(graph: Graph): Uint8Array {
  const { op, left, right } = graph;
  const positive = new Uint8Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    const keepsSign = op[node] === Op.Add || op[node] === Op.Mul || op[node] === Op.Div;
    if (keepsSign) positive[node] = positive[left[node]] & positive[right[node]];
    else positive[node] = Number(op[node] === Op.Exp || (op[node] === Op.Constant && graph.number(node) > 0));
  }
  return positive;
}

/**
 * Each of `roots` without the positive factors that all its terms share, which leaves its sign as it is. Under logit
 * demand the slope of profit is share · (1 − a · (markup − profit)). The share dies away as the price rises, so Newton's
 * method runs off after it. The second factor has the true root alone (Morrow and Skerlos, Operations Research 59, 2011).
 * The variables that have `logarithms` count as positive too, and those nodes take the place of their logarithms.
 */
export function withoutPositiveFactors(
  graph: Graph,
  roots: readonly Node[],
  isPositive: (node: Node) => boolean,
  logarithms: ReadonlyMap<number, Node>,
): Node[] {
  const order = reachable(graph, roots);
  if (logarithms.size === 0 && !order.some((node) => graph.op[node] === Op.Exp)) return [...roots];
  const one = graph.constant(1);
  const factored = new Map<Node, Factored>();
  /** Several nodes may stand for one variable, so one of them is its base. */
  const bases = new Map([...logarithms.keys()].map((k) => [k, graph.variable(k)]));
  const logOf = new Map([...bases].map(([k, base]) => [base, logarithms.get(k) as Node]));
  const partsOf = (node: Node): Factored => factored.get(node) ?? { powers: NO_POWERS, rest: node };
  /** `node` over the powers `common`. */
  const reduced = (node: Node, common: Factored["powers"]): Node => {
    let { rest } = partsOf(node);
    for (const [base, power] of combined(partsOf(node).powers, common, (own, taken) => own - taken))
      rest = graph.apply(Op.Mul, rest, power === 1 ? base : graph.apply(Op.Pow, base, graph.constant(power)));
    return rest;
  };

  for (const node of order) {
    const [op, a, b]: [Op, Node, Node] = [graph.op[node], graph.left[node], graph.right[node]];
    const base =
      op === Op.Variable
        ? bases.get(a)
        : (op === Op.Exp || op === Op.Add) && isPositive(node)
          ? node
          : undefined;
    if (base !== undefined) factored.set(node, { powers: new Map([[base, 1]]), rest: one });
    if (base !== undefined || !isOperator(op) || (!factored.has(a) && !factored.has(b))) continue;
    if (op === Op.Log && [...partsOf(a).powers.keys()].every((key) => logOf.has(key))) {
      const terms = Array.from(partsOf(a).powers, ([key, weight]) => ({
        node: logOf.get(key) as Node,
        weight,
      }));
      const rest = sumOf(graph, [...terms, { node: graph.apply(Op.Log, partsOf(a).rest), weight: 1 }]);
      factored.set(node, { powers: NO_POWERS, rest });
    } else if (op === Op.Add || op === Op.Sub) {
      const shared = (p: number, q: number): number =>
        p * q > 0 ? Math.sign(p) * Math.min(Math.abs(p), Math.abs(q)) : 0;
      const powers = combined(partsOf(a).powers, partsOf(b).powers, shared);
      factored.set(node, { powers, rest: graph.apply(op, reduced(a, powers), reduced(b, powers)) });
    } else if (op === Op.Mul || op === Op.Div || op === Op.Neg || op === Op.Square) {
      const [first, second] = [partsOf(a), partsOf(op === Op.Square ? a : b)];
      const powers = combined(first.powers, second.powers, (p, q) => (op === Op.Div ? p - q : p + q));
      if (powers.size <= PLAYERS.mostFactors)
        factored.set(node, { powers, rest: graph.apply(op, first.rest, b === NONE ? NONE : second.rest) });
    }
  }
  return roots.map((root) => partsOf(root).rest);
}

/** The variables x for which `roots` hold log(x), or the logarithm of a multiple of x. */
export function loggedVariables(graph: Graph, roots: readonly Node[]): number[] {
  const { op, left, right } = graph;
  const logged = new Set<number>();
  for (const node of reachable(graph, roots)) {
    if (op[node] !== Op.Log) continue;
    const u = left[node];
    const factors = op[u] === Op.Mul ? [left[u], right[u]] : [op[u] === Op.Div ? left[u] : u];
    for (const factor of factors) if (op[factor] === Op.Variable) logged.add(left[factor]);
  }
  return [...logged];
}

function combined(
  a: Factored["powers"],
  b: Factored["powers"],
  rule: (p: number, q: number) => number,
): Factored["powers"] {
  if (a.size + b.size === 0) return NO_POWERS;
  const powers = [...a.keys(), ...b.keys()].map(
    (base) => [base, rule(a.get(base) ?? 0, b.get(base) ?? 0)] as const,
  );
  return new Map(powers.filter(([, power]) => power !== 0));
}
