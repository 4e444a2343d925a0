import { constantValues, reachable } from "../core/evaluate";
import { type Node, NONE } from "../core/graph";
import { countWrittenUses, operandsOf } from "../core/operands";
import { definitionOf, isKink, isOperator, Op } from "../core/operations";
import type { Problem } from "../core/problem";
import { Substitution } from "./substitution";
import { varyingNodes } from "./varying";

/**
 * Replaces each abs, min, max and composite function that has a variable inside by new variables and pairs, exactly.
 * The new constraints are linear in the kink's arguments. Returns `problem` itself if it has no such kink.
 */
export function expandKinks(problem: Problem): Problem {
  const { graph } = problem;
  if (![Op.Abs, Op.Min, Op.Max, Op.Operands].some((kind) => graph.has(kind))) return problem;
  const { op, left, right } = graph;
  const rewrite = new Substitution(problem);
  const { image, roots } = rewrite;
  const varies = varyingNodes(graph);
  const order = reachable(graph, roots);
  const constant = constantValues(graph, order);
  // A composite function without a lowering of its own is replaced by its formula.
  const uses = countWrittenUses(graph, roots, (kind) => definitionOf(kind)?.lower !== undefined);
  for (const node of order) {
    const kind: Op = op[node];
    if (!varies[node] || uses[node] === 0 || !isOperator(kind)) continue;
    const a = left[node];
    const b = right[node] === NONE ? a : right[node];
    const definition = definitionOf(kind);
    if (definition?.lower) {
      const operands = operandsOf(graph, node);
      const images = operands.map((operand) => image[operand]);
      image[node] = definition.lower(rewrite.lowering(definition.name, node, operands), images);
    } else if (definition?.formula) image[node] = image[a];
    else if (!isKink(kind)) rewrite.rebuild(node);
    else if (kind === Op.Abs) image[node] = expandAbs(rewrite, node, image[a]);
    else {
      const [first, second] = varies[a] ? [a, b] : [b, a];
      image[node] = expandExtreme(rewrite, node, image[first], image[second], constant[second]);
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
