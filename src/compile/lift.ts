import { reachable } from "../core/evaluate";
import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { type Problem, rootsOf } from "../core/problem";
import { Substitution } from "./substitution";

/** With no more variables than this, even dense matrices cost microseconds. */
const SMALL_MODEL = 64;

/** An expression in fewer variables than this is never worth a variable and a row. */
const WIDE = 32;

/** WIDE different variables set about this many of a sketch's 32 bits. */
const WIDE_BITS = 20;

/** A sum of this many terms, in a function that this many rows share, gives them a dense block: 20 costs double. */
const SHARED = 12;

/** Lifting must save this many times the entries that it keeps, as it also lengthens the solver's path. */
const GAIN = 4;

/** An iteration costs about this many flops for each node. A dense block below that total does no harm. */
const FLOPS_PER_NODE = 100;

enum Use {
  /** A sum, or a product with a number. */
  Linear,
  /** The derivative in each argument is free of that argument. */
  Product,
  Curved,
}

/**
 * Gives a wide subexpression a variable and an equality of its own where derivatives would otherwise
 * grow quadratically: inside a nonlinear function, shared by many rows or terms, or deep in a nest.
 * Returns `stated` itself unless the matrices shrink severalfold.
 */
export function liftSums(stated: Problem): Problem {
  if (stated.variables.length <= SMALL_MODEL) return stated;
  let [problem, widths] = [stated, new Widths(stated)];
  const totals = sharedTotals(problem, widths);
  if (totals.size > 0) {
    problem = liftEach(problem, totals);
    widths = new Widths(problem);
  }
  const roots = rootsOf(problem);
  return isWorthLifting(problem.graph, roots, widths) ? lift(problem, roots, widths) : problem;
}

/**
 * The sums of variables that many rows share inside a nonlinear function, as the routes of a network share the
 * load of a link. There are none if they are about as many as their variables, whose block is dense anyway.
 */
