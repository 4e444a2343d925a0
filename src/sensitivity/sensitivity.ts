import type { Graph, Node } from "../core/graph";
import type { Solution } from "../core/outcome";
import { isSame } from "../core/same";
import { gather } from "../engine/vectors";
import { ModelError } from "../errors";
import { Adjoint } from "./adjoint";
import { ConeSolver } from "./cone";
import { Dependence } from "./dependence";
import { Directional, type OneSided } from "./directional";
import { kinkedAmong } from "./group-test";
import { Linearisation } from "./linearisation";
import { noDerivative, report, type SensitivityReport } from "./report";
import type { Structure } from "./structure";
import { type ParameterRates, Subgraph } from "./subgraph";

export type { SensitivityReport };

/** Nodes of any graph over the problem's variables and parameters. It may hold kinks, and the duals of rows. */
export interface Expressions {
  readonly graph: Graph;
  readonly roots: readonly Node[];
  /** The problem's row for a leaf that is a dual: see `Graph.dual`. */
  readonly rowOf?: (dual: number) => number;
}

/**
 * Derivatives of a verified solution of a smooth problem in its parameters, by the implicit function theorem on its KKT
 * conditions. Where the solution is not degenerate, all of them share one factorisation.
 */
export class Sensitivity {
  private readonly at: Linearisation;
  private readonly cone: ConeSolver;
  /** The variables, and then the duals of the rows. */
  private readonly point: Float64Array;
  private latest?: { readonly parameter: number; readonly sides: readonly Directional[] };

  constructor(structure: Structure, solution: Solution, parameters: Float64Array) {
    this.at = new Linearisation(structure, solution, parameters);
    this.cone = new ConeSolver(this.at);
    this.point = new Float64Array(structure.n + solution.rowDuals.length);
    this.point.set(solution.x);
    this.point.set(solution.rowDuals, structure.n);
  }

  /** The size of each variable at the solution. */
  get sizes(): Float64Array {
    return this.at.sizes;
  }

  /** Whether every active inequality has a positive multiplier, so that no small move changes the active set. */
  get isStrictlyComplementary(): boolean {
    return this.at.active.inequalities.every((i) => this.at.multipliers[i] > 0);
  }

  /** Both one-sided derivatives of the first root in one parameter. */
  report(expression: Expressions, parameter: number): SensitivityReport {
    if (this.latest?.parameter !== parameter) {
      const dependence = this.dependenceOn([parameter]);
      const sides = [-1, 1].map(
        (side) => new Directional(this.at, this.cone, dependence, new Map([[parameter, side]]), true),
      );
      this.latest = { parameter, sides };
    }
    const subgraph = this.evaluate(expression);
    const [below, above] = this.latest.sides.map((side) => side.follow(subgraph, [1]));
    return report(this.nameOf(parameter), below, above);
  }

  /** The gradient of Σ weights[i]·roots[i]. At a kink, each entry lies between its two one-sided derivatives. */
  gradient(loss: Expressions, weights: ArrayLike<number>, parameters: readonly number[]): Float64Array {
    const { at, cone } = this;
    const subgraph = this.evaluate(loss);
    const slopes = subgraph.slopes(subgraph.seedRoots(weights));
    const names = (): string[] => parameters.map((k) => this.nameOf(k));
    if (parameters.length === 0) return new Float64Array(0);
    if (!slopes || !at.isFinite) throw noDerivative(names(), "not-differentiable");
    const dependence = this.dependenceOn(parameters);
    const adjoint = new Adjoint(at, cone, dependence);
    const piece = adjoint.gradient(at.functional(slopes), subgraph.ties.length > 0);
    if (!piece) throw noDerivative(names(), "not-unique");

    const { values, isDoubtful } = piece;
    subgraph.addByParameter(slopes.adjoints, values);
    const along = (direction: ParameterRates, own: Dependence = dependence): OneSided =>
      new Directional(at, cone, own, direction, subgraph.ties.length > 0).follow(subgraph, weights);
    const suspects = [...new Set(parameters.filter((k) => isDoubtful[k] || !Number.isFinite(values[k])))];
    for (const k of kinkedAmong(suspects, values, () => adjoint.sizes, along)) {
      // An infinite slope in one parameter spoils the products of a Dependence that it shares with others.
      const own = isDoubtful[k] ? dependence : new Dependence(at.structure.problem, [k]);
      const [below, above] = [-1, 1].map((side) => along(new Map([[k, side]]), own));
      // A search that gives up would do so again for each parameter, so the piece's values stand from here on.
      const givesUp = [below.rate, above.rate].includes("unsettled");
      if (givesUp && suspects.every((other) => Number.isFinite(values[other]))) break;
      values[k] = this.between(k, below, above);
    }
    return gather(values, parameters);
  }

