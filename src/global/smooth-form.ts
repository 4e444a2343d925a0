import type { CheckedSolver } from "../bilevel/checked-solver";
import { expandKinks } from "../compile/kinks";
import { evaluateNodes, reachable, variablesUnder } from "../core/evaluate";
import { type Outcome, restrictedTo, type Solution, withoutDuals } from "../core/outcome";
import { type Problem, rootsOf } from "../core/problem";
import type { Units } from "../core/units";
import { verdictOn } from "../verify/verdict";
import { Verifier } from "../verify/verifier";

/** The single-level problem on which branch and bound works, and the way back from its points to verified outcomes. */
export class SmoothForm {
  /** Without players or kinks, and without rows that only report a dual. */
  readonly problem: Problem;
  /** The variables of the model, without the multipliers. */
  readonly decisions: readonly number[];
  private readonly verifier: Verifier;
  private readonly idleDuals: [row: number, variable: number][];
  private foundUnits: Units | undefined;

  constructor(
    private readonly solver: CheckedSolver,
    private readonly parameters: Float64Array,
  ) {
    const { problem, dualRows } = solver.conditions;
    const others = { ...problem, rows: problem.rows.filter((_, i) => !dualRows.has(i)) };
    const used = new Set(dualRows.size > 0 ? variablesUnder(problem.graph, rootsOf(others)) : []);
    this.idleDuals = [...dualRows].filter(([, variable]) => !used.has(variable));
    const graph = this.idleDuals.length > 0 ? problem.graph.clone() : problem.graph;
    const rows = [...problem.rows];
    for (const [i] of this.idleDuals) rows[i] = { ...rows[i], node: graph.constant(0) };
    this.problem = expandKinks({ ...problem, graph, rows });
    this.verifier = new Verifier(this.problem);
    const { players, leaderVariables } = solver.conditions;
    const chosen =
      players.length > 0
        ? [...leaderVariables, ...players.flatMap(({ variables }) => variables)]
        : [...problem.variables.keys()];
    this.decisions = chosen.filter((j) => problem.variables[j].definition === undefined);
  }

  get units(): Units {
    return (this.foundUnits ??= this.verifier.units.at(this.parameters));
  }

  /** Whether the verifier takes a point for feasible. */
  isFeasible(x: Float64Array): boolean {
    return !this.verifier.judge(this.withoutDuals(x), this.parameters).breach;
  }

  nodeValuesAt(x: Float64Array): Float64Array {
    this.verifier.measure(x, this.parameters);
    return this.verifier.values;
  }

  /** Whether two points make the same decisions, up to `share` of each one's size. */
  isSame(a: Float64Array, b: Float64Array, share: number): boolean {
    const { variables } = this.problem;
    const sizes = this.units.variables;
    return this.decisions.every(
      (j) => Math.abs(a[j] - b[j]) <= (variables[j].integer ? 0 : share * (sizes[j] + Math.abs(a[j]))),
    );
  }

  /** What the verifier makes of a point, as an outcome over the players' conditions. */
  outcomeAt(solution: Solution): Outcome {
    const { parameters } = this;
    const { problem } = this.solver.conditions;
    const { graph, rows } = problem;
    const judged = this.verifier.judge(solution, parameters);
    const point = restrictedTo(problem, judged);
    const { x } = point;
    for (const [, variable] of this.idleDuals) x[variable] = 0;
    const reports = this.idleDuals.map(([i]) => rows[i].node);
    const values = reports.length > 0 ? evaluateNodes(graph, reachable(graph, reports), x, parameters) : [];
    this.idleDuals.forEach(([, variable], k) => (x[variable] = 0 - values[reports[k]]));

    const status = verdictOn(judged, "stalled");
    // Where the engine has the same problem, a strongly stationary point needs no polish.
    const isComplete =
      judged.stationarity === "strong" &&
      this.idleDuals.length === 0 &&
      this.solver.local.expanded.variables.length === judged.x.length;
    return {
      ...point,
      expanded: isComplete ? judged : undefined,
      status,
      message: "",
      parameters,
      iterations: 0,
      seconds: 0,
      history: [],
      solutions: [],
    };
  }

  withoutDuals(x: Float64Array): Solution {
    return withoutDuals(this.problem, x);
  }
}
