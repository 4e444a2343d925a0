import { reachable } from "../core/evaluate";
import { joinAll } from "../core/functions/definition";
import { sumOfSquares } from "../core/functions/norm";
import { type Graph, type Node, NONE } from "../core/graph";
import { countUses, operandsOf, partsOfTrees } from "../core/operands";
import { Op } from "../core/operations";
import { allRootsOf, type Problem } from "../core/problem";
import { termsOf, type WeightedNode } from "../core/sums";
import { Pressure, pressuresOn } from "./pressure";
import { Substitution } from "./substitution";
import { varyingNodes } from "./varying";

/**
 * Reads log(Σ exp) as logSumExp, which cannot overflow. Where a follower pushes √(Σ squares) down, it reads that as a
 * norm too: the follower's answer is then often the kink at zero, where the root has no derivative.
 */
export function recogniseSpellings(problem: Problem): Problem {
  const { graph, players, playerRows } = problem;
  const hasFollowers = players.some(({ leader }) => !leader);
  const matters = (op: Op, node: Node): boolean =>
    op === Op.Norm || ((op === Op.Log || hasFollowers) && sumUnder(graph, node) !== NONE);
  const mayMatter = hasFollowers || graph.has(Op.Log) || graph.has(Op.Norm);
  if (!mayMatter || !graph.op.subarray(0, graph.size).some(matters)) return problem;
  const followers = {
    ...problem,
    objective: undefined,
    rows: [],
    pairs: [],
    players: players.filter(({ leader, field }) => !leader && !field),
    playerRows: playerRows.filter((row) => row.players.some((p) => !players[p].leader)),
  };
  const pressures = hasFollowers ? pressuresOn(followers, reachable(graph, allRootsOf(followers))) : [];
  return new Spellings(problem, (root) => pressures[root] === Pressure.Down).run();
}

/** Reads every √(Σ squares) as a norm. */
export function recogniseNorms(problem: Problem): Problem {
  return new Spellings(problem, () => true).run();
}

/** The norms that have a variable inside, however they are spelled. */
export function normsOf(problem: Problem): Node[] {
  const { graph } = problem;
  const mayBeNorm = (op: Op, node: Node): boolean =>
    op === Op.Norm || (op !== Op.Log && sumUnder(graph, node) !== NONE);
  if (!graph.op.subarray(0, graph.size).some(mayBeNorm)) return [];
  const norms: Node[] = [];
  const spellings = new Spellings(problem, (root) => norms.push(root) < 0);
  spellings.run();
  const isPart = partsOfTrees(graph, spellings.uses);
  for (const node of spellings.order) if (graph.op[node] === Op.Norm && !isPart[node]) norms.push(node);
  const varies = varyingNodes(graph);
  return norms.filter((node) => varies[node]);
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
  readonly order = reachable(this.graph, this.roots);
  readonly uses = countUses(this.graph, this.roots);
  private readonly isShared = (node: Node): boolean => this.uses[node] > 1;
  /** The sums under logarithms and roots, and the partial sums that those share, each with its terms. */
  private readonly sums = new Map<Node, WeightedNode[]>();
  /** For those of them that have such a form: the logarithm as a logSumExp, and the root as a norm. */
  private readonly logarithms = new Map<Node, Node>();
  private readonly norms = new Map<Node, Node>();

  /** `isNorm` picks the roots of sums of squares that are to become norms. */
  constructor(
    problem: Problem,
    private readonly isNorm: (root: Node) => boolean,
  ) {
    super(problem);
  }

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
      return this.norms.has(a) && this.isNorm(node) ? this.norms.get(a) : undefined;
    if (op !== Op.Square || graph.op[image[a]] !== Op.Norm) return undefined;
    let work = graph.size;
    return sumOfSquares(
      this,
      operandsOf(graph, image[a], () => work-- < 0),
    );
  }

  private read(head: Node, terms: readonly WeightedNode[]): void {
    if (!terms.every(({ weight }) => weight > 0 && weight < Infinity)) return;
    const exponents = terms.map(({ node }) => this.exponentOf(node));
    if (!exponents.includes(NONE) && (terms.length > 1 || terms[0].weight !== 1)) {
      const shifted = exponents.map((u, k) =>
        this.apply(Op.Add, u, this.constant(Math.log(terms[k].weight))),
      );
      // With a constant it is a softplus, which the verifier knows never to reach that constant.
      const k = shifted.length === 2 ? shifted.findIndex((u) => this.numberAt(u) !== undefined) : -1;
      const softplus = (): Node =>
        this.apply(
          Op.Add,
          this.apply(Op.Softplus, this.apply(Op.Sub, shifted[1 - k], shifted[k])),
          shifted[k],
        );
      this.logarithms.set(head, k < 0 ? joinAll(this, Op.LogSumExp, shifted) : softplus());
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
