import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, type Operator } from "../core/operations";
import { type Pair, type Problem, rootsOf, type Row, type VariableData } from "../core/problem";

/**
 * A rewrite that replaces some nodes by expressions in new variables. It appends to a copy of the graph,
 * so the problem's own nodes, variables, rows and pairs keep their numbers.
 */
export class Substitution {
  readonly graph: Graph;
  /** What stands for each node of the problem. Fill it upwards, through `rebuild` or directly. */
  readonly image: Int32Array;
  private readonly variables: VariableData[];
  private readonly rows: Row[] = [];
  private readonly pairs: Pair[] = [];
  /** For each node, the first root that needs it, counted as `rootsOf` does. */
  private readonly origin: Int32Array;
  private readonly namesTaken = new Map<string, number>();

  constructor(private readonly problem: Problem) {
    const { op, left, right, size } = problem.graph;
    this.graph = problem.graph.view();
    this.variables = [...problem.variables];
    this.image = new Int32Array(size);
    const roots = rootsOf(problem);
    const origin = (this.origin = new Int32Array(size).fill(roots.length));
    roots.forEach((root, k) => (origin[root] = Math.min(origin[root], k)));
    for (let node = size - 1; node >= 0; node--) {
      this.image[node] = node;
      if (!isOperator(op[node])) continue;
      origin[left[node]] = Math.min(origin[left[node]], origin[node]);
      if (right[node] !== NONE) origin[right[node]] = Math.min(origin[right[node]], origin[node]);
    }
  }

  /** Makes the image of an operation from the images of its arguments. */
  rebuild(node: Node): void {
    const { op, left, right } = this.problem.graph;
    const a = this.image[left[node]];
    const b = right[node] === NONE ? NONE : this.image[right[node]];
    if (a !== left[node] || b !== right[node])
      this.image[node] = this.graph.apply(op[node] as Operator, a, b);
  }

  /** A name such as "abs in capacity" or "abs 2 in capacity", for something that stands for `node`. */
  nameFor(what: string, node: Node): string {
    const { rows, pairs } = this.problem;
    const k = this.origin[node];
    const place = k < rows.length ? rows[k].name : (pairs[(k - rows.length) >> 1]?.name ?? "the objective");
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

  finish(): Problem {
    const { problem, image, graph, variables } = this;
    if (variables.length === problem.variables.length) return problem;
    const { objective } = problem;
    const rows = problem.rows.map((row) =>
      image[row.node] === row.node ? row : { ...row, node: image[row.node] },
    );
    const pairs = problem.pairs.map((pair) => ({
      ...pair,
      body: image[pair.body],
      partner: image[pair.partner],
    }));
    return {
      ...problem,
      graph,
      variables,
      objective: objective && { ...objective, node: image[objective.node] },
      rows: rows.concat(this.rows),
      pairs: pairs.concat(this.pairs),
    };
  }
}
