// Copies of a branch of an ifElse that have a value even where that branch is not taken.
import { nodesBelow } from "../../core/evaluate";
import { type Node, NONE } from "../../core/graph";
import type { GraphBuilder } from "../../core/graph-builder";
import { domainOf, isOperator, Op, type Operator } from "../../core/operations";
import { combined, formOf, type LinearForm, lineThrough, nodeOf, ONE } from "./linear-form";

/** op(a, b) in place of `node`. The chain of a composite function's operands must not be folded away. */
export function rebuilt(build: GraphBuilder, node: Node, a: Node, b: Node): Node {
  const op = build.graph.op[node] as Operator;
  return op === Op.Operands ? build.nodes.apply(op, a, b) : build.apply(op, a, b);
}

/** A copy of `root`. `change` may give what is to stand for a node, from the copies of its arguments. */
export function copied(
  build: GraphBuilder,
  root: Node,
  change: (node: Node, a: Node, b: Node) => Node | undefined,
): Node {
  const { graph } = build;
  const copies = new Map([[NONE, NONE]]);
  for (const node of nodesBelow(graph, [root])) {
    if (!isOperator(graph.op[node])) copies.set(node, node);
    else {
      const [a, b] = [copies.get(graph.left[node])!, copies.get(graph.right[node])!];
      copies.set(node, change(node, a, b) ?? rebuilt(build, node, a, b));
    }
  }
  return copies.get(root)!;
}

/** `branch` where `condition` ≥ 0 is known to hold, or to fail: the steps and ramps that this decides are gone. */
export function assuming(build: GraphBuilder, branch: Node, condition: LinearForm, holds: boolean): Node {
  return copied(build, branch, (node, c, value) => {
    const line = build.graph.op[node] === Op.When ? lineThrough(formOf(build, c), condition) : undefined;
    if (!line) return undefined;
    const rises = holds ? line.slope > 0 : line.slope < 0;
    if (rises) return line.constant >= 0 ? value : undefined;
    return line.constant < 0 || (line.constant === 0 && !holds && line.slope > 0)
      ? build.constant(0)
      : undefined;
  });
}

/** For an operation that is not defined everywhere: an argument at which it is. For a quotient it is the divisor. */
function safeArgument(build: GraphBuilder, node: Node): number | undefined {
  const { op, right } = build.graph;
  const domain = domainOf(op[node]);
  if (domain) return Math.min(Math.max(domain[0] + 1, 0), (domain[0] + domain[1]) / 2);
  const second = build.numberAt(right[node]);
  if (op[node] === Op.Div) return second === undefined ? 1 : undefined;
  if (op[node] === Op.Pow) return Number.isInteger(second) && second! > 0 ? undefined : 1;
  return [Op.Exp, Op.Sinh, Op.Cosh].includes(op[node]) ? 0 : undefined;
}

export function isDefinedEverywhere(build: GraphBuilder, root: Node): boolean {
  return nodesBelow(build.graph, [root]).every((node) => safeArgument(build, node) === undefined);
}

/** `branch` where `isTaken` is 1. Where it is 0, each function that could be undefined or overflow gets a safe argument. */
export function guarded(build: GraphBuilder, branch: Node, isTaken: Node): Node {
  const isSkipped = build.apply(Op.Sub, build.constant(1), isTaken);
  return copied(build, branch, (node, a, b) => {
    const safe = safeArgument(build, node);
    if (safe === undefined) return undefined;
    const fallback = build.apply(Op.Mul, build.constant(safe), isSkipped);
    const guard = (u: Node): Node =>
      build.apply(Op.Add, build.apply(Op.Mul, isTaken, u), safe === 0 ? build.constant(0) : fallback);
    return build.graph.op[node] === Op.Div
      ? rebuilt(build, node, a, guard(b))
      : rebuilt(build, node, guard(a), b);
  });
}

/** `branch` with the variable `pivot` moved until `condition` has the value `level`. */
export function movedTo(
  build: GraphBuilder,
  branch: Node,
  condition: LinearForm,
  pivot: Node,
  level: Node,
): Node {
  const { graph } = build;
  const moves = new Set([pivot]);
  for (const node of nodesBelow(graph, [branch]))
    if (isOperator(graph.op[node]) && (moves.has(graph.left[node]) || moves.has(graph.right[node])))
      moves.add(node);

  // Whole sums are moved, and not the variable alone, so that a multiple of the condition keeps none of its terms.
  const forms = new Map<Node, LinearForm>();
  const needed = new Set([branch]);
  for (const node of needed) {
    if (!moves.has(node)) continue;
    const form = formOf(build, node);
    const isSum = node === pivot || !form.has(node);
    if (isSum) forms.set(node, form);
    for (const part of isSum ? form.keys() : [graph.left[node], graph.right[node]]) needed.add(part);
  }
  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  needed.delete(ONE);
  for (const node of Int32Array.from(needed).sort()) {
    if (!moves.has(node)) continue;
    const form = forms.get(node);
    if (!form) copies.set(node, rebuilt(build, node, copyOf(graph.left[node]), copyOf(graph.right[node])));
    else {
      const share = (form.get(pivot) ?? 0) / condition.get(pivot)!;
      const rest = nodeOf(build, combined(form, -share, condition), copyOf);
      const moved = share === 0 ? build.constant(0) : build.apply(Op.Mul, build.constant(share), level);
      copies.set(node, build.apply(Op.Add, rest, moved));
    }
  }
  return copyOf(branch);
}
