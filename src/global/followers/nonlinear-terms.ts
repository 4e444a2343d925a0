import { completePoint } from "../../compile/definitions";
import { Substitution } from "../../compile/substitution";
import { Ranges } from "../../convexity/ranges";
import { evaluateNodes, reachable, variablesUnder } from "../../core/evaluate";
import { type Node, NONE } from "../../core/graph";
import { isOperator, Op } from "../../core/operations";
import { type Problem, rootsOf } from "../../core/problem";
import { CANCELLATION } from "../../core/tolerances";
import { type Bounds, cut } from "../choices";
import type { BranchCandidate } from "../proof/branching";
import type { LiftedProgram } from "../proof/formulation";
import { GLOBAL } from "../settings";

/** The problem with a new, free variable for each term that keeps it from being of degree two. Its definition is the term. */
export function withDegreeTwo(problem: Problem, parameters: Float64Array): Problem {
  const { graph } = problem;
  const rewrite = new Substitution(problem);
  const order = reachable(graph, rootsOf(problem));
  const values = evaluateNodes(graph, order, new Float64Array(problem.variables.length), parameters);
  const degrees = new Uint8Array(graph.size);
  const lift = (node: Node): void => {
    rewrite.image[node] = rewrite.addVariable(rewrite.nameFor("a term", node), node);
    degrees[node] = 1;
  };
  for (const node of order) {
    const [op, a, b] = [graph.op[node], graph.left[node], graph.right[node]];
    if (op === Op.Variable) degrees[node] = 1;
    if (!isOperator(op)) continue;
    if (op === Op.Mul && degrees[a] + degrees[b] > 2)
      for (const factor of [a, b]) if (degrees[factor] > 1) lift(factor);
    const [first, second] = [degrees[a], b === NONE ? 0 : degrees[b]];
    const exponent = op === Op.Square ? 2 : op === Op.Pow && second === 0 ? values[b] : NaN;
    let degree = first + second === 0 ? 0 : Infinity;
    if (op === Op.Add || op === Op.Sub || op === Op.Neg) degree = Math.max(first, second);
    else if (op === Op.Mul || (op === Op.Div && second === 0)) degree = first + second;
    else if (exponent === 1 || exponent === 2) degree = exponent * first;
    if (degree > 2) {
      lift(node);
    } else {
      degrees[node] = degree;
      rewrite.rebuild(node);
    }
  }
  return rewrite.finish();
}

/**
 * The columns that `withDegreeTwo` added. In a node each lies within the interval of its term, which is exact once
 * the term's arguments are fixed. That proves a model whose arguments are bounded integers, and bounds any other.
 */
export class NonlinearTerms {
  /** The terms' columns and their arguments'. */
  readonly columns: readonly number[];
  readonly arguments: readonly number[];
  private readonly terms: readonly { column: number; variable: number; node: Node; under: number[] }[];
  private readonly order: Int32Array;

  /** The terms are the variables from `first` on. `places` gives a variable's column, which counts in its `sizes`. */
  constructor(
    private readonly problem: Problem,
    first: number,
    private readonly parameters: Float64Array,
    private readonly places: ReadonlyMap<number, number>,
    private readonly sizes: Float64Array,
  ) {
    const placeOf = (j: number): number => places.get(j) as number;
    this.terms = problem.variables.slice(first).map(({ definition }, k) => ({
      column: placeOf(first + k),
      variable: first + k,
      node: definition as Node,
      under: variablesUnder(problem.graph, [definition as Node]).map(placeOf),
    }));
    this.order = reachable(
      problem.graph,
      this.terms.map(({ node }) => node),
    );
    this.columns = this.terms.map(({ column }) => column);
    this.arguments = [...new Set(this.terms.flatMap(({ under }) => under))];
  }

  /** The arguments of the term in this column, if there is one. */
  argumentsOf(column: number): readonly number[] {
    return this.terms.find((term) => term.column === column)?.under ?? [];
  }

  /** False if no point is left. */
  narrow({ lower, upper }: Bounds): boolean {
    if (this.terms.length === 0) return true;
    const box = { lower: this.variablesAt(lower), upper: this.variablesAt(upper) };
    const { low, high } = new Ranges(this.problem.graph, this.order, box, this.parameters);
    return this.terms.every(({ column, variable, node }) => {
      const [least, most] = [low[node], high[node]].map((end) => end / this.sizes[variable]);
      lower[column] = Math.max(lower[column], least - CANCELLATION * Math.abs(least) || least || 0);
      upper[column] = Math.min(upper[column], most + CANCELLATION * Math.abs(most) || most || 0);
      return lower[column] <= upper[column] && least < Infinity && most > -Infinity;
    });
  }

  /** Gives the terms' columns their values at the others: NaN where there is none. */
  complete(columns: Float64Array): void {
    if (this.terms.length === 0) return;
    const x = this.variablesAt(columns);
    for (const { variable } of this.terms) x[variable] = NaN;
    completePoint(this.problem, x, this.parameters);
    for (const { column, variable } of this.terms) columns[column] = x[variable] / this.sizes[variable];
  }

  /** Cuts through the ranges of the arguments of the terms that are wrong at `values`, the integers first. */
  cutsAt(formulation: LiftedProgram, values: Float64Array, { lower, upper }: Bounds): BranchCandidate[] {
    if (this.terms.length === 0) return [];
    const exact = values.slice();
    this.complete(exact);
    const isRight = (j: number): boolean =>
      Math.abs(exact[j] - values[j]) <= GLOBAL.highsTolerance * Math.abs(exact[j]);
    const wrong = new Set(this.terms.flatMap(({ column, under }) => (isRight(column) ? [] : under)));
    const open = [...wrong].filter((j) => upper[j] - lower[j] > GLOBAL.solverError);
    const whole = open.filter((j) => formulation.program.columns[j].integer);
    const widest = open.reduce((a, b) => (upper[b] - lower[b] > upper[a] - lower[a] ? b : a), open[0]);
    return (whole.length > 0 || open.length === 0 ? whole : [widest]).map((j) => {
      const [from, to] = [lower[j], upper[j]];
      // A range without an end is cut ever farther out.
      const outward =
        from > -Infinity ? from + 1 + Math.abs(from) : to < Infinity ? to - 1 - Math.abs(to) : 0;
      const middle = to - from < Infinity ? (from + to) / 2 : outward;
      const at = whole.length > 0 ? Math.floor(middle) : middle;
      return { split: cut(formulation, j, at, at + Number(whole.length > 0)), distances: [1, 1] };
    });
  }

  private variablesAt(columns: ArrayLike<number>): Float64Array {
    return this.sizes.map((size, j) => size * (columns[this.places.get(j) ?? -1] ?? 0));
  }
}
