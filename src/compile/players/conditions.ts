import { Differentiator } from "../../autodiff/symbolic";
import { polarForm } from "../../core/functions/norm";
import { type Graph, type Node, NONE } from "../../core/graph";
import { Op } from "../../core/operations";
import type { Pair, PlayerRow, Problem, Row, VariableData } from "../../core/problem";
import { ModelError } from "../../errors";
import { loweringOf } from "../substitution";
import { coreOf, withSameSign } from "./core";
import { loggedVariables, positiveNodes, withoutPositiveFactors } from "./factors";
import { copyNodes, shifted, signed } from "./graph";
import { checkLeaders, hasLeaders } from "./leaders";
import { type OwnProblem, ownProblems } from "./own";
import { withoutKinks } from "./subgradient";
import type { Match } from "./matching";
import { PLAYERS } from "./settings";

/** A player's own problem, with the nodes of the rewritten model that state its conditions. */
export interface PlayerConditions extends OwnProblem {
  /** −1 for a player that maximises, whose cost is the negative of its objective, and otherwise 1. */
  readonly sign: number;
  /** In the player's own graph: the function whose conditions were derived. It has the cost's minimisers. */
  readonly core: Node;
  /** In the player's own graph: d(cost)/d(core), unless that is 1. */
  readonly slope?: Node;
  /** For each of `rows`, d(least core)/d(right-hand side): a variable, or the negative of one. */
  readonly multipliers: readonly Node[];
  /** For each variable, the derivative of core − Σ multiplier · row. */
  readonly gradient: readonly Node[];
  /** For each of its kinks, the pair whose partner is the weight of the kink's first side. */
  readonly kinks: readonly Pair[];
  /** The variables of the polar forms of its norms. Each has a definition. */
  readonly polar: readonly number[];
}

export interface Conditions {
  /** The model without players. Variables, rows and pairs were only appended, so the old indices hold. */
  readonly problem: Problem;
  readonly players: readonly PlayerConditions[];
  /** What the players leave to their leader: the variables that are not theirs, and how many rows and pairs are the model's own. */
  readonly leaderVariables: readonly number[];
  readonly leaderRows: number;
  readonly leaderPairs: number;
  /** Rows that do nothing but give a value to a free dual variable, each with that variable. */
  readonly dualRows: ReadonlyMap<number, number>;
  /** The equalities among the players' conditions, by row, each with the free variable that it settles. */
  readonly matches: ReadonlyMap<number, Match>;
}

/** Replaces each player by its Karush-Kuhn-Tucker conditions. */
export function playerConditions(problem: Problem): Conditions {
  if (problem.players.length === 0)
    return {
      problem,
      players: [],
      leaderVariables: [],
      leaderRows: problem.rows.length,
      leaderPairs: problem.pairs.length,
      dualRows: new Map(),
      matches: new Map(),
    };
  checkPlayers(problem);
  if (hasLeaders(problem))
    throw new ModelError(
      "A model with leaders is one problem for each of them, and cannot be written as a single one.",
    );
  for (const { name, variables } of problem.players) {
    const whole = variables.map((j) => problem.variables[j]).find(({ integer }) => integer);
    if (whole)
      throw new ModelError(
        `The problem of "${name}" cannot be written as optimality conditions, which hold for continuous choices only: ${whole.name} is integer.`,
      );
  }
  return new Rewrite(problem).run();
}

export function checkPlayers(problem: Problem): void {
  const owners = new Map<number, string>();
  for (const { name, variables, objective, field } of problem.players) {
    if (!objective && !field) {
      throw new ModelError(`Player "${name}" has no objective: call its minimize or maximize.`);
    }
    if (variables.length === 0) {
      throw new ModelError(`Player "${name}" has no variable to choose: make one with its var or vars.`);
    }
    for (const j of variables) {
      const other = owners.get(j);
      if (other !== undefined) {
        const variable = problem.variables[j].name;
        throw new ModelError(`Variable "${variable}" is owned twice, by "${other}" and by "${name}".`);
      }
      owners.set(j, name);
    }
  }
  checkLeaders(problem);
}