  /** G·Z(ZᵀHZ)⁻¹Zᵀ·Gᵀ for the roots' gradients G, where Z spans the null space of the strongly active constraints. */
  covariance(expressions: Expressions, nameOf: (root: number) => string): number[][] {
    const { at } = this;
    const { qp } = this.cone;
    if (!at.isFinite || !qp.factor(at.hessian(at.multipliers), at.workingSet("body")))
      throw new ModelError(
        "There is no covariance: the objective is not convex along the active constraints.",
      );
    const rows = expressions.roots.map((root, i) => {
      const subgraph = this.evaluate({ ...expressions, roots: [root] });
      const slopes = subgraph.slopes(subgraph.seedRoots([1]));
      if (slopes && subgraph.ties.length === 0) return slopes;
      throw new ModelError(`There is no covariance for ${nameOf(i)}: it has no derivative at the solution.`);
    });
    const matrix = rows.map((): number[] => []);
    rows.forEach((slopes, i) => {
      const { kind, step } = qp.solve(at.functional(slopes).g, new Float64Array(at.structure.count));
      if (kind !== "solved")
        throw new ModelError(
          `There is no covariance for ${nameOf(i)}: it is not identified, as it can change while the objective stays level.`,
        );
      rows.slice(0, i + 1).forEach(({ variables, values }, k) => {
        const product = variables.reduce((sum, j, e) => sum - values[e] * at.columnScale[j] * step[j], 0);
        matrix[i][k] = matrix[k][i] = Math.abs(at.weight) * product + 0;
      });
    });
    return matrix;
  }

  /** The mean of the two sides, or the one side on which the solution goes on. */
  private between(parameter: number, below: OneSided, above: OneSided): number {
    const { left, right, message } = report(this.nameOf(parameter), below, above);
    const ends = ({ rate }: OneSided): boolean => rate === "infeasible" || rate === "jump";
    const value = ends(below) ? right : ends(above) ? left : (left + right) / 2;
    if (Number.isNaN(value)) throw new ModelError(message);
    return value;
  }

  private evaluate(expressions: Expressions): Subgraph {
    const { parameters, sizes, active } = this.at;
    return this.subgraphOf(expressions).moveTo(this.point, parameters, sizes, active.zero);
  }

  /** A training loop asks about one loss at many solutions, so the last copy is kept. A graph only grows. */
  private subgraphOf({ graph, roots, rowOf }: Expressions): Subgraph {
    const { structure } = this.at;
    const last = structure.asked;
    if (last?.graph === graph && isSame(last.roots, roots)) return last.subgraph;
    if (structure.scratch.length < graph.size) structure.scratch = new Int32Array(graph.op.length);
    const subgraph = new Subgraph(graph, roots, structure.scratch, (dual) => structure.n + rowOf!(dual));
    structure.asked = { graph, roots, subgraph };
    return subgraph;
  }

  /** The last one is kept for the problem's other solutions, which are usually asked the same question. */
  private dependenceOn(parameters: readonly number[]): Dependence {
    const { structure } = this.at;
    const last = structure.dependence;
    if (last && isSame(last.parameters, parameters)) return last;
    return (structure.dependence = new Dependence(structure.problem, parameters));
  }

  private nameOf(parameter: number): string {
    return this.at.structure.problem.parameters[parameter]?.name ?? "the parameter";
  }
}
