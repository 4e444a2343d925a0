import type { Graph, Node } from "../core/graph";
import type { Solution } from "../core/outcome";
import { ConeSolver } from "./cone";
import { Dependence } from "./dependence";
import { Directional } from "./directional";
import { Linearisation } from "./linearisation";
import { report, type SensitivityReport } from "./report";
import type { Structure } from "./structure";
import { Subgraph } from "./subgraph";

export type { SensitivityReport };

/**
 * Derivatives of a verified solution of a smooth problem in its parameters, by the implicit function theorem on its KKT
 * conditions. Where the solution is not degenerate, all of them share one factorisation.
 */
export class Sensitivity {
  private readonly at: Linearisation;
  private readonly cone: ConeSolver;
  private latest?: { readonly parameter: number; readonly sides: readonly Directional[] };
  private scratch = new Int32Array(0);

  constructor(structure: Structure, solution: Solution, parameters: Float64Array) {
    this.at = new Linearisation(structure, solution, parameters);
    this.cone = new ConeSolver(this.at);
  }

  /** `graph` is any graph over the problem's variables and parameters. It may hold kinks. */
  of(graph: Graph, node: Node, parameter: number): SensitivityReport {
    const { at, cone } = this;
    const { problem } = at.structure;
    if (this.latest?.parameter !== parameter) {
      const dependence = new Dependence(problem, [parameter]);
      const sides = ([-1, 1] as const).map((side) => new Directional(at, cone, dependence, parameter, side));
      this.latest = { parameter, sides };
    }
    if (this.scratch.length < graph.size) this.scratch = new Int32Array(graph.op.length);
    const expression = new Subgraph(graph, [node], this.scratch);
    expression.moveTo(at.x, at.parameters, at.sizes, at.active.zero);
    const [below, above] = this.latest.sides.map((side) => side.follow(expression, [1]));
    return report(problem.parameters[parameter]?.name ?? "the parameter", below, above);
  }
}
