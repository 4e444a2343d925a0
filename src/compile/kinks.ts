import { constantValues, reachable } from "../core/evaluate";
import { type Node, NONE } from "../core/graph";
import { isKink, isOperator, Op } from "../core/operations";
import { type Problem, rootsOf } from "../core/problem";
import { Substitution } from "./substitution";

/**
 * Replaces each abs, min and max that has a variable inside by new variables and one pair, exactly. The
 * new constraints are linear in the kink's arguments. Returns `problem` itself if it has no such kink.
 */
export function expandKinks(problem: Problem): Problem {
  const { op, left, right, size } = problem.graph;
  const kinds = op.subarray(0, size);
  if (!kinds.includes(Op.Abs) && !kinds.includes(Op.Min) && !kinds.includes(Op.Max)) return problem;

  const rewrite = new Substitution(problem);
  const varies = new Uint8Array(size);
  const order = reachable(problem.graph, rootsOf(problem));
  const constant = constantValues(problem.graph, order);
  for (const node of order) {
    const kind: Op = op[node];
    if (kind === Op.Variable) varies[node] = 1;
    if (!isOperator(kind)) continue;
    const a = left[node];
    const b = right[node] === NONE ? a : right[node];
    varies[node] = varies[a] | varies[b];
    if (!varies[node]) continue;
    if (!isKink(kind)) rewrite.rebuild(node);
    else if (kind === Op.Abs) rewrite.image[node] = expandAbs(rewrite, node, rewrite.image[a]);
    else {
      const [first, second] = varies[a] ? [a, b] : [b, a];
      const [x, y] = [rewrite.image[first], rewrite.image[second]];
      rewrite.image[node] = expandExtreme(rewrite, node, x, y, constant[second]);
    }
  }
  return rewrite.finish();
}

/** |u| = p + m with u = p − m and 0 ≤ p ⊥ m ≥ 0. The sum is never negative, so √|u| is always defined. */
function expandAbs(rewrite: Substitution, node: Node, u: Node): Node {
  const { graph } = rewrite;
  const name = rewrite.nameFor("abs", node);
  const zero = graph.constant(0);
  const argument = graph.left[node];
  const plus = rewrite.addVariable(`${name} (positive part)`, graph.apply(Op.Max, argument, zero), 0);
  const negated = graph.apply(Op.Neg, argument);
  const minus = rewrite.addVariable(`${name} (negative part)`, graph.apply(Op.Max, negated, zero), 0);
  rewrite.addEquality(name, graph.apply(Op.Sub, graph.apply(Op.Sub, plus, minus), u));
  rewrite.addPair(name, plus, minus);
  return graph.apply(Op.Add, plus, minus);
}

/** z = max(a, b) is 0 ≤ z − a ⊥ z − b ≥ 0, and min is its mirror. Where b is a number it is a bound of z. */
function expandExtreme(rewrite: Substitution, node: Node, a: Node, b: Node, bound: number): Node {
  const { graph } = rewrite;
  const isMax = graph.op[node] === Op.Max;
  const name = rewrite.nameFor(isMax ? "max" : "min", node);
  if (Number.isFinite(bound)) {
    const [lower, upper] = isMax ? [bound, Infinity] : [-Infinity, bound];
    const z = rewrite.addVariable(name, node, lower, upper);
    rewrite.addPair(name, graph.apply(Op.Sub, z, a), z, lower, upper);
    return z;
  }
  const z = rewrite.addVariable(name, node);
  const gap = (side: Node): Node => (isMax ? graph.apply(Op.Sub, z, side) : graph.apply(Op.Sub, side, z));
  if (bound === (isMax ? -Infinity : Infinity)) rewrite.addEquality(name, gap(a));
  else rewrite.addPair(name, gap(a), gap(b));
  return z;
}
