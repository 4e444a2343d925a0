// Special ordered sets, as AMPL and Pyomo write them. The suffix `sosno` gives each member its set's number, which is
// positive for type 1 and negative for type 2, and `ref` gives its place in the set.
import { isSetRow } from "../../core/functions/special-ordered-sets";
import type { Graph, Node } from "../../core/graph";
import { GraphBuilder } from "../../core/graph-builder";
import { operandsOf } from "../../core/operands";
import { Op } from "../../core/operations";
import type { Problem, Row } from "../../core/problem";

export interface SetSuffixes {
  /** By variable. */
  readonly sosno: ReadonlyMap<number, number>;
  readonly ref: ReadonlyMap<number, number>;
}

/** A row for each set. `variables` are the nodes of the file's variables. */
export function rowsOfSets(graph: Graph, variables: Int32Array, { sosno, ref }: SetSuffixes): Row[] {
  const sets = new Map<number, number[]>();
  for (const [j, number] of sosno)
    if (number !== 0) (sets.get(number) ?? sets.set(number, []).get(number)!).push(j);
  return Array.from(sets, ([number, members]) => {
    members.sort((i, j) => (ref.get(i) ?? 0) - (ref.get(j) ?? 0) || i - j);
    const nodes = members.map((j) => variables[j]);
    const node = new GraphBuilder(graph).call(number > 0 ? Op.Sos1 : Op.Sos2, nodes);
    return { name: `sos${number > 0 ? 1 : 2}[${Math.abs(number)}]`, node, lower: -Infinity, upper: 0 };
  });
}

/** The problem without its sets, and their suffixes. A variable can be in only one set, so any other gets a copy of it. */
export function withoutSets(problem: Problem): { problem: Problem; suffixes: SetSuffixes } {
  const graph = problem.graph.view();
  const [sosno, ref] = [new Map<number, number>(), new Map<number, number>()];
  const variables = [...problem.variables];
  const rows = problem.rows.filter((row) => !isSetRow(graph, row));
  const ownVariable = (member: Node, name: string): number => {
    const j = graph.op[member] === Op.Variable ? graph.left[member] : undefined;
    if (j !== undefined && !sosno.has(j)) return j;
    const { lower = -Infinity, upper = Infinity } = j === undefined ? {} : variables[j];
    const node = graph.apply(Op.Sub, member, graph.variable(variables.length));
    rows.push({ name: `${name}.link`, node, lower: 0, upper: 0 });
    return variables.push({ name, lower, upper }) - 1;
  };
  const sets = problem.rows.filter((row) => isSetRow(graph, row));
  sets.forEach(({ name, node }, s) => {
    operandsOf(graph, node).forEach((member, k) => {
      const j = ownVariable(member, `${name}[${k}]`);
      sosno.set(j, graph.op[node] === Op.Sos1 ? s + 1 : -(s + 1));
      ref.set(j, k + 1);
    });
  });
  return { problem: { ...problem, graph, variables, rows }, suffixes: { sosno, ref } };
}
