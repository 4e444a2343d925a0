import { Graph, type Node } from "../../core/graph";
import { Op } from "../../core/operations";
import type { Solution } from "../../core/outcome";
import { PLAIN, type Problem, type Row, type VariableData } from "../../core/problem";
import { CANCELLATION } from "../../core/tolerances";
import { shifted } from "./graph";
import type { AffineForm, UnaryTerm, PairSystem } from "./system";

/**
 * The plain problem whose optimality conditions are a PairSystem, as Beckmann's is for a road network. Its matrix has
 * half the rows of the PairSystem's own, and it has no pairs to relax. Some unknowns are its variables, and the others
 * its multipliers.
 */
export class Potential {
  readonly problem: Problem;
  private readonly graph = new Graph();
  private readonly variables: VariableData[] = [];
  private readonly rows: Row[] = [];
  /** The node of each unknown that is a variable here, and the row of each that is a multiplier. */
  private readonly nodeOf = new Map<number, Node>();
  private readonly rowOf = new Map<number, number>();
  /** The variable for a curve's argument, by its coefficients. */
  private readonly sums = new Map<string, Node>();

  /** Undefined if the PairSystem is not the conditions of a problem. `stated` are its variables. */
  static of(system: PairSystem, stated: readonly VariableData[]): Potential | undefined {
    const weights = symmetrise(system);
    return weights && new Potential(system, weights, stated);
  }

  private constructor(
    system: PairSystem,
    private readonly weights: ReadonlyMap<number, number>,
    stated: readonly VariableData[],
  ) {
    const { graph, variables, rows, nodeOf } = this;
    for (const [j, { lower, upper }] of system.bounds) {
      const { name, start } = stated[j];
      if (this.weightOf(j) > 0)
        nodeOf.set(j, graph.variable(variables.push({ name, lower, upper, start }) - 1));
    }
    const costs: Node[] = [];
    for (const [j, { constant, terms }] of system.functions) {
      const [weight, own, curve, bounds] = [
        this.weightOf(j),
        nodeOf.get(j),
        system.curves.get(j),
        system.bounds.get(j),
      ];
      if (curve) {
        costs.push(
          this.times(weight * curve.factor, this.integral(curve, this.argument({ constant, terms }))),
        );
      } else if (own !== undefined) {
        if (constant !== 0) costs.push(this.times(weight * constant, own));
        for (const [k, coefficient] of terms) {
          const other = k <= j ? nodeOf.get(k) : undefined;
          if (other === undefined) continue;
          costs.push(this.times((weight * coefficient) / (k === j ? 2 : 1), graph.apply(Op.Mul, own, other)));
        }
      } else if (bounds) {
        const lower = bounds.upper === Infinity ? -constant : -Infinity;
        const upper = bounds.lower === -Infinity ? -constant : Infinity;
        this.rowOf.set(j, rows.push({ name: stated[j].name, node: this.sum(terms), lower, upper }) - 1);
      }
    }
    const objective = { node: graph.sum(costs), sense: "minimize" } as const;
    this.problem = { ...PLAIN, graph, variables, objective, rows };
  }

  /** `x` with the unknowns that an optimum gives them. */
  place(x: Float64Array, optimum: Solution): Float64Array {
    const placed = x.slice();
    for (const [j, node] of this.nodeOf) placed[j] = optimum.x[this.graph.left[node]];
    for (const [j, i] of this.rowOf) placed[j] = optimum.rowDuals[i] / -this.weightOf(j);
    return placed;
  }

  private weightOf(unknown: number): number {
    return this.weights.get(unknown) ?? 0;
  }

  private times(factor: number, node: Node): Node {
    return factor === 1 ? node : this.graph.apply(Op.Mul, this.graph.constant(factor), node);
  }

  private sum(terms: Iterable<readonly [number, number]>): Node {
    return this.graph.sum([...terms].map(([k, factor]) => this.times(factor, this.nodeOf.get(k) as Node)));
  }

  /** A sum of several variables gets a variable of its own, which all its curves share. */
  private argument({ constant, terms }: AffineForm): Node {
    const { graph, variables } = this;
    const [scale = 1] = terms.values();
    const shares = [...terms].map(([k, coefficient]) => [k, coefficient / scale] as const);
    const key = shares.join();
    let node = this.sums.get(key) ?? this.sum(shares);
    if (shares.length > 1 && !this.sums.has(key)) {
      const total = { name: "total", lower: -Infinity, upper: Infinity, definition: node };
      node = graph.variable(variables.push(total) - 1);
      this.rows.push({
        name: "total",
        node: graph.apply(Op.Sub, node, total.definition),
        lower: 0,
        upper: 0,
      });
      this.sums.set(key, node);
    }
    return shifted(graph, this.times(scale, node), -constant);
  }

  private integral({ op, power }: UnaryTerm, u: Node): Node {
    const { graph } = this;
    if (op === Op.Exp) return graph.apply(Op.Exp, u);
    if (op === Op.Log) return graph.apply(Op.Mul, u, shifted(graph, graph.apply(Op.Log, u), 1));
    if (power === -1) return graph.apply(Op.Log, u);
    return this.times(1 / (power + 1), graph.apply(Op.Pow, u, graph.constant(power + 1)));
  }
}

/**
 * A weight for each function that makes the PairSystem's matrix symmetric, if there are such. It is positive for a
 * variable and negative for a multiplier.
 */
function symmetrise(system: PairSystem): Map<number, number> | undefined {
  const { functions, bounds, curves } = system;
  const weights = new Map<number, number>();
  const weightOf = (j: number): number => weights.get(j) as number;
  const termsOf = (j: number): AffineForm["terms"] => (functions.get(j) as AffineForm).terms;
  const mayBeMultiplier = (j: number): boolean => {
    const { lower, upper } = bounds.get(j) as { lower: number; upper: number };
    const isCone = lower < upper && [lower, upper].every((bound) => bound === 0 || !Number.isFinite(bound));
    return isCone && [...termsOf(j).keys()].every((k) => !curves.has(k) && weightOf(k) * weightOf(j) < 0);
  };

  for (const first of bounds.keys()) {
    if (weights.has(first)) continue;
    weights.set(first, 1);
    const linked = [first];
    for (const j of linked) {
      for (const [k, coefficient] of termsOf(j)) {
        const weight = (weightOf(j) * coefficient) / (termsOf(k).get(j) ?? NaN);
        if (!weights.has(k)) {
          weights.set(k, weight);
          linked.push(k);
        }
        if (!(Math.abs(weight / weightOf(k) - 1) <= CANCELLATION)) return undefined;
      }
    }
    const sign = [1, -1].find((sign) =>
      linked.every((j) => curves.has(j) || sign * weightOf(j) > 0 || mayBeMultiplier(j)),
    );
    if (sign === undefined) return undefined;
    for (const j of linked) weights.set(j, sign * weightOf(j));
  }
  return weights;
}
