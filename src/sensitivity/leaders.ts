import { Graph, type Node } from "../core/graph";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import { ModelError } from "../errors";
import { noDerivative, report, type SensitivityReport } from "./report";
import type { Expressions, Sensitivity } from "./sensitivity";
import { CONSISTENT, SLACK } from "./settings";
import { Subgraph } from "./subgraph";

/** One leader's bilevel problem at the equilibrium. Variables are numbered as in the model. */
export interface LeaderSensitivity {
  readonly name: string;
  readonly sensitivity: Sensitivity;
  readonly choices: readonly number[];
  /** The variables that are further parameters of its problem, after the model's. */
  readonly given: readonly number[];
  /** The variables that report the multipliers of its own rows, which follow the model's. */
  readonly duals: readonly number[];
}

/** A gradient in the parameters that were asked for, and in the leaders' choices. */
interface Partials {
  readonly byParameter: Float64Array;
  readonly byChoice: Float64Array;
}

/**
 * Derivatives of an equilibrium of leaders. Their choices z are a fixed point of the best responses, z = R(z, p), so the
 * gradient of a loss ℓ(z, p) is ℓ_p + R_pᵀμ with (I − R_z)ᵀμ = ℓ_z. It takes an adjoint solve for each choice.
 */
export class LeadersSensitivity {
  /** The place among the choices of each variable that is one, where several leaders react to each other. */
  private readonly places = new Map<number, number>();
  /** The leader whose problem settles a variable. The followers' are read from the first one's. */
  private readonly owners = new Map<number, LeaderSensitivity>();
  private readonly sizes: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly solution: Solution,
    private readonly parameters: Float64Array,
    private readonly responses: readonly LeaderSensitivity[],
  ) {
    for (const response of responses) {
      for (const j of [...response.choices, ...response.duals]) this.owners.set(j, response);
      if (responses.length > 1) for (const j of response.choices) this.places.set(j, this.places.size);
    }
    this.sizes = solution.x.map((_, j) => this.ownerOf(j).sensitivity.sizes[j]);
  }

  /** One-sided derivatives are not told apart: at any kink the report is "undefined". */
  report(expression: Expressions, parameter: number): SensitivityReport {
    const isSmooth = this.responses.every(({ sensitivity }) => sensitivity.isStrictlyComplementary);
    let value = NaN;
    try {
      if (isSmooth && this.evaluate(expression).ties.length === 0)
        [value] = this.gradient(expression, [1], [parameter]);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      return { kind: "undefined", value, left: value, right: value, message: error.message };
    }
    const [below, above] = [-value, value].map((rate) => ({
      rate: Number.isNaN(rate) ? ("unsettled" as const) : { value: rate, size: 0 },
    }));
    return report(this.problem.parameters[parameter].name, below, above);
  }

  gradient(loss: Expressions, weights: ArrayLike<number>, parameters: readonly number[]): Float64Array {
    if (parameters.length === 0) return new Float64Array(0);
    const names = (): string[] => parameters.map((k) => this.problem.parameters[k].name);
    const subgraph = this.evaluate(loss);
    const slopes = subgraph.slopes(subgraph.seedRoots(weights));
    if (!slopes) throw noDerivative(names(), "not-differentiable");
    const kinked = this.responses.find(({ sensitivity }) => !sensitivity.isStrictlyComplementary);
    if (kinked && this.places.size > 0)
      throw noDerivative(names(), "unsettled", `the problem of ${kinked.name}`);

    const { byParameter, byChoice } = this.partials(slopes.variables, slopes.values, parameters);
    const choices = [...this.places.keys()];
    const reactions = choices.map((j) => this.partials([j], [1], parameters));
    // Row r is the equation of choice r, and all choices are measured in their sizes.
    const size = (place: number): number => this.sizes[choices[place]];
    const scaled = solveDense(
      choices.map((_, r) => [
        ...reactions.map((reaction, c) => Number(r === c) - (reaction.byChoice[r] * size(r)) / size(c)),
        byChoice[r] * size(r),
      ]),
    );
    if (!scaled) throw noDerivative(names(), "not-unique");
    const direct = subgraph.addByParameter(slopes.adjoints, new Float64Array(this.parameters.length));
    const gradient = byParameter.map((entry, k) =>
      reactions.reduce(
        (sum, each, c) => sum + (each.byParameter[k] * scaled[c]) / size(c),
        entry + direct[parameters[k]],
      ),
    );
    const infinite = gradient.findIndex((entry) => !Number.isFinite(entry));
    if (infinite >= 0) throw noDerivative([names()[infinite]], "not-differentiable");
    return gradient;
  }

  /** The gradient of a weighted sum of variables, each as its owner sets it while the other leaders stand still. */
  private partials(
    variables: ArrayLike<number>,
    weights: ArrayLike<number>,
    parameters: readonly number[],
  ): Partials {
    const { problem, places } = this;
    const [byParameter, byChoice] = [new Float64Array(parameters.length), new Float64Array(places.size)];
    for (const response of this.responses) {
      const { sensitivity, given, duals } = response;
      const [graph, roots, own] = [new Graph(), [] as Node[], [] as number[]];
      Array.from(variables).forEach((j, e) => {
        if (j >= problem.variables.length || this.ownerOf(j) !== response) return;
        roots.push(
          duals.includes(j) ? graph.dual(problem.rows.length + duals.indexOf(j)) : graph.variable(j),
        );
        own.push(weights[e]);
      });
      if (roots.length === 0) continue;
      const rivals = [...given.keys()].filter((k) => places.has(given[k]));
      const asked = [...parameters, ...rivals.map((k) => problem.parameters.length + k)];
      const found = sensitivity.gradient({ graph, roots, rowOf: (row) => row }, own, asked);
      parameters.forEach((_, k) => (byParameter[k] += found[k]));
      rivals.forEach((k, r) => (byChoice[places.get(given[k])!] += found[parameters.length + r]));
    }
    return { byParameter, byChoice };
  }

  private evaluate({ graph, roots, rowOf }: Expressions): Subgraph {
    const { x, rowDuals } = this.solution;
    const subgraph = new Subgraph(
      graph,
      roots,
      undefined,
      (dual) => this.problem.variables.length + rowOf!(dual),
    );
    const point = Float64Array.from([...x.subarray(0, this.problem.variables.length), ...rowDuals]);
    return subgraph.moveTo(point, this.parameters, this.sizes, SLACK.most);
  }

  private ownerOf(variable: number): LeaderSensitivity {
    return this.owners.get(variable) ?? this.responses[0];
  }
}

/** Gauss-Jordan elimination with partial pivoting. Each row ends with its right-hand side. Undefined if singular. */
function solveDense(rows: number[][]): number[] | undefined {
  for (let k = 0; k < rows.length; k++) {
    const best = rows.reduce((at, row, i) => (i > k && Math.abs(row[k]) > Math.abs(rows[at][k]) ? i : at), k);
    const pivot = rows[best][k];
    if (!(Math.abs(pivot) > CONSISTENT)) return undefined;
    const top = rows[best].map((entry) => entry / pivot);
    rows[best] = rows[k];
    rows = rows.map((row, i) => (i === k ? top : row.map((entry, j) => entry - row[k] * top[j])));
  }
  return rows.map((row) => row[rows.length]);
}