function sharedTotals(problem: Problem, widths: Widths): Set<Node> {
  const totals = new Set<Node>();
  if (widths.widestCurve < SHARED) return totals;
  const { op, left, right, size } = problem.graph;
  const { width } = widths;
  const { paths } = countPaths(problem.graph, rootsOf(problem));
  // For an affine node, the sum that it is a multiple of, up to a constant.
  const sumIn = new Int32Array(size).fill(NONE);
  for (let node = 0; node < size; node++) {
    if (op[node] === Op.Variable) sumIn[node] = node;
    if (paths[node] === 0 || width[node] === 0 || !isOperator(op[node])) continue;
    const a = width[left[node]] > 0 ? left[node] : right[node];
    const b = right[node] !== NONE && width[right[node]] > 0 ? right[node] : a;
    if (sumIn[a] === NONE || sumIn[b] === NONE) continue;
    const use = widths.use(node);
    if (a !== b) sumIn[node] = use === Use.Linear ? node : NONE;
    else if (use !== Use.Curved && left[node] !== right[node]) sumIn[node] = sumIn[a];
    else if (width[a] >= SHARED && paths[sumIn[a]] >= SHARED) totals.add(sumIn[a]);
  }
  if (GAIN * totals.size > problem.variables.length) totals.clear();
  return totals;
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

/** About how many variables each node holds. */
class Widths {
  /** A bound from above that counts repeats, unless the sketch shows that the variables are few. */
  readonly width: Int32Array;
  /** The greatest width of a node that is not linear in its arguments. */
  widestCurve = 0;
  /** One hashed bit for each variable. With no variable it is 0 for a number and 1 otherwise. */
  private readonly sketch: Int32Array;
  private readonly graph: Graph;
  private readonly n: number;

  constructor({ graph, variables }: Problem) {
    this.graph = graph;
    this.n = variables.length;
    this.width = new Int32Array(graph.size);
    this.sketch = new Int32Array(graph.size);
    for (let node = 0; node < graph.size; node++) this.measure(node);
  }

  /** The arguments must have been measured. */
  measure(node: Node): void {
    const { width, sketch } = this;
    const op: Op = this.graph.op[node];
    const a = this.graph.left[node];
    const b = this.graph.right[node];
    if (op === Op.Variable) this.makeVariable(node, a);
    else if (op === Op.Parameter) sketch[node] = 1;
    else if (op !== Op.Constant) {
      const total = b === NONE ? width[a] : Math.min(width[a] + width[b], this.n);
      sketch[node] = b === NONE ? sketch[a] : sketch[a] | sketch[b];
      width[node] = total >= WIDE && sketch[node] !== -1 && bits(sketch[node]) < WIDE_BITS ? WIDE - 1 : total;
      if (width[node] > this.widestCurve && this.use(node) !== Use.Linear) this.widestCurve = width[node];
    }
  }

  makeVariable(node: Node, index: number): void {
    const mixed = Math.imul(index + 1, 0x9e3779b1);
    this.width[node] = 1;
    this.sketch[node] = 1 << (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 27);
  }

  /** How the operation at `node` uses its arguments. */
  use(node: Node): Use {
    const op: Op = this.graph.op[node];
    if (op === Op.Add || op === Op.Sub || op === Op.Neg) return Use.Linear;
    const b = this.graph.right[node];
    if (op === Op.Mul) return this.sketch[this.graph.left[node]] && this.sketch[b] ? Use.Product : Use.Linear;
    if (op === Op.Div && this.width[b] === 0) return this.sketch[b] ? Use.Product : Use.Linear;
    return Use.Curved;
  }

  /** With how many variables each variable of an argument is coupled by the second derivatives of `node`. */
  coupling(node: Node, argument: Node): number {
    const { op, left, right } = this.graph;
    const use = this.use(node);
    if (use === Use.Linear) return 0;
    const isNumerator = op[node] === Op.Div && argument === left[node];
    if (use === Use.Curved && !isNumerator) return this.width[argument];
    return this.width[argument === left[node] ? right[node] : left[node]];
  }
}

function bits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Compares the derivatives of the wide nodes with the size of the graph, which bounds them once lifted. */
function isWorthLifting(graph: Graph, roots: readonly Node[], widths: Widths): boolean {
  const { op, left, right } = graph;
  const { width } = widths;
  const LIVE = 1;
  const IN_BLOCK = 2;
  const state = new Uint8Array(graph.size);
  const blockVariables = new Set<number>();
  // Entries of wide gradients; and the sides, entries and flops of dense blocks in the Hessian.
  let [nodes, gradients, sides, entries, flops] = [0, 0, 0, 0, 0];
  for (const root of roots) {
    state[root] = LIVE;
    if (width[root] >= WIDE) gradients += width[root];
  }
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!state[node]) continue;
    nodes++;
    if (op[node] === Op.Variable && state[node] & IN_BLOCK) blockVariables.add(left[node]);
    if (!isOperator(op[node])) continue;
    const isLinear = width[node] < WIDE || widths.use(node) === Use.Linear;
    for (let side = 0; side < 2; side++) {
      const argument = side === 0 ? left[node] : right[node];
      if (argument === NONE) continue;
      state[argument] |= state[node];
      if (isLinear || width[argument] < WIDE) continue;
      const k = width[argument];
      const coupled = widths.coupling(node, argument);
      gradients += k;
      if (coupled < WIDE) continue;
      state[argument] |= IN_BLOCK;
      sides += k;
      entries += (k * coupled) / 2;
      flops += (k * coupled * Math.min(k, coupled)) / 3;
    }
  }
  // Blocks over the same variables overlap, as the rows of a dense least-squares problem do.
  const d = blockVariables.size;
  const hessianShrinks = Math.min(entries, (d * d) / 2) > GAIN * sides;
  return gradients > GAIN * nodes || (hessianShrinks && Math.min(flops, d ** 3 / 3) > FLOPS_PER_NODE * nodes);
}

/** Lifts from the bottom up, so that one lifted sum narrows everything above it. */
function lift(problem: Problem, roots: readonly Node[], widths: Widths): Problem {
  const { op, left, right, size } = problem.graph;
  const { width } = widths;
  const { paths, uses } = countPaths(problem.graph, roots);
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

/** For each node, its direct users and the paths to it from the roots, both counted as far as SHARED. */
function countPaths(graph: Graph, roots: readonly Node[]): { paths: Uint8Array; uses: Uint8Array } {
  const paths = new Uint8Array(graph.size);
  const uses = new Uint8Array(graph.size);
  const reach = (node: Node, count: number): void => {
    paths[node] = Math.min(paths[node] + count, SHARED);
    uses[node] = Math.min(uses[node] + 1, SHARED);
  };
  for (const root of roots) reach(root, 1);
  for (let node = graph.size - 1; node >= 0; node--) {
    if (paths[node] === 0 || !isOperator(graph.op[node])) continue;
    reach(graph.left[node], paths[node]);
    if (graph.right[node] !== NONE) reach(graph.right[node], paths[node]);
  }
  return { paths, uses };
}
