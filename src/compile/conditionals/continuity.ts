import { nodesBelow, type Point, PointEvaluator } from "../../core/evaluate";
import { type Graph, type Node, NONE } from "../../core/graph";
import { isKink, Op } from "../../core/operations";
import type { Problem } from "../../core/problem";
import { randomStream } from "../../core/random";
import { type LinearForm, ONE } from "./linear-form";

/** So many draws of the parameters, and for each so many of the variables. */
const DRAWS = 3;
/** A difference below this share of the largest value met is rounding. */
const NOISE = 1e-12;

/**
 * Tests whether the two branches of an ifElse meet where its condition is zero. An analytic function that vanishes at
 * random points of a surface vanishes on all of it. So the test fails if a kink under the branches crosses the
 * surface, and also if a root has its infinite slope there.
 */
export class Continuity {
  /** True once an answer has depended on the side of a kink that the parameters' present values give. */
  readsParameters = false;
  private readonly evaluator: PointEvaluator;
  private readonly random = randomStream(0, 0);

  constructor(
    private readonly graph: Graph,
    private readonly problem: Problem,
  ) {
    this.evaluator = new PointEvaluator(graph);
  }

  /** `pivot` is a variable's node that `condition` holds only as a term. */
  holds(difference: LinearForm, condition: LinearForm, pivot: Node): boolean {
    const nodes = nodesBelow(this.graph, difference.keys());
    const critical = Array.from(nodes).filter((node) => this.isCritical(node));
    let first: number[] | undefined;
    let moves = false;
    for (let draw = 0; draw < DRAWS; draw++) {
      const parameter = remembered(
        (k) => (this.problem.parameters[k].value || 1) * (0.9 + this.random() / 5),
      );
      let own: number[] | undefined;
      for (let k = 0; k < DRAWS; k++) {
        const point = this.pointOn(condition, pivot, parameter);
        const valueOf = (node: Node): number => (node === NONE ? 0 : this.evaluator.value(node, point));
        // The branch of an inner ifElse that is not taken may have no value.
        const noise = NOISE * nodes.reduce((most, node) => Math.max(most, Math.abs(valueOf(node)) || 0), 0);
        if (!(Math.abs(this.valueAt(difference, point)) <= noise && noise < Infinity)) return false;
        const gaps = critical.map((node) => this.gapOf(node, valueOf, noise));
        const [fixed, signs] = [(own ??= gaps), (first ??= gaps)];
        const isSame = (gap: number, i: number): boolean =>
          Math.abs(gap - fixed[i]) <= noise && Math.sign(gap) === Math.sign(signs[i]);
        if (!gaps.every(isSame)) return false;
        moves ||= gaps.some((gap, i) => Math.abs(gap - signs[i]) > noise);
      }
    }
    this.readsParameters ||= moves;
    return true;
  }

  private isCritical(node: Node): boolean {
    const op: Op = this.graph.op[node];
    return isKink(op) || [Op.When, Op.Norm, Op.Atan2, Op.Sqrt, Op.Pow, Op.XLogX].includes(op);
  }

  /** For a kink, the number whose sign picks its piece. NaN where the test cannot go on. */
  private gapOf(node: Node, valueOf: (node: Node) => number, noise: number): number {
    const op: Op = this.graph.op[node];
    const [a, b] = [valueOf(this.graph.left[node]), valueOf(this.graph.right[node])];
    if (isKink(op)) return Math.abs(a - b) <= noise ? 0 : a - b;
    const isZero = Math.abs(a) <= noise;
    if (op === Op.When) return isZero ? NaN : a;
    if (op === Op.Norm || op === Op.Atan2) return NaN;
    return isZero && !(op === Op.Pow && b >= 1) ? NaN : 0;
  }

  private pointOn(condition: LinearForm, pivot: Node, parameter: Point["parameter"]): Point {
    const drawn = remembered((j) => {
      const { lower, upper } = this.problem.variables[j];
      const from = Math.min(Math.max(0, lower), upper);
      const room = from < upper ? upper - from : lower - from;
      return (
        from + Math.sign(room) * Math.min(Math.abs(room), 1 + Math.abs(from)) * (0.1 + 0.8 * this.random())
      );
    });
    const index = this.graph.left[pivot];
    const withPivot = (value: number): Point => ({
      parameter,
      variable: (j: number): number => (j === index ? value : drawn(j)),
    });
    return withPivot(-this.valueAt(condition, withPivot(0)) / condition.get(pivot)!);
  }

  private valueAt(form: LinearForm, point: Point): number {
    let total = 0;
    for (const [node, weight] of form)
      total += weight * (node === ONE ? 1 : this.evaluator.value(node, point));
    return total;
  }
}

function remembered(draw: (index: number) => number): (index: number) => number {
  const values = new Map<number, number>();
  return (index: number): number => values.get(index) ?? values.set(index, draw(index)).get(index)!;
}
