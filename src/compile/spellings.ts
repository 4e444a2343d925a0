import { reachable } from "../core/evaluate";
import { joinAll } from "../core/functions/definition";
import { sumOfSquares } from "../core/functions/norm";
import { type Graph, type Node, NONE } from "../core/graph";
import { operandsOf } from "../core/operands";
import { Op } from "../core/operations";
import type { Problem } from "../core/problem";
import { countUses, termsOf, type WeightedNode } from "../core/sums";
import { Pressure, pressuresOn } from "./pressure";
import { Substitution } from "./substitution";

/**
 * Reads log(Σ exp) as logSumExp, which cannot overflow, and settles the form of each Euclidean norm. Where the model
 * pushes a norm down, the answer is often its kink at zero, so even √(Σ squares) becomes a norm. Where it pushes it
 * up, zero is no answer, and even a norm becomes the square root, which costs no variables.
 */
export function recogniseSpellings(problem: Problem): Problem {
  const { graph } = problem;
  const isCandidate = (op: Op, node: Node): boolean => op === Op.Norm || sumUnder(graph, node) !== NONE;
  return graph.op.subarray(0, graph.size).some(isCandidate) ? new Spellings(problem).run() : problem;
}

/** The argument of a logarithm or a square root, if that may be a sum of exponentials or of squares. */
function sumUnder(graph: Graph, node: Node): Node {
  const { op, left, right } = graph;
  const kind = op[node];
  const isRoot =
    kind === Op.Sqrt ||
    (kind === Op.Pow && op[right[node]] === Op.Constant && graph.number(right[node]) === 0.5);
  if (!isRoot && kind !== Op.Log) return NONE;
  const inner = op[left[node]];
  return inner === Op.Add || inner === Op.Mul || inner === Op.Div || inner === Op.Square ? left[node] : NONE;
}

class Spellings extends Substitution {
  private readonly order = reachable(this.graph, this.roots);
  private readonly uses = countUses(this.graph, this.roots, this.order);
  private readonly isShared = (node: Node): boolean => this.uses[node] > 1;
  /** The sums under logarithms and roots, and the partial sums that those share, each with its terms. */
  private readonly sums = new Map<Node, WeightedNode[]>();
  /** For those of them that have such a form: the logarithm as a logSumExp, and the root as a norm. */
  private readonly logarithms = new Map<Node, Node>();
  private readonly norms = new Map<Node, Node>();
  private pressures: Uint8Array | undefined;

  run(): Problem {
    const { graph } = this.problem;
    const heads = new Set<Node>();
    for (const node of this.order) if (sumUnder(graph, node) !== NONE) heads.add(graph.left[node]);
    for (const head of heads) {
      const terms = termsOf(graph, head, this.isShared, (node) => this.numberAt(node) ?? NaN);
      this.sums.set(head, terms);
      for (const { node } of terms) if ([Op.Add, Op.Mul, Op.Div].includes(graph.op[node])) heads.add(node);
    }
    for (const node of this.order) {
      this.rebuild(node);
      const terms = this.sums.get(node);
      if (terms) this.read(node, terms);
      this.image[node] = this.respelled(node) ?? this.image[node];
    }
    return this.finish();
  }

  private respelled(node: Node): Node | undefined {
    const { graph, image } = this;
    const [op, a] = [graph.op[node], graph.left[node]];
    if (op === Op.Log) return this.logarithms.get(a);
    if (sumUnder(graph, node) !== NONE)
      return this.norms.has(a) && this.pressureOn(node) === Pressure.Down ? this.norms.get(a) : undefined;
    if (op === Op.Square && graph.op[image[a]] === Op.Norm) return sumOfSquares(this, this.termsIn(image[a]));
    if (op !== Op.Norm) return undefined;
    // A smooth part makes the whole smooth, so the terms of a part need no second look.
    const parts = [image[a], image[graph.right[node]]];
    const isSmooth = (part: Node): boolean => !!this.numberAt(part) || this.smooth.has(part);
    const isPositive = parts.some(isSmooth);
    if (!isPositive && this.pressureOn(node) !== Pressure.Up) return undefined;
    const squares = parts.map((part) => this.squareOf(part));
    const root = this.apply(Op.Sqrt, this.apply(Op.Add, squares[0], squares[1]));
    if (isPositive) this.smooth.add(root);
    return root;
  }

  /** The roots that stand for norms which are never zero. */
  private readonly smooth = new Set<Node>();

  private squareOf(node: Node): Node {
    const { op, left } = this.graph;
    if (op[node] === Op.Sqrt && node >= this.image.length) return left[node];
    return op[node] === Op.Norm ? sumOfSquares(this, this.termsIn(node)) : this.apply(Op.Square, node);
  }

  private termsIn(node: Node): Node[] {
    let work = this.image.length;
    return operandsOf(this.graph, node, () => work-- < 0);
  }

  private pressureOn(node: Node): Pressure {
    return (this.pressures ??= pressuresOn(this.problem, this.order, this.uses))[node];
  }

  private read(head: Node, terms: readonly WeightedNode[]): void {
    if (!terms.every(({ weight }) => weight > 0 && weight < Infinity)) return;
    const exponents = terms.map(({ node }) => this.exponentOf(node));
    if (!exponents.includes(NONE) && (terms.length > 1 || terms[0].weight !== 1)) {
      const shifted = exponents.map((u, k) =>
        this.apply(Op.Add, u, this.constant(Math.log(terms[k].weight))),
      );
      this.logarithms.set(head, joinAll(this, Op.LogSumExp, shifted));
    }
    const bases = terms.map(({ node }) => this.baseOf(node));
    if (bases.includes(NONE)) return;
    const scaled = bases.map((u, k) => this.apply(Op.Mul, this.constant(Math.sqrt(terms[k].weight)), u));
    this.norms.set(head, terms.length > 1 ? joinAll(this, Op.Norm, scaled) : this.apply(Op.Abs, scaled[0]));
  }

  /** u, for a node that is eᵘ. */
  private exponentOf(node: Node): Node {
    const number = this.numberAt(node) ?? NaN;
    if (number > 0) return this.constant(Math.log(number));
    const { op, left } = this.graph;
    return op[node] === Op.Exp ? this.image[left[node]] : (this.logarithms.get(node) ?? NONE);
  }

  /** u, for a node that is u². */
  private baseOf(node: Node): Node {
    const { op, left, right } = this.graph;
    const isSquare =
      op[node] === Op.Square ||
      (op[node] === Op.Mul && left[node] === right[node]) ||
      (op[node] === Op.Pow && this.numberAt(right[node]) === 2);
    return isSquare ? this.image[left[node]] : (this.norms.get(node) ?? NONE);
  }
}
