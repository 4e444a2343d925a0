import { Ranges } from "../convexity/ranges";
import type { Interval, Lowering } from "../core/functions/definition";
import { type Node, NONE } from "../core/graph";
import { GraphBuilder } from "../core/graph-builder";
import { isOperator, Op, type Operator } from "../core/operations";
import { allRootsOf, type Pair, type Problem, type Row, type VariableData, withNodes } from "../core/problem";

/**
 * A rewrite that replaces some nodes by other expressions, which may hold new variables. It appends to a copy of the
 * graph, so the problem's own nodes, variables, rows and pairs keep their numbers.
 */
export class Substitution extends GraphBuilder {
  /** What stands for each node of the problem. Fill it upwards, through `rebuild` or directly. */
  readonly image: Int32Array;
  readonly variables: VariableData[];
  /** Those that the rewrite has added. */
  readonly rows: Row[] = [];
  readonly pairs: Pair[] = [];
  readonly roots: readonly Node[];
  /** For each node, the first root that needs it. */
  private readonly origin: Int32Array;
  private readonly namesTaken = new Map<string, number>();
  private places: string[] | undefined;
  private ranges: Ranges | undefined;

  constructor(readonly problem: Problem) {
    super(problem.graph.view());
    const { op, left, right, size } = problem.graph;
    this.variables = [...problem.variables];
    this.image = new Int32Array(size);
    const roots = (this.roots = allRootsOf(problem));
    const origin = (this.origin = new Int32Array(size).fill(roots.length));
    roots.forEach((root, k) => (origin[root] = Math.min(origin[root], k)));
    for (let node = size - 1; node >= 0; node--) {
      this.image[node] = node;
      if (!isOperator(op[node])) continue;
      origin[left[node]] = Math.min(origin[left[node]], origin[node]);
      if (right[node] !== NONE) origin[right[node]] = Math.min(origin[right[node]], origin[node]);
    }
  }

  /** Makes the image of a node from the images of its arguments. */
  rebuild(node: Node): void {
    const { op, left, right } = this.problem.graph;
    if (!isOperator(op[node])) return;
    const a = this.image[left[node]];
    const b = right[node] === NONE ? NONE : this.image[right[node]];
    if (a !== left[node] || b !== right[node])
      this.image[node] = this.graph.apply(op[node] as Operator, a, b);
  }

  /** Bounds on a node that follow from those of the variables, for any values of the parameters. */
  rangeOf(node: Node): Interval {
    return (this.ranges ??= new Ranges(this.graph, [], boxOf(this.problem), [])).of(node);
  }

  /** A name such as "abs in capacity" or "abs 2 in capacity", for something that stands for `node`. */
  nameFor(what: string, node: Node): string {
    const place = (this.places ??= placesOf(this.problem))[this.origin[node]];
    const plain = `${what} in ${place}`;
    const count = (this.namesTaken.get(plain) ?? 0) + 1;
    this.namesTaken.set(plain, count);
    return count === 1 ? plain : `${what} ${count} in ${place}`;
  }

  addVariable(name: string, definition: Node, lower: number = -Infinity, upper: number = Infinity): Node {
    return this.graph.variable(this.variables.push({ name, lower, upper, definition }) - 1);
  }

  /** node = 0. */
  addEquality(name: string, node: Node): void {
    this.rows.push({ name, node, lower: 0, upper: 0 });
  }

  addPair(name: string, body: Node, partner: Node, lower: number = 0, upper: number = Infinity): void {
    this.pairs.push({ name, body, partner, lower, upper });
  }

  /** What a function's `lower` works with, to replace `node`, which has these operands. */
  lowering(what: string, node: Node, operands: readonly Node[]): Lowering {
    return loweringOf(this, this.nameFor(what, node), { node, operands });
  }

  finish(): Problem {
    const { problem, image, graph, variables } = this;
    const isSame = this.rows.length + this.pairs.length === 0 && this.roots.every((r) => image[r] === r);
    if (isSame) return problem;
    const moved = withNodes(problem, graph, image);
    return { ...moved, variables, rows: moved.rows.concat(this.rows), pairs: moved.pairs.concat(this.pairs) };
  }
}

/** A problem that is being added to. */
type Extensible = Pick<Substitution, "graph" | "variables" | "rows" | "pairs"> &
  Partial<Pick<Lowering, "rangeOf">>;

/** A Lowering that adds to `draft` under `name`. */
export function loweringOf(draft: Extensible, name: string, original: Lowering["original"]): Lowering {
  const { graph, variables, rows, pairs } = draft;
  return Object.assign(new GraphBuilder(graph), {
    original,
    rangeOf: (node: Node): Interval => draft.rangeOf?.(node) ?? [-Infinity, Infinity],
    addVariable: (part: string, definition: Node, lower = -Infinity, upper = Infinity): Node =>
      graph.variable(
        variables.push({ name: part ? `${name} (${part})` : name, lower, upper, definition }) - 1,
      ),
    addEquality: (node: Node): void => void rows.push({ name, node, lower: 0, upper: 0 }),
    addPair: (body: Node, partner: Node): void =>
      void pairs.push({ name, body, partner, lower: 0, upper: Infinity }),
  });
}

/** The variables' bounds, with those that were written as rows. The model's rows do not bind a player's choice. */
export function boxOf({ graph, variables, rows, players }: Problem): { lower: number[]; upper: number[] } {
  const [lower, upper] = [variables.map(({ lower }) => lower), variables.map(({ upper }) => upper)];
  const chosen = new Set(players.flatMap((player) => player.variables));
  for (const row of rows) {
    const j = graph.left[row.node];
    if (chosen.has(j)) continue;
    if (graph.op[row.node] !== Op.Variable || row.lower > upper[j] || row.upper < lower[j]) continue;
    [lower[j], upper[j]] = [Math.max(lower[j], row.lower), Math.min(upper[j], row.upper)];
  }
  return { lower, upper };
}

/** The name of each root, in the order of `allRootsOf`. */
function placesOf({ rows, pairs, objective, playerRows, players }: Problem): string[] {
  return [
    ...rows.map(({ name }) => name),
    ...pairs.flatMap(({ name }) => [name, name]),
    ...(objective ? ["the objective"] : []),
    ...playerRows.map(({ name }) => name),
    ...players.flatMap(({ name, objective, field = [] }) => [
      ...(objective ? [`the objective of ${name}`] : []),
      ...field.map(() => name),
    ]),
  ];
}
