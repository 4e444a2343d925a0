import type { Node } from "../../core/graph";
import { checkHeap, ENTRY_BYTES, entriesOf } from "../../core/heap";
import { countWrittenUses, operandsOf } from "../../core/operands";
import { definitionOf, isOperator, Op, OPERATIONS } from "../../core/operations";
import {
  allRootsOf,
  boundNodesOf,
  hasParameterBound,
  isIntegerFollower,
  type Objective,
  type Problem,
  type Row,
} from "../../core/problem";
import {
  FORMAT,
  type JsonBounded,
  type JsonNode,
  type JsonNumber,
  type JsonObjective,
  type ModelJson,
} from "./format";

/** The small array that a node becomes. */
const NODE_BYTES = 80;

/** Plain data for `JSON.stringify`. It holds only the nodes that the problem uses. */
export function problemToJson(problem: Problem): ModelJson {
  const { op, left, size } = problem.graph;
  const uses = countWrittenUses(problem.graph, allRoots(problem));
  const order = uses.map((_, node) => node).filter((node) => uses[node] > 0);
  checkHeap(NODE_BYTES * order.length + 2 * ENTRY_BYTES * entriesOf(problem), "Saving the model");
  const renumbered = new Int32Array(size);
  order.forEach((node, position) => (renumbered[node] = position));

  const nodeOf = (node: Node): JsonNode => {
    const kind = op[node] as Op;
    if (kind === Op.Constant) return ["constant", encode(problem.graph.number(node))];
    if (!isOperator(kind)) return [kind === Op.Variable ? "variable" : "parameter", left[node]];
    return [OPERATIONS[kind].name, ...operandsOf(problem.graph, node).map((operand) => renumbered[operand])];
  };
  const objectiveOf = (objective: Objective | undefined): { objective: JsonObjective } | undefined =>
    objective && { objective: { sense: objective.sense, node: renumbered[objective.node] } };

  return {
    format: FORMAT,
    version: versionFor(problem, order),
    variables: problem.variables.map((variable) => ({
      ...bounded(variable),
      ...(variable.lowerNode !== undefined && { lowerNode: renumbered[variable.lowerNode] }),
      ...(variable.upperNode !== undefined && { upperNode: renumbered[variable.upperNode] }),
      ...(variable.start !== undefined && { start: encode(variable.start) }),
      ...(variable.nominal !== undefined && { nominal: variable.nominal }),
      ...(variable.integer && { integer: true }),
      ...(variable.definition !== undefined && { definition: renumbered[variable.definition] }),
    })),
    parameters: problem.parameters.map(({ name, value }) => ({ name, value: encode(value) })),
    nodes: Array.from(order, nodeOf),
    ...objectiveOf(problem.objective),
    constraints: problem.rows.map((row) => ({ ...bounded(row), node: renumbered[row.node] })),
    pairs: problem.pairs.map((pair) => ({
      ...bounded(pair),
      body: renumbered[pair.body],
      partner: renumbered[pair.partner],
      ...(pair.mixed && { mixed: true }),
    })),
    players: problem.players.map(({ name, variables, objective, field, leader }) => ({
      name,
      ...(leader && { leader }),
      variables: [...variables],
      ...objectiveOf(objective),
      ...(field && { field: field.map((node) => renumbered[node]) }),
    })),
    playerConstraints: problem.playerRows.map((row) => ({
      ...bounded(row),
      node: renumbered[row.node],
      players: [...row.players],
      duals: [...row.duals],
    })),
  };
}

/** The oldest version that can hold the problem, so that an older release opens all that it could solve. */
function versionFor({ graph, variables, players, rows, playerRows }: Problem, nodes: Int32Array): number {
  if (rows.concat(playerRows).some(({ range }) => range !== undefined)) return 3;
  if (players.some((player) => isIntegerFollower(variables, player))) return 3;
  if (variables.some(({ nominal }) => nominal !== undefined)) return 3;
  const isNewer =
    variables.some((variable) => variable.integer || hasParameterBound(variable)) ||
    players.some(({ leader }) => leader) ||
    nodes.some((node) => graph.op[node] === Op.Erf);
  return nodes.reduce(
    (most, node) => Math.max(most, definitionOf(graph.op[node])?.since ?? 1),
    isNewer ? 2 : 1,
  );
}

function allRoots(problem: Problem): Node[] {
  const roots = allRootsOf(problem).concat(boundNodesOf(problem));
  for (const { definition } of problem.variables) if (definition !== undefined) roots.push(definition);
  return roots;
}

function bounded({ name, lower, upper, range }: Omit<Row, "node">): JsonBounded {
  const json: JsonBounded = { name, ...(range !== undefined && { range }) };
  if (lower !== -Infinity) json.lower = encode(lower);
  if (upper !== Infinity) json.upper = encode(upper);
  return json;
}

function encode(value: number): JsonNumber {
  if (Object.is(value, -0)) return "-0";
  return value === Infinity ? "Infinity" : value === -Infinity ? "-Infinity" : value;
}
