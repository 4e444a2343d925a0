import { createEvaluator } from "../autodiff/evaluator";
import { evaluateNodes, reachable } from "../graph/evaluate";
import { type Graph, type Node, NONE } from "../graph/graph";
import { isKink, Op } from "../graph/operations";
import { formatNumber } from "../graph/print";
import type { Problem } from "../graph/problem";
import type { Solution } from "./outcome";
import { agree, BranchSearch, type Failure, type Rate } from "./sensitivity/branches";
import { ConeSolver } from "./sensitivity/cone";
import { type Dependence, Linearisation, withParameterAsVariable } from "./sensitivity/linearisation";

/** The derivative of an expression at the solution, in a parameter. */
export interface SensitivityReport {
  /** "one-sided": the two sides differ, or only one exists. "undefined": neither is known to exist. */
  readonly kind: "two-sided" | "one-sided" | "undefined";
  /** NaN unless it is two-sided. */
  readonly value: number;
  /** The derivative for values of the parameter just below its own, or NaN. */
  readonly left: number;
  /** The derivative for values just above, or NaN. */
  readonly right: number;
  readonly message: string;
}

/** An abs, min or max of the expression is at its kink when its two choices are this near. */
const TIE = 1e-8;

const REASONS: Readonly<Record<Failure, string>> = {
  infeasible: "no solution stays near this one",
  jump: "the solution jumps",
  "not-unique": "the expression's value is not unique, at least to second order",
  "not-differentiable": "a function has no finite derivative at the solution",
  unsettled: "the solution is too degenerate to tell",
};

interface Side {
  /** Per unit of distance that the parameter moves, so on the left it is minus the derivative. */
  readonly rate: Rate | Failure;
  /** The constraint, pair or kink at which the solution changes its course. */
  readonly culprit?: string;
}

/**
 * Derivatives of a verified solution of a smooth problem in its parameters. Nothing is computed until one
 * is asked for. Where the solution is not degenerate, all of them share one factorisation.
 */
export class Sensitivity {
  private prepared?: { readonly at: Linearisation; readonly cone: ConeSolver };
  private latest?: { readonly parameter: number; readonly dependence: Dependence };

  constructor(
    private readonly problem: Problem,
    private readonly solution: Solution,
    private readonly parameters: Float64Array,
  ) {}

  /** `graph` is any graph over the problem's variables and parameters. It may hold kinks. */
  of(graph: Graph, node: Node, parameter: number): SensitivityReport {
    const [below, above] = ([-1, 1] as const).map((side) => this.follow(graph, node, parameter, side));
    return report(this.problem.parameters[parameter]?.name ?? "the parameter", below, above);
  }

  /** Settles each kink at which the expression stands, from the inside out, and then takes its rate. */
  private follow(source: Graph, root: Node, parameter: number, side: 1 | -1): Side {
    const n = this.problem.variables.length;
    const graph = withParameterAsVariable(source, parameter, n);
    const point = new Float64Array(n + 1);
    point.set(this.solution.x);
    point[n] = this.parameters[parameter];
    const order = reachable(graph, [root]);
    const values = evaluateNodes(graph, order, point, this.parameters);
    let kink: string | undefined;
    for (const node of order) {
      const [op, a, b] = [graph.op[node] as Op, graph.left[node], graph.right[node]];
      if (!isKink(op)) continue;
      if (Math.abs(values[a] - (b === NONE ? 0 : values[b])) > TIE * (1 + Math.abs(values[a]))) continue;
      const gap = this.rateOf(graph, b === NONE ? a : graph.apply(Op.Sub, a, b), point, parameter, side);
      if (typeof gap.rate === "string") return gap;
      const takesFirst = gap.rate.value >= 0 === (op !== Op.Min);
      // The copy is ours to change, and max(u, u) is u.
      if (takesFirst || b !== NONE) graph.left[node] = graph.right[node] = takesFirst ? a : b;
      graph.op[node] = takesFirst || b !== NONE ? Op.Max : Op.Neg;
      kink = "a kink of the expression";
    }
    const { rate, culprit } = this.rateOf(graph, root, point, parameter, side);
    return { rate, culprit: culprit ?? kink };
  }

  private rateOf(graph: Graph, node: Node, point: Float64Array, parameter: number, side: 1 | -1): Side {
    const { at, cone } = this.prepare();
    const gradient = new Float64Array(point.length);
    const none = new Float64Array(0);
    const evaluator = createEvaluator(graph, point.length, node, []);
    evaluator.setParameters(this.parameters);
    const value = evaluator.values(point, none);
    evaluator.derivatives(gradient, none);
    const direct = side * gradient[at.n];
    const g = at.columnScale.map((scale, j) => scale * gradient[j]);

    if (this.latest?.parameter !== parameter)
      this.latest = { parameter, dependence: at.dependenceOn(parameter) };
    const { dependence } = this.latest;
    const needed = [
      gradient,
      at.jacobian,
      dependence.constraints,
      dependence.lagrangian(at.multipliers).subarray(0, at.n),
    ];
    if (!Number.isFinite(value) || !needed.every((numbers) => numbers.every(Number.isFinite))) {
      return { rate: "not-differentiable" };
    }
    const search = new BranchSearch(at, cone, dependence, side, g);
    const rate = search.run();
    return {
      rate:
        typeof rate === "string" ? rate : { value: rate.value + direct, size: rate.size + Math.abs(direct) },
      culprit: search.culprit === undefined ? undefined : at.constraints[search.culprit].name,
    };
  }

  private prepare(): { readonly at: Linearisation; readonly cone: ConeSolver } {
    if (this.prepared) return this.prepared;
    const at = new Linearisation(this.problem, this.solution, this.parameters);
    return (this.prepared = { at, cone: new ConeSolver(at) });
  }
}

function report(name: string, below: Side, above: Side): SensitivityReport {
  const left = typeof below.rate === "string" ? NaN : 0 - below.rate.value;
  const right = typeof above.rate === "string" ? NaN : above.rate.value + 0;
  if (typeof below.rate !== "string" && typeof above.rate !== "string") {
    if (agree({ ...below.rate, value: left }, above.rate)) {
      const message = `The derivative in ${name} is ${shown(right)}.`;
      return { kind: "two-sided", value: right, left: right, right, message };
    }
  }
  const kind = Number.isNaN(left) && Number.isNaN(right) ? "undefined" : "one-sided";
  const describe = ({ rate }: Side, value: number): string =>
    typeof rate === "string" ? REASONS[rate] : `it is ${shown(value)}`;
  const sides =
    below.rate === above.rate
      ? describe(above, right)
      : `as ${name} falls ${describe(below, left)}, and as it rises ${describe(above, right)}`;
  const culprit = above.culprit ?? below.culprit;
  const opening =
    kind === "undefined" ? `No derivative in ${name} can be given` : `The derivative in ${name} is one-sided`;
  const message = `${opening}${kind === "one-sided" && culprit ? ` because of ${culprit}` : ""}: ${sides}.`;
  return { kind, value: NaN, left, right, message };
}

function shown(value: number): string {
  return formatNumber(Number(value.toPrecision(6)));
}
