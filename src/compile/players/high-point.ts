import { withGiven } from "./given";
import { variablesUnder } from "../../core/evaluate";
import type { Node } from "../../core/graph";
import { Op } from "../../core/operations";
import {
  allRootsOf,
  isIntegerFollower,
  whyNoDual,
  type PlayerData,
  type PlayerRow,
  type Problem,
  type Row,
} from "../../core/problem";
import { Degree, Splitter } from "../../core/splitter";
import { ModelError } from "../../errors";

/** Where an integer follower's problem stands in the high-point problem. */
export interface FollowerRows {
  readonly name: string;
  readonly variables: readonly number[];
  readonly rows: readonly number[];
  /** A row without bounds that holds its cost. */
  readonly costRow: number;
  /** The variables of others that enter those rows, and that cost. */
  readonly inRows: readonly number[];
  readonly inCost: readonly number[];
}

/** A model in which the leader also chooses for the integer followers. Its variables keep their places. */
export interface HighPoint {
  readonly problem: Problem;
  readonly followers: readonly FollowerRows[];
  /** The variables for those followers' multipliers, which do not exist. They are fixed at 0. */
  readonly multipliers: readonly number[];
}

/** Throws a ModelError for a model in which these followers' optimality cannot be stated by their replies. */
export function highPointOf(model: Problem): HighPoint {
  const { players, playerRows } = model;
  const graph = model.graph.view();
  const rows: Row[] = [...model.rows];
  const isWhole = players.map((player) => isIntegerFollower(model.variables, player));
  const rowsByPlayer = players.map((): PlayerRow[] => []);
  for (const row of playerRows) for (const p of row.players) rowsByPlayer[p].push(row);
  checkModel(model, isWhole, rowsByPlayer);

  const followers = players.flatMap(({ name, variables, objective }, p): FollowerRows[] => {
    if (!isWhole[p] || !objective) return [];
    const own = new Set(variables);
    const others = (nodes: Node[]): number[] => variablesUnder(model.graph, nodes).filter((j) => !own.has(j));
    const places = rowsByPlayer[p].map(
      ({ name, node, lower, upper }) => rows.push({ name, node, lower, upper }) - 1,
    );
    const node = objective.sense === "maximize" ? graph.apply(Op.Neg, objective.node) : objective.node;
    const costRow =
      rows.push({ name: `the objective of ${name}`, node, lower: -Infinity, upper: Infinity }) - 1;
    const [inRows, inCost] = [others(rowsByPlayer[p].map((row) => row.node)), others([objective.node])];
    return [{ name, variables, rows: places, costRow, inRows, inCost }];
  });
  const multipliers = new Set(playerRows.flatMap((row) => (isWhole[row.players[0]] ? row.duals : [])));
  const kept = [...players.keys()].filter((p) => !isWhole[p]);
  const problem: Problem = {
    ...model,
    graph,
    variables: model.variables.map((data, j) =>
      multipliers.has(j) ? { name: data.name, lower: 0, upper: 0 } : data,
    ),
    rows,
    players: kept.map((p) => players[p]),
    playerRows: playerRows
      .filter((row) => !isWhole[row.players[0]])
      .map((row) => ({ ...row, players: row.players.map((p) => kept.indexOf(p)) })),
  };
  return { problem, followers, multipliers: [...multipliers] };
}

function checkModel(model: Problem, isWhole: readonly boolean[], rowsByPlayer: readonly PlayerRow[][]): void {
  const { graph, players, variables } = model;
  const ownerOf = new Map(
    players.flatMap((player, p) => (isWhole[p] ? player.variables.map((j) => [j, player]) : [])),
  );
  const first = players[isWhole.indexOf(true)].name;
  const used = new Set(variablesUnder(graph, allRootsOf(model)));
  players.forEach((player, p) => {
    const { name, objective, field, leader } = player;
    if (leader)
      throw new ModelError(
        `The integer follower "${first}" can have only the model as its leader: give the variables and the objective of "${name}" to the model.`,
      );
    const rows = rowsByPlayer[p];
    const costs = objective ? [objective.node] : [];
    for (const j of variablesUnder(graph, [...rows.map(({ node }) => node), ...costs, ...(field ?? [])])) {
      const owner = ownerOf.get(j);
      if (owner && owner !== player)
        throw new ModelError(
          `"${owner.name}" has integer choices, so the problem of "${name}" cannot depend on ${variables[j].name}: among such rivals an equilibrium need not exist, and no optimality conditions describe one.`,
        );
    }
    for (const row of isWhole[p] ? rows : []) {
      if (row.players.length > 1)
        throw new ModelError(`"${name}" has integer choices, so it cannot share ${row.name} with a rival.`);
      if (row.duals.some((j) => used.has(j))) throw new ModelError(whyNoDual(row.name, name));
    }
    const parts = rows.map(({ name, node }): [string, Node] => [name, node]);
    if (isWhole[p]) parts.push(...costs.map((node): [string, Node] => ["its objective", node]));
    const curved = firstNonlinear(model, player, parts);
    if (curved)
      throw new ModelError(
        isWhole[p]
          ? `"${name}" has integer choices, so its problem must be linear in its own variables, and ${curved} is not.`
          : `Beside the integer follower "${first}", the constraints of "${name}" must be linear in its own variables, and ${curved} is not.`,
      );
  });
}

/** The name of the first part that is not linear in the player's variables, with all others taken as given. */
function firstNonlinear(
  model: Problem,
  { variables }: PlayerData,
  parts: [string, Node][],
): string | undefined {
  const own = new Set(variables);
  const nodes = parts.map(([, node]) => node);
  const given = variablesUnder(model.graph, nodes).filter((j) => !own.has(j));
  const { graph, parameters } = withGiven(model, given);
  const { degree } = new Splitter(
    graph,
    nodes,
    new Float64Array(model.variables.length),
    new Float64Array(parameters.length),
  );
  return parts.find(([, node]) => degree[node] === Degree.Nonlinear)?.[0];
}
