import { Graph, type Node } from "../../core/graph";
import { Op } from "../../core/operations";
import {
  type Objective,
  PLAIN,
  type PlayerRow,
  type Problem,
  type Row,
  type VariableData,
} from "../../core/problem";
import { type Bilevel, readAuxiliary } from "./auxiliary";
import { readMatrix } from "./matrix";

/**
 * Reads an MPS file and, for a bilevel problem, the AUX file that picks out the player "follower". The variables are
 * the columns under their own names, and then the follower's multipliers. Throws an MpsError.
 */
export function readMps(mps: string | Uint8Array, aux?: string | Uint8Array): Problem {
  const file = readMatrix(mps);
  return toProblem(aux === undefined ? { matrix: file } : readAuxiliary(aux, file));
}

function toProblem({ matrix, follower }: Pick<Bilevel, "matrix"> & Partial<Bilevel>): Problem {
  const graph = new Graph();
  const variables = matrix.columns.map(({ integer, ...data }): VariableData =>
    integer ? { ...data, integer } : data,
  );
  const nodes = variables.map((_, j) => graph.variable(j));
  const sumOf = (entries: ReadonlyMap<number, number>, constant: number = 0): Node => {
    const terms = [...entries]
      .filter(([, value]) => value !== 0)
      .map(([j, value]) => (value === 1 ? nodes[j] : graph.apply(Op.Mul, graph.constant(value), nodes[j])));
    return graph.sum(constant === 0 ? terms : [...terms, graph.constant(constant)]);
  };
  const objectiveOf = (node: Node, maximize: boolean): Objective => ({
    node,
    sense: maximize ? "maximize" : "minimize",
  });

  const rows: Row[] = [];
  const playerRows: PlayerRow[] = [];
  matrix.rows.forEach(({ entries, ...sides }, i) => {
    const row = { ...sides, node: sumOf(entries) };
    if (!follower?.rows.has(i)) return rows.push(row);
    const dual = variables.push({ name: `${row.name}.dual`, lower: -Infinity, upper: Infinity }) - 1;
    playerRows.push({ ...row, players: [0], duals: [dual] });
  });
  const player = follower && {
    name: "follower",
    variables: [...follower.cost.keys()],
    objective: objectiveOf(sumOf(follower.cost), follower.maximize),
  };
  const objective = objectiveOf(sumOf(matrix.cost, matrix.offset), matrix.maximize);
  return { ...PLAIN, graph, variables, objective, rows, players: player ? [player] : [], playerRows };
}
