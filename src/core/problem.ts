import { floats, ints } from "../wasm/storage";
import type { Graph, Node } from "./graph";
import { Op } from "./operations";

export interface VariableData {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  /** Further bounds, as nodes over parameters alone. Only a model as written has them: see `ParameterBounds`. */
  readonly lowerNode?: Node;
  readonly upperNode?: Node;
  /** Absent when the user gave none. It may lie outside the bounds. */
  readonly start?: number;
  /** Its typical size, above zero, if the user gave one. It replaces the guessed unit. */
  readonly nominal?: number;
  /** True if it takes whole values only. */
  readonly integer?: boolean;
  /** For a variable that a rewrite added: its value in terms of earlier variables, which gives its start. */
  readonly definition?: Node;
}

export interface ParameterData {
  readonly name: string;
  readonly value: number;
}

export type Sense = "minimize" | "maximize";

export interface Objective {
  readonly node: Node;
  readonly sense: Sense;
}

/** lower ≤ node ≤ upper. */
export interface Row {
  readonly name: string;
  readonly node: Node;
  readonly lower: number;
  readonly upper: number;
  /**
   * A range whose ends depend on parameters is two rows in succession, body − low ≥ 0 and body − high ≤ 0.
   * Both hold its name here. No solver reads it.
   */
  readonly range?: string;
}

/**
 * body ⊥ lower ≤ partner ≤ upper: the body is ≥ 0 where the partner is at `lower`, ≤ 0 where it is at
 * `upper`, and 0 between. 0 ≤ G ⊥ y ≥ 0 has the bounds 0 and Infinity. The partner is any expression.
 */
export interface Pair {
  readonly name: string;
  readonly body: Node;
  readonly partner: Node;
  readonly lower: number;
  readonly upper: number;
  /** In a model as written: the partner is a variable, and the bounds follow its own. */
  readonly mixed?: boolean;
  /** The sign of the inequality that the body was given as. It changes nothing, and is not saved. */
  readonly written?: "<=" | ">=";
}

/** Chooses its variables, within their bounds and its rows, with all other variables taken as given. */
export interface PlayerData {
  readonly name: string;
  readonly variables: readonly number[];
  readonly objective?: Objective;
  /** In place of an objective, the map of a variational inequality: one node for each variable. */
  readonly field?: readonly Node[];
  /** True if it anticipates the equilibrium of the other players that are no leaders. */
  readonly leader?: boolean;
}

/** A constraint in the problems of one or more players. */
export interface PlayerRow extends Row {
  readonly players: readonly number[];
  /**
   * The free variables that hold its multipliers: one for each player, or a single common one. Each is
   * d(optimal objective)/d(right-hand side) of its player; a common one has the first player's sign.
   */
  readonly duals: readonly number[];
}

/** A norm ‖u‖ in polar form: the rows t·dᵢ − uᵢ = 0, and the pair 1 − ‖d‖² ⊥ t. */
export interface Cone {
  readonly firstRow: number;
  readonly dimension: number;
  readonly pair: number;
  /** The variable t. Those of d follow it. */
  readonly length: number;
}

/** A model as plain data. Nothing changes a Problem once it is made; a rewrite clones the graph. */
export interface Problem {
  readonly graph: Graph;
  readonly variables: readonly VariableData[];
  readonly parameters: readonly ParameterData[];
  readonly objective?: Objective;
  readonly rows: readonly Row[];
  readonly pairs: readonly Pair[];
  readonly players: readonly PlayerData[];
  readonly playerRows: readonly PlayerRow[];
  /** Only a problem whose norms have been expanded has them. */
  readonly cones?: readonly Cone[];
}

/** What a Problem of variables and rows alone lacks. */
export const PLAIN = { parameters: [], pairs: [], players: [], playerRows: [] } as const;

