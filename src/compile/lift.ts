import { reachable } from "../core/evaluate";
import { type Node, NONE } from "../core/graph";
import { countUses } from "../core/operands";
import { isOperator, Op } from "../core/operations";
import { type Problem, rootsOf } from "../core/problem";
import { countPaths, GAIN, gainsFromLifting, sharedTotals } from "./survey";
import { Use, WIDE, Widths } from "./widths";
import { Substitution } from "./substitution";

/** A model with no more variables than this is not lifted, since even dense matrices cost it microseconds. */
const SMALL_MODEL = 64;

/**
 * Gives a wide subexpression a variable and an equality of its own where derivatives would otherwise
 * grow quadratically: inside a nonlinear function, shared by many rows or terms, or deep in a nest.
 * Returns `stated` itself unless the matrices shrink severalfold.
 */
export function liftSums(stated: Problem): Problem {
  if (stated.variables.length <= SMALL_MODEL) return stated;
  const widths = new Widths(stated.graph, stated.variables.length);
  const totals = sharedTotals(widths, rootsOf(stated));
  if (totals.length === 0) return liftWide(stated, widths);
  const problem = liftEach(stated, new Set(totals));
  return liftWide(problem, new Widths(problem.graph, problem.variables.length));
}

function liftEach(problem: Problem, nodes: ReadonlySet<Node>): Problem {
  const rewrite = new Substitution(problem);
  for (const node of reachable(problem.graph, rootsOf(problem))) {
    if (isOperator(problem.graph.op[node])) rewrite.rebuild(node);
    if (nodes.has(node)) giveVariable(rewrite, node);
  }
  return rewrite.finish();
}

function giveVariable(rewrite: Substitution, node: Node): void {
  const name = rewrite.nameFor("subexpression", node);
  const variable = rewrite.addVariable(name, node);
  rewrite.addEquality(name, rewrite.graph.apply(Op.Sub, variable, rewrite.image[node]));
  rewrite.image[node] = variable;
}

/** Lifts from the bottom up, so that one lifted sum narrows everything above it. */
function liftWide(problem: Problem, widths: Widths): Problem {
  const roots = rootsOf(problem);
  if (!gainsFromLifting(widths, roots)) return problem;
  const { op, left, right, size } = problem.graph;
  const { width } = widths;
  const paths = countPaths(problem.graph, roots);
  const uses = countUses(problem.graph, roots);
  const rewrite = new Substitution(problem);
  // How many nonlinear operations on wide arguments are stacked up to each node.
  const nesting = new Int32Array(size);
  const liftNode = (node: Node): void => {
    giveVariable(rewrite, node);
    widths.makeVariable(node, node);
    nesting[node] = 0;
  };
  for (let node = 0; node < size; node++) {
    if (paths[node] === 0 || !isOperator(op[node])) continue;
    const a = left[node];
    const b = right[node] === NONE ? a : right[node];
    const liftsA = width[a] >= WIDE && widths.coupling(node, a) >= WIDE;
    const liftsB = b !== a && width[b] >= WIDE && widths.coupling(node, b) >= WIDE;
    if (liftsA) liftNode(a);
    if (liftsB) liftNode(b);
    rewrite.rebuild(node);
    widths.measure(node);
    if (width[node] < WIDE) continue;
    nesting[node] = Math.max(nesting[a], nesting[b]) + (widths.use(node) === Use.Linear ? 0 : 1);
    if (nesting[node] > GAIN || (uses[node] > 1 && paths[node] > GAIN)) liftNode(node);
  }
  return rewrite.finish();
}
