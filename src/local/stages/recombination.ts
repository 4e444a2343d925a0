import { evaluateNodes, reachable } from "../../core/evaluate";
import { NONE } from "../../core/graph";
import { isOperator, Op } from "../../core/operations";
import { type Objective, type Problem, rootsOf, senseOf } from "../../core/problem";
import { Degree, type Form, Splitter } from "../../core/splitter";
import { Groups } from "../../core/groups";

/**
 * The best of several solutions in each independent block of a problem. With 24 separate hours, hardly any start
 * is lucky in all of them, but some start is lucky in each.
 */
export class Recombination {
  /** The point that takes each block from its best solution. Empty until one is noted. */
  x: Float64Array = new Float64Array(0);
  private readonly blocks: number;
  /** Its members are the variables, and then the nodes. */
  private readonly groups: Groups;
  private readonly objective: Form;
  private readonly order: Int32Array;
  private readonly least = new Map<number, number>();

  /** Undefined unless the problem has an objective and several blocks. */
  static of({ objective, ...problem }: Problem, parameters: Float64Array): Recombination | undefined {
    const made = objective && new Recombination({ ...problem, objective }, parameters);
    return made && made.blocks > 1 ? made : undefined;
  }

  private constructor(
    private readonly problem: Problem & { readonly objective: Objective },
    private readonly parameters: Float64Array,
  ) {
    const { graph, variables, pairs } = problem;
    const n = variables.length;
    const splitter = new Splitter(graph, rootsOf(problem), new Float64Array(n), parameters);
    this.objective = splitter.split(problem.objective.node);
    const terms = this.objective.terms.map(({ node }) => node);
    this.order = reachable(graph, terms);
    const groups = (this.groups = new Groups(n + graph.size));
    const link = (a: number, b: number): void => {
      if (b !== NONE && splitter.degree[b] !== Degree.Constant) groups.join(n + a, n + b);
    };
    for (const node of reachable(graph, [...terms, ...rootsOf({ ...problem, objective: undefined })])) {
      if (graph.op[node] === Op.Variable) groups.join(n + node, graph.left[node]);
      else if (isOperator(graph.op[node]))
        [graph.left[node], graph.right[node]].forEach((b) => link(node, b));
    }
    for (const { body, partner } of pairs) if (splitter.degree[body] !== Degree.Constant) link(body, partner);
    this.blocks = new Set(variables.map((_, j) => groups.find(j))).size;
  }

  /** The cost of `x`. */
  get cost(): number {
    const constant = senseOf(this.problem) * this.objective.constant;
    return this.x.length === 0
      ? Infinity
      : [...this.least.values()].reduce((sum, cost) => sum + cost, constant);
  }

  note(solution: Float64Array): void {
    const { problem, groups, least } = this;
    const values = evaluateNodes(problem.graph, this.order, solution, this.parameters);
    const costs = new Map<number, number>();
    const add = (member: number, term: number): void => {
      costs.set(groups.find(member), (costs.get(groups.find(member)) ?? 0) + senseOf(problem) * term);
    };
    for (const [j, coefficient] of this.objective.linear) add(j, coefficient * solution[j]);
    for (const { weight, node } of this.objective.terms)
      add(problem.variables.length + node, weight * values[node]);
    for (const [block, cost] of costs) {
      if (cost < (least.get(block) ?? Infinity)) least.set(block, cost);
      else costs.delete(block);
    }
    this.x = solution.map((value, j) =>
      this.x.length === 0 || costs.has(groups.find(j)) ? value : this.x[j],
    );
  }
}
