import type { Graph, Node } from "../core/graph";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import { formatNumber } from "../print/text";
import { agree, BranchSearch, type Failure, type Rate, rateAlong } from "./branches";
import { ConeSolver } from "./cone";
import { LocalExpression } from "./expression";
import { type Dependence, Linearisation } from "./linearisation";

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
  private latest?: { readonly parameter: number; readonly responses: readonly Response[] };

  constructor(
    private readonly problem: Problem,
    private readonly solution: Solution,
    private readonly parameters: Float64Array,
  ) {}

  /** `graph` is any graph over the problem's variables and parameters. It may hold kinks. */
  of(graph: Graph, node: Node, parameter: number): SensitivityReport {
    const [below, above] = this.responsesTo(parameter).map((response) =>
      response.follow(
        new LocalExpression(graph, node, this.solution.x, this.parameters, parameter, response.at),
      ),
    );
    return report(this.problem.parameters[parameter]?.name ?? "the parameter", below, above);
  }

  private responsesTo(parameter: number): readonly Response[] {
    if (!this.prepared) {
      const at = new Linearisation(this.problem, this.solution, this.parameters);
      this.prepared = { at, cone: new ConeSolver(at) };
    }
    if (this.latest?.parameter !== parameter) {
      const { at, cone } = this.prepared;
      const dependence = at.dependenceOn(parameter);
      const responses = ([-1, 1] as const).map((side) => new Response(at, cone, dependence, side));
      this.latest = { parameter, responses };
    }
    return this.latest.responses;
  }
}

/** How the solution answers one parameter's move to one side. */
class Response {
  private readonly isFinite: boolean;
  /** Set if the whole solution moves in just one way, so that no expression needs a search of its own. */
  private readonly only?: { readonly step: Float64Array; readonly reach: number; readonly culprit?: string };

  constructor(
    readonly at: Linearisation,
    private readonly cone: ConeSolver,
    private readonly dependence: Dependence,
    private readonly side: 1 | -1,
  ) {
    const needed = [
      at.jacobian,
      dependence.constraints,
      dependence.lagrangian(at.multipliers).subarray(0, at.n),
    ];
    this.isFinite = needed.every((numbers) => numbers.every(Number.isFinite));
    if (!this.isFinite) return;
    // Any freedom of the solution changes a sum with irregular weights.
    const probe = new BranchSearch(
      at,
      cone,
      dependence,
      side,
      at.columnScale.map((_, j) => 2 + Math.sin(j * j)),
    );
    const motion = probe.withoutBranching();
    if (motion) this.only = { step: motion.step, reach: motion.reach, culprit: this.culpritOf(probe) };
  }

  /** Settles each kink at which the expression stands, and then takes its rate. */
  follow(expression: LocalExpression): Side {
    for (const kink of expression.ties) {
      const gap = this.rateOf(expression, expression.gapOf(kink));
      if (typeof gap.rate === "string") return gap;
      expression.settle(kink, gap.rate.value >= 0);
    }
    const { rate, culprit } = this.rateOf(expression, expression.root);
    return {
      rate,
      culprit: culprit ?? (expression.ties.length > 0 ? "a kink of the expression" : undefined),
    };
  }

  private rateOf(expression: LocalExpression, node: Node): Side {
    const { variables } = expression;
    const gradient = expression.gradient(node);
    if (!gradient || !this.isFinite) return { rate: "not-differentiable" };
    const direct = this.side * gradient[variables.length];
    const { rate, culprit } = this.rateOfSum(
      variables,
      variables.map((j, k) => this.at.columnScale[j] * gradient[k]),
    );
    if (typeof rate === "string") return { rate, culprit };
    return { rate: { value: rate.value + direct, size: rate.size + Math.abs(direct) }, culprit };
  }

  private rateOfSum(variables: readonly number[], weights: readonly number[]): Side {
    const { only } = this;
    if (only)
      return {
        rate: rateAlong(
          weights,
          variables.map((j) => only.step[j]),
          only.reach,
        ),
        culprit: only.culprit,
      };
    const g = new Float64Array(this.at.n);
    variables.forEach((j, k) => (g[j] = weights[k]));
    const search = new BranchSearch(this.at, this.cone, this.dependence, this.side, g);
    return { rate: search.run(), culprit: this.culpritOf(search) };
  }

  private culpritOf({ culprit }: BranchSearch): string | undefined {
    return culprit === undefined ? undefined : this.at.constraints[culprit].name;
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