/** The gradient of a player's Lagrangian, in the model's graph. */
interface PlayerGradient {
  readonly gradient: Node[];
  /** Nodes with the same signs, from which positive factors were divided out. */
  readonly bodies: Node[];
  /** By the player's variable, the variable that stands for its logarithm in those. */
  readonly logarithms: ReadonlyMap<number, Node>;
}

class Rewrite {
  private readonly graph: Graph;
  private readonly variables: VariableData[];
  private readonly rows: Row[];
  private readonly pairs: Pair[];
  private readonly dualRows = new Map<number, number>();
  private readonly matches = new Map<number, Match>();
  /** The multiplier behind each dual variable that some player's conditions use. */
  private readonly multiplierOf = new Map<number, Node>();
  private readonly stated = new Set<number>();
  private readonly positive: Uint8Array;

  constructor(private readonly model: Problem) {
    this.graph = model.graph.view();
    this.positive = positiveNodes(model.graph);
    this.variables = [...model.variables];
    this.rows = [...model.rows];
    this.pairs = [...model.pairs];
  }

  run(): Conditions {
    const { model, graph, variables, rows, pairs, dualRows, matches } = this;
    const duals = this.dualsByPlayer();
    const players = ownProblems(model, graph).map((own, p) => this.addPlayer(own, p, duals[p]));
    model.playerRows.forEach((row, i) => {
      // A row that no player's variable enters only restricts the others, and its multiplier is zero.
      if (!this.stated.has(i))
        rows.push({ name: row.name, node: row.node, lower: row.lower, upper: row.upper });
      for (const j of row.duals) {
        if (!this.multiplierOf.has(j)) variables[j] = { name: variables[j].name, lower: 0, upper: 0 };
      }
    });
    const problem = { ...model, graph, variables, rows, pairs, players: [], playerRows: [] };
    const taken = new Set([
      ...players.flatMap((player) => player.variables),
      ...model.playerRows.flatMap((row) => row.duals),
    ]);
    const leaderVariables = [...model.variables.keys()].filter((j) => !taken.has(j));
    return {
      problem,
      players,
      leaderVariables,
      leaderRows: model.rows.length,
      leaderPairs: model.pairs.length,
      dualRows,
      matches,
    };
  }

  /** For each player, its dual variable in each of its rows. */
  private dualsByPlayer(): Map<number, number>[] {
    const duals = this.model.players.map(() => new Map<number, number>());
    this.model.playerRows.forEach((row, i) =>
      row.players.forEach((p, k) => duals[p].set(i, row.duals[isCommon(row) ? 0 : k])),
    );
    return duals;
  }

  private addPlayer(own: OwnProblem, p: number, duals: ReadonlyMap<number, number>): PlayerConditions {
    const { model, graph } = this;
    // A common multiplier ties the scales of several objectives together.
    const mayRescale = !own.rows.some((row) => isCommon(model.playerRows[row.index]));
    const core = coreOf(own.graph, own.cost, mayRescale, own.rows.length > 0);
    const slope =
      core.slope === undefined || own.rows.length === 0
        ? undefined
        : copyNodes(own.graph, [core.slope], graph, this.known(own, own.graph, own.origin))[0];
    const multipliers = own.rows.map(({ index }) => {
      const row = model.playerRows[index];
      const dual = duals.get(index) as number;
      const sign = model.players[isCommon(row) ? row.players[0] : p].objective?.sense === "maximize" ? -1 : 1;
      return this.multiplierOf.get(dual) ?? this.addMultiplier(index, dual, sign, slope);
    });
    const [before, first] = [this.pairs.length, this.variables.length];
    const { gradient, bodies, logarithms } = this.lagrangianGradient(own, core.node, multipliers);
    const kinks = this.pairs.slice(before).filter(({ upper }) => upper < Infinity);
    const polar = this.variables
      .slice(first)
      .flatMap(({ definition }, k) => (definition === undefined ? [] : first + k));
    own.variables.forEach((j, k) => {
      const { name: variable, lower, upper } = model.variables[j];
      const name = `optimality of ${variable} for ${own.name}`;
      const body = withSameSign(graph, bodies[k]);
      const partner = logarithms.get(k);
      if (partner !== undefined)
        this.pairs.push({ name, body, partner, lower: Math.log(PLAYERS.leastShare), upper: Math.log(upper) });
      else if (lower === -Infinity && upper === Infinity)
        this.addEquality({ name, node: body, lower: 0, upper: 0 }, j, 1);
      else if (lower < upper) this.pairs.push({ name, body, partner: graph.variable(j), lower, upper });
    });
    const sign = model.players[p].objective?.sense === "maximize" ? -1 : 1;
    return { ...own, sign, core: core.node, slope: core.slope, multipliers, gradient, kinks, polar };
  }

