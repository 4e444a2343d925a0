import { constantValues, reachable } from "../../core/evaluate";
import { Graph, type Node, NONE } from "../../core/graph";
import { countUses } from "../../core/operands";
import { isOperator, Op, type Operator } from "../../core/operations";
import type { PlayerData, Problem, Row } from "../../core/problem";
import { isSum, sumOf, termsOf, type WeightedNode } from "../../core/sums";
import { signed } from "./graph";
import { PLAYERS } from "./settings";

/** A player's row, over the player's own graph. */
export interface OwnRow extends Row {
  /** Its place among the model's `playerRows`. */
  readonly index: number;
}

/**
 * One player's problem, cut out of the model. Its graph's variables are the player's, counted from 0, and
 * its parameters are the largest subexpressions that the player takes as given.
 */
export interface OwnProblem {
  readonly name: string;
  readonly graph: Graph;
  /** The model's index of each variable. */
  readonly variables: readonly number[];
  /** The model's node for each parameter. */
  readonly givens: readonly Node[];
  /** For a node of `graph`, the model's node with the same value, where there is one. */
  readonly origin: readonly (Node | undefined)[];
  /** What the player minimises. For a variational inequality, the map (as given) times the variables. */
  readonly cost: Node;
  /** Only the rows that the player's variables enter. */
  readonly rows: readonly OwnRow[];
}

/** Whose variables a node depends on, when it is not those of exactly one player. */
const NOBODY = -1;
const SEVERAL = -2;

/** Cuts the players' problems out of `graph`, a clone of the problem's to which it may append. */
export function ownProblems(problem: Problem, graph: Graph): OwnProblem[] {
  const rowsOf = problem.players.map((): number[] => []);
  problem.playerRows.forEach((row, i) => row.players.forEach((p) => rowsOf[p].push(i)));
  const ownership = new Ownership(problem, graph);
  return problem.players.map((_, p) => new Cutter(problem, graph, ownership, p).cut(rowsOf[p]));
}

function goalsOf(player: PlayerData): readonly Node[] {
  return player.objective ? [player.objective.node] : (player.field ?? []);
}

/** Which player each node depends on. */
class Ownership {
  readonly owner: Int32Array;
  /** The value of a node made of constants alone, and NaN for any other. */
  readonly constant: Float64Array;
  /** Each variable's place among its owner's. */
  readonly place: Int32Array;
  private readonly uses: Int32Array;
  private readonly sums = new Map<Node, Map<number, WeightedNode[]> | undefined>();

  constructor(
    problem: Problem,
    private readonly graph: Graph,
  ) {
    const ownerOfVariable = new Int32Array(problem.variables.length).fill(NOBODY);
    this.place = new Int32Array(problem.variables.length);
    problem.players.forEach((player, p) =>
      player.variables.forEach((j, k) => {
        ownerOfVariable[j] = p;
        this.place[j] = k;
      }),
    );
    const roots = [...problem.players.flatMap(goalsOf), ...problem.playerRows.map((row) => row.node)];
    const order = reachable(graph, roots);
    this.uses = countUses(graph, roots);
    const owner = (this.owner = new Int32Array(graph.size).fill(NOBODY));
    this.constant = constantValues(graph, order);
    for (const node of order) {
      const op: Op = graph.op[node];
      if (op === Op.Variable) owner[node] = ownerOfVariable[graph.left[node]];
      if (!isOperator(op)) continue;
      const a = graph.left[node];
      const b = graph.right[node] === NONE ? a : graph.right[node];
      if (owner[a] === NOBODY || owner[a] === owner[b]) owner[node] = owner[b];
      else owner[node] = owner[b] === NOBODY ? owner[a] : SEVERAL;
    }
  }

  mayDepend(node: Node, player: number): boolean {
    return this.owner[node] === player || this.owner[node] === SEVERAL;
  }

  /** If `node` is a long sum over several players, those of its terms that may depend on `player`. */
  candidateTerms(node: Node, player: number): WeightedNode[] | undefined {
    if (this.owner[node] !== SEVERAL || !isSum(this.graph, node)) return undefined;
    if (!this.sums.has(node)) this.sums.set(node, this.groupTerms(node));
    const groups = this.sums.get(node);
    return groups && [...(groups.get(player) ?? []), ...(groups.get(SEVERAL) ?? [])];
  }

