import { variablesUnder } from "../../core/evaluate";
import { Graph, type Node, NONE } from "../../core/graph";
import { GraphBuilder } from "../../core/graph-builder";
import { definitionOf, Op, OPERATIONS, type Operator } from "../../core/operations";
import {
  hasParameterBound,
  holdsInteger,
  type Pair,
  type Objective,
  type PlayerData,
  type PlayerRow,
  type Problem,
  type Row,
  type VariableData,
  whyNotInteger,
} from "../../core/problem";
import { Cursor } from "./cursor";
import { FORMAT, VERSION } from "./format";
import { checkRanges } from "./ranges";

const OPERATORS: ReadonlyMap<unknown, Operator> = new Map(
  Object.entries(OPERATIONS).flatMap(([op, { name }]) => (name ? [[name, Number(op)]] : [])),
);

const BOUNDED = ["name", "lower", "upper"];
const SECTIONS = "variables parameters nodes objective constraints pairs players playerConstraints".split(
  " ",
);

/** Checks a parsed document completely. A ModelError gives the path of the first fault. */
export function problemFromJson(value: unknown): Problem {
  const root = new Cursor(value).object();
  root.at("format").oneOf([FORMAT]);
  const version = root.at("version");
  if (typeof version.value === "number" && version.value > VERSION)
    throw version.fault(`is ${version.value}, and this release reads up to ${VERSION}; upgrade orthant`);
  version.oneOf([1, 2, VERSION]);
  root.object(["format", "version", ...SECTIONS]);

  const section = <T>(key: string, read: (item: Cursor) => T): T[] =>
    root.at(key).optional((items) => items.list(read)) ?? [];
  const parameters = section("parameters", (item) => ({
    name: item.object(["name", "value"]).at("name").name(),
    value: item.at("value").finite(),
  }));
  const nodes = readGraph(root.at("nodes"), root.at("variables").array().length, parameters.length);
  const variables = section("variables", (item) => readVariable(item, nodes));
  const rowSection = <T extends Row>(key: string, read: (item: Cursor) => T): T[] =>
    checkRanges(section(key, read), root.at(key), nodes.graph);
  const roles = new Roles(variables);
  const players = section("players", (item) => readPlayer(item, nodes, roles));
  return {
    graph: nodes.graph,
    variables,
    parameters,
    objective: root.at("objective").optional((item) => readObjective(item, nodes)),
    rows: rowSection("constraints", (item) => readRow(item.object([...BOUNDED, "node", "range"]), nodes)),
    pairs: section("pairs", (item) => readPair(item, nodes, variables)),
    players,
    playerRows: rowSection("playerConstraints", (item) => readPlayerRow(item, nodes, players.length, roles)),
  };
}

/** The graph, and its node for each of the document's. A composite function takes several. */
interface ListedNodes {
  readonly graph: Graph;
  readonly listed: readonly Node[];
}

function readGraph(items: Cursor, variables: number, parameters: number): ListedNodes {
  const graph = new Graph();
  const build = new GraphBuilder(graph);
  const listed: Node[] = [];
  const read = (node: Cursor): Node => {
    const entries = node.array();
    const [kind] = entries;
    const op = OPERATORS.get(kind);
    if (op === undefined && kind !== "constant" && kind !== "variable" && kind !== "parameter")
      throw node.at(0).expected('"constant", "variable", "parameter" or the name of an operation');
    const argument = (position: number): Node =>
      listed[node.at(position).index(listed.length, "an earlier node")];
    if (op !== undefined && definitionOf(op)?.formula) {
      const operands = Array.from(entries.slice(1), (_, k) => argument(k + 1));
      const fault = definitionOf(op)!.check?.(build, operands);
      if (fault) throw node.fault(`is ${kind}, which ${fault}`);
      return build.call(op, operands);
    }
    const arity = op === undefined ? 1 : OPERATIONS[op].arity;
    if (entries.length !== arity + 1)
      throw node.fault(`must have ${arity + 1} entries for ${kind}, but has ${entries.length}`);
    if (op !== undefined) return graph.apply(op, argument(1), arity === 2 ? argument(2) : NONE);
    if (kind === "constant") return graph.constant(node.at(1).number());
    if (kind === "variable") return graph.variable(node.at(1).index(variables, "a variable"));
    return graph.parameter(node.at(1).index(parameters, "a parameter"));
  };
  items.list((node) => listed.push(read(node)));
  return { graph, listed };
}

function readNode(item: Cursor, { listed }: ListedNodes): Node {
  return listed[item.index(listed.length, "a node")];
}

function readBounded(item: Cursor): Omit<Row, "node"> {
  const name = item.at("name").name();
  const lower = item.at("lower").optional((bound) => bound.number()) ?? -Infinity;
  const upper = item.at("upper").optional((bound) => bound.number()) ?? Infinity;
  if (lower > upper || lower === Infinity || upper === -Infinity)
    throw item.fault(`(${name}) has the bounds ${lower} and ${upper}, and no number lies between them`);
  return { name, lower, upper };
}