  /** States a row with its multiplier, and returns the multiplier as a minimising player has it. */
  private addMultiplier(index: number, dual: number, sign: number, slope: Node | undefined): Node {
    const { graph } = this;
    const { name, node, lower, upper } = this.model.playerRows[index];
    let variable = graph.variable(dual);
    if (slope !== undefined) {
      const scaled = this.addVariable({ name: `multiplier of ${name}`, lower: -Infinity, upper: Infinity });
      const difference = graph.apply(Op.Sub, variable, graph.apply(Op.Mul, slope, scaled));
      this.dualRows.set(this.rows.length, dual);
      this.rows.push({ name: `dual of ${name}`, node: difference, lower: 0, upper: 0 });
      variable = scaled;
    }
    const multiplier = signed(graph, variable, sign);
    if (lower === upper) {
      if (!this.stated.has(index)) this.addEquality({ name, node, lower, upper }, graph.left[variable], sign);
    } else if (Number.isFinite(lower) !== Number.isFinite(upper)) {
      const isLower = Number.isFinite(lower);
      const body = signed(graph, shifted(graph, node, isLower ? lower : upper), sign);
      const bounds = isLower === sign > 0 ? { lower: 0, upper: Infinity } : { lower: -Infinity, upper: 0 };
      this.pairs.push({ name, body, partner: variable, ...bounds });
    } else if (Number.isFinite(lower)) {
      this.pairs.push({ name, body: multiplier, partner: node, lower, upper });
    } else {
      this.rows.push({ name, node: variable, lower: 0, upper: 0 });
    }
    this.stated.add(index);
    this.multiplierOf.set(dual, multiplier);
    return multiplier;
  }

  /** Differentiates in a copy of the player's small graph, and brings the result into the model's. */
  private lagrangianGradient(own: OwnProblem, core: Node, multipliers: readonly Node[]): PlayerGradient {
    const work = own.graph.clone();
    const origin = [...own.origin];
    let parameters = own.givens.length;
    const given = (node: Node): Node => {
      const parameter = work.parameter(parameters++);
      origin[parameter] = node;
      return parameter;
    };

    const roots = [core, ...own.rows.map((row) => row.node)];
    const [cost, ...rows] = withoutKinks(
      work,
      roots,
      origin,
      (kink) => given(this.addWeight(own, origin[kink] as Node)),
      (norm, terms) => {
        const operands = terms.map((term) => origin[term] ?? this.graph.constant(work.number(term)));
        const { length, direction } = this.addPolarForm(own, origin[norm] as Node, operands);
        return { length, direction: direction.map(given) };
      },
    );
    const lagrangian = rows.reduce(
      (total, row, i) => work.apply(Op.Sub, total, work.apply(Op.Mul, given(multipliers[i]), row)),
      cost,
    );
    const gradient = new Differentiator(work).gradient(lagrangian, [...own.variables.keys()]);
    const logged = loggedVariables(work, gradient).filter((k) => {
      const { lower, upper } = this.model.variables[own.variables[k]];
      return lower === 0 && upper > 0;
    });
    const logarithms = new Map(logged.map((k) => [k, this.addLogarithm(own.variables[k])]));
    const inWork = new Map([...logarithms].map(([k, node]) => [k, given(node)]));
    const isPositive = (node: Node): boolean => this.positive[origin[node] ?? NONE] === 1;
    const bodies = withoutPositiveFactors(work, gradient, isPositive, inWork);
    const copies = copyNodes(work, [...gradient, ...bodies], this.graph, this.known(own, work, origin));
    return { gradient: copies.slice(0, gradient.length), bodies: copies.slice(gradient.length), logarithms };
  }