  private groupTerms(node: Node): Map<number, WeightedNode[]> | undefined {
    const terms = termsOf(this.graph, node, (part) => this.uses[part] > 1);
    if (terms.length < PLAYERS.longSum) return undefined;
    const groups = new Map<number, WeightedNode[]>();
    for (const term of terms) {
      const group = groups.get(this.owner[term.node]);
      if (group) group.push(term);
      else groups.set(this.owner[term.node], [term]);
    }
    return groups;
  }
}

/** Builds one player's graph. */
class Cutter {
  private readonly graph = new Graph(0);
  private readonly givens: Node[] = [];
  private readonly origin: (Node | undefined)[] = [];
  /** The copies of the model's nodes that depend on the player, and of those that do not. */
  private readonly own = new Map<Node, Node>();
  private readonly taken = new Map<Node, Node>();

  constructor(
    private readonly problem: Problem,
    private readonly source: Graph,
    private readonly ownership: Ownership,
    private readonly index: number,
  ) {}

  cut(rowIndices: readonly number[]): OwnProblem {
    const { name, variables, objective, field } = this.problem.players[this.index];
    const { graph, givens, origin } = this;
    const roots = rowIndices.map((i) => this.problem.playerRows[i].node);
    if (objective) roots.push(objective.node);
    for (const node of this.candidates(roots)) this.copy(node);

    const rows = rowIndices.flatMap((index): OwnRow[] => {
      const row = this.problem.playerRows[index];
      const node = this.own.get(row.node);
      return node === undefined ? [] : [{ name: row.name, node, lower: row.lower, upper: row.upper, index }];
    });
    const cost = objective
      ? signed(graph, this.argument(objective.node), objective.sense === "minimize" ? 1 : -1)
      : graph.sum((field ?? []).map((node, k) => graph.apply(Op.Mul, this.given(node), graph.variable(k))));
    return { name, graph, variables, givens, origin, cost, rows };
  }

  /** The nodes under `roots` that may depend on the player, with arguments first. */
  private candidates(roots: readonly Node[]): Int32Array {
    const { source, ownership, index } = this;
    const seen = new Set<Node>();
    const stack = [...roots];
    for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
      if (node === NONE || seen.has(node) || !ownership.mayDepend(node, index)) continue;
      seen.add(node);
      const terms = ownership.candidateTerms(node, index);
      if (terms) for (const term of terms) stack.push(term.node);
      else if (isOperator(source.op[node])) stack.push(source.left[node], source.right[node]);
    }
    return Int32Array.from(seen).sort();
  }

  private copy(node: Node): void {
    const { source, graph, own } = this;
    const op: Op = source.op[node];
    const left = source.left[node];
    const right = source.right[node];
    const terms = this.ownership.candidateTerms(node, this.index)?.filter((term) => own.has(term.node));
    let copy: Node;
    if (op === Op.Variable) {
      copy = graph.variable(this.ownership.place[left]);
    } else if (terms) {
      if (terms.length === 0) return;
      const rest = this.given(source.apply(Op.Sub, node, sumOf(source, terms)));
      const mine = terms.map((term) => ({ ...term, node: this.argument(term.node) }));
      copy = graph.apply(Op.Add, sumOf(graph, mine), rest);
    } else {
      if (!own.has(left) && !own.has(right)) return;
      copy = graph.apply(op as Operator, this.argument(left), right === NONE ? NONE : this.argument(right));
    }
    own.set(node, copy);
    this.origin[copy] = node;
  }

  private argument(node: Node): Node {
    return this.own.get(node) ?? this.given(node);
  }

  private given(node: Node): Node {
    let copy = this.taken.get(node);
    if (copy !== undefined) return copy;
    const value = this.ownership.constant[node];
    copy = Number.isFinite(value)
      ? this.graph.constant(value)
      : this.graph.parameter(this.givens.push(node) - 1);
    this.taken.set(node, copy);
    if (!Number.isFinite(value)) this.origin[copy] = node;
    return copy;
  }
}