function readVariable(item: Cursor, nodes: ListedNodes): VariableData {
  item.object([...BOUNDED, "lowerNode", "upperNode", "start", "nominal", "integer", "definition"]);
  const start = item.at("start").optional((value) => value.finite());
  const nominal = item.at("nominal").optional((value) => value.finite());
  if (nominal !== undefined && nominal <= 0) throw item.at("nominal").expected("a number above 0");
  const definition = item.at("definition").optional((node) => readNode(node, nodes));
  const bounded = readBounded(item);
  const [lowerNode, upperNode] = ["lowerNode", "upperNode"].map((key) =>
    item.at(key).optional((bound) => {
      const node = readNode(bound, nodes);
      if (variablesUnder(nodes.graph, [node]).length > 0)
        throw bound.fault("must be a node over parameters, but a variable occurs in it");
      return node;
    }),
  );
  const integer = item.at("integer").flag();
  if (integer && !holdsInteger(bounded.lower, bounded.upper))
    throw item.fault(`(${bounded.name}) is integer, but no whole number lies within its bounds`);
  return {
    ...bounded,
    ...(lowerNode !== undefined && { lowerNode }),
    ...(upperNode !== undefined && { upperNode }),
    ...(integer && { integer }),
    ...(start !== undefined && { start }),
    ...(nominal !== undefined && { nominal }),
    ...(definition !== undefined && { definition }),
  };
}

function readObjective(item: Cursor, nodes: ListedNodes): Objective {
  const sense = item.object(["sense", "node"]).at("sense").oneOf(["minimize", "maximize"]);
  return { node: readNode(item.at("node"), nodes), sense };
}

function readRow(item: Cursor, nodes: ListedNodes): Row {
  const range = item.at("range").optional((name) => name.name());
  return { ...readBounded(item), node: readNode(item.at("node"), nodes), ...(range && { range }) };
}

function readPair(item: Cursor, nodes: ListedNodes, variables: readonly VariableData[]): Pair {
  item.object([...BOUNDED, "body", "partner", "mixed"]);
  const body = readNode(item.at("body"), nodes);
  const partner = readNode(item.at("partner"), nodes);
  const pair = { ...readBounded(item), body, partner };
  if (!item.at("mixed").flag()) return pair;
  const variable = nodes.graph.op[partner] === Op.Variable ? variables[nodes.graph.left[partner]] : undefined;
  if (variable?.lower !== pair.lower || variable.upper !== pair.upper)
    throw item.fault("is mixed, so its partner must be a variable with the same bounds as the pair");
  return { ...pair, mixed: true };
}

/** A variable is chosen by at most one player, or holds at most one multiplier. */
class Roles {
  private readonly taken = new Map<number, Cursor>();

  constructor(readonly variables: readonly VariableData[]) {}

  take(item: Cursor): number {
    const index = item.index(this.variables.length, "a variable");
    const earlier = this.taken.get(index);
    if (earlier)
      throw item.fault(`is the variable ${this.variables[index].name}, which ${earlier.path} has already`);
    this.taken.set(index, item);
    return index;
  }
}

function readPlayer(item: Cursor, nodes: ListedNodes, roles: Roles): PlayerData {
  const name = item.object(["name", "variables", "objective", "field", "leader"]).at("name").name();
  const leader = item.at("leader").flag();
  const variables = item.at("variables").list((variable) => {
    const index = roles.take(variable);
    const data = roles.variables[index];
    if (data.integer && item.at("field").optional(() => true))
      throw variable.fault(`(${data.name}) ${whyNotInteger(name)}`);
    return index;
  });
  const objective = item.at("objective").optional((value) => readObjective(value, nodes));
  const field = item.at("field").optional((list) => list.list((node) => readNode(node, nodes)));
  if (objective && field) throw item.fault("has both an objective and a field");
  if (leader && field) throw item.fault("is a leader, which cannot have a field");
  if (field && field.length !== variables.length)
    throw item.at("field").fault(`must have one node for each of the ${variables.length} variables`);
  return {
    name,
    variables,
    ...(objective && { objective }),
    ...(field && { field }),
    ...(leader && { leader }),
  };
}

function readPlayerRow(item: Cursor, nodes: ListedNodes, playerCount: number, roles: Roles): PlayerRow {
  const row = readRow(item.object([...BOUNDED, "node", "range", "players", "duals"]), nodes);
  const players = item.at("players").list((player) => player.index(playerCount, "a player"));
  if (players.length === 0 || new Set(players).size < players.length)
    throw item.at("players").fault("must list at least one player, and none twice");
  const duals = item.at("duals").list((dual) => {
    const index = roles.take(dual);
    const { lower, upper, integer } = roles.variables[index];
    if (lower !== -Infinity || upper !== Infinity || integer || hasParameterBound(roles.variables[index]))
      throw dual.expected("the index of a continuous variable without bounds");
    return index;
  });
  if (duals.length !== 1 && duals.length !== players.length)
    throw item.at("duals").fault("must list one variable, or one for each player");
  return { ...row, players, duals };
}