  /** The weight of a kink's first argument: at a bound where the kink is smooth, and free at the corner. */
  private addWeight(own: OwnProblem, kink: Node): Node {
    const { graph } = this;
    const op: Op = graph.op[kink];
    const [a, b] = [graph.left[kink], graph.right[kink]];
    const name = `slope of ${op === Op.Abs ? "abs" : op === Op.Min ? "min" : "max"} for ${own.name}`;
    const lower = op === Op.Abs ? -1 : 0;
    const partner = this.addVariable({ name, lower, upper: 1, start: (lower + 1) / 2 });
    const body =
      op === Op.Abs
        ? signed(graph, a, -1)
        : op === Op.Min
          ? graph.apply(Op.Sub, a, b)
          : graph.apply(Op.Sub, b, a);
    this.pairs.push({ name, body, partner, lower, upper: 1 });
    return partner;
  }

  /** The length and the direction of a norm's terms. The direction is its subgradient. */
  private addPolarForm(own: OwnProblem, node: Node, operands: readonly Node[]): ReturnType<typeof polarForm> {
    const { graph, variables, rows, pairs } = this;
    const first = rows.length;
    const lowering = loweringOf({ graph, variables, rows, pairs }, `norm for ${own.name}`, {
      node,
      operands,
    });
    const form = polarForm(lowering, operands);
    form.direction.forEach((d, i) => this.matches.set(first + i, { variable: graph.left[d], sign: 1 }));
    return form;
  }

  /**
   * A variable u for log x, where x ≥ 0 has an entropy. A logit share of e⁻⁸⁰ is too near zero to be resolved, and at
   * zero its condition is −∞. In u the condition is linear, and x = exp(u) holds to any absolute tolerance.
   */
  private addLogarithm(j: number): Node {
    const { graph } = this;
    const { name } = (this.variables[j] = { ...this.variables[j], lower: PLAYERS.leastShare });
    const x = graph.variable(j);
    const definition = graph.apply(Op.Log, x);
    const u = this.addVariable({
      name: `log ${name}`,
      lower: -Infinity,
      upper: Infinity,
      nominal: 1,
      definition,
    });
    this.rows.push({
      name: `log ${name}`,
      node: graph.apply(Op.Sub, x, graph.apply(Op.Exp, u)),
      lower: 0,
      upper: 0,
    });
    return u;
  }

  private addEquality(row: Row, variable: number, sign: number): void {
    this.matches.set(this.rows.push(row) - 1, { variable, sign });
  }

  private addVariable(variable: VariableData): Node {
    return this.graph.variable(this.variables.push(variable) - 1);
  }

  /** The model's node for a node of a player's graph, where there is one already. */
  private known(own: OwnProblem, local: Graph, origin: OwnProblem["origin"]): (node: Node) => Node {
    return (node: Node): Node => {
      const same = origin[node];
      if (same !== undefined) return same;
      if (local.op[node] === Op.Variable) return this.graph.variable(own.variables[local.left[node]]);
      return local.op[node] === Op.Parameter ? own.givens[local.left[node]] : NONE;
    };
  }
}

function isCommon(row: PlayerRow): boolean {
  return row.duals.length < row.players.length;
}