/** The nodes of the objective, the rows and the pairs. The players' own nodes are not among them. */
export function rootsOf({ rows, pairs, objective }: Problem): Int32Array {
  const roots = ints(rows.length + 2 * pairs.length + (objective ? 1 : 0));
  for (let i = 0; i < rows.length; i++) roots[i] = rows[i].node;
  for (let p = 0, k = rows.length; p < pairs.length; p++) {
    roots[k++] = pairs[p].body;
    roots[k++] = pairs[p].partner;
  }
  if (objective) roots[roots.length - 1] = objective.node;
  return roots;
}

/** Those of `rootsOf`, and the nodes of the players and their rows. */
export function allRootsOf(problem: Problem): Node[] {
  const roots = Array.from(rootsOf(problem));
  for (const row of problem.playerRows) roots.push(row.node);
  for (const { objective, field } of problem.players) {
    if (objective) roots.push(objective.node);
    for (const node of field ?? []) roots.push(node);
  }
  return roots;
}

export function hasParameterBound({ lowerNode, upperNode }: VariableData): boolean {
  return lowerNode !== undefined || upperNode !== undefined;
}

export function boundNodesOf({ variables }: Problem): Node[] {
  return variables
    .filter(hasParameterBound)
    .flatMap(({ lowerNode, upperNode }) => [lowerNode, upperNode].filter((node) => node !== undefined));
}

/** The index of the variable that a node is, if it is one. */
export function variableIndex(graph: Graph, node: Node): number | undefined {
  return graph.op[node] === Op.Variable ? graph.left[node] : undefined;
}

/** The problem over `graph`, in which `image` stands for each of its nodes. */
export function withNodes(problem: Problem, graph: Graph, image: Int32Array): Problem {
  const moved = <T extends Row | Objective>(item: T): T =>
    image[item.node] === item.node ? item : { ...item, node: image[item.node] };
  return {
    ...problem,
    graph,
    objective: problem.objective && moved(problem.objective),
    rows: problem.rows.map(moved),
    pairs: problem.pairs.map((pair) => ({ ...pair, body: image[pair.body], partner: image[pair.partner] })),
    playerRows: problem.playerRows.map(moved),
    players: problem.players.map((player) => ({
      ...player,
      objective: player.objective && moved(player.objective),
      field: player.field?.map((node) => image[node]),
    })),
  };
}

export function withParameterValues(problem: Problem, values: ArrayLike<number>): Problem {
  return { ...problem, parameters: problem.parameters.map(({ name }, k) => ({ name, value: values[k] })) };
}

/** The factor that turns the objective into a cost, which is to be minimised. */
export function senseOf({ objective }: { readonly objective?: Objective }): 1 | -1 {
  return objective?.sense === "maximize" ? -1 : 1;
}

export function parameterValues({ parameters }: Pick<Problem, "parameters">): Float64Array {
  // Each solve calls this, and `Float64Array.from` takes several times as long.
  const values = new Float64Array(parameters.length);
  for (let k = 0; k < values.length; k++) values[k] = parameters[k].value;
  return values;
}

/** The variables' bounds by column, which a loop reads several times as fast. */
export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function boundsOf(variables: readonly VariableData[]): Bounds {
  const lower = floats(variables.length);
  const upper = floats(variables.length);
  for (let j = 0; j < variables.length; j++) {
    lower[j] = variables[j].lower;
    upper[j] = variables[j].upper;
  }
  return { lower, upper };
}

export function holdsInteger(lower: number, upper: number): boolean {
  return Math.ceil(lower) <= upper;
}

/** Such a player has no optimality conditions and no multipliers. */
export function isIntegerFollower(variables: readonly VariableData[], player: PlayerData): boolean {
  return !player.leader && player.variables.some((j) => variables[j].integer);
}

export function whyNoDual(subject: string, follower: string): string {
  return `There is no dual for ${subject}: "${follower}" has integer choices, so its optimum moves in jumps and has no multipliers.`;
}

/** Completes a sentence about an integer variable of a variational inequality. */
export function whyNotInteger(player: string): string {
  return `cannot be integer, because "${player}" is a variational inequality, whose set must be convex`;
}
