import type { Delimiters } from "../core/functions/definition";
import type { Graph, Node } from "../core/graph";
import { operandsOf } from "../core/operands";
import { Op } from "../core/operations";
import type { Piece } from "./walk";

/** So many levels of an associative function are read as one call. A shared tree could hold astronomically many. */
const MOST_OPERANDS = 100_000;

export interface RelationSigns {
  readonly le: string;
  readonly ge: string;
  readonly eq: string;
}

/** A function's operands between its delimiters. In LaTeX they are a group, and an ifElse has its condition second. */
export function callPieces(
  graph: Graph,
  node: Node,
  [open, between, close]: Delimiters,
  signs: RelationSigns,
  isLatex: boolean,
): Piece[] {
  let count = 0;
  const operands = operandsOf(graph, node, () => count++ > MOST_OPERANDS).map((operand): Piece[] => [
    operand,
  ]);
  if (graph.op[node] === Op.IfElse) {
    operands[0] = relationOf(graph, operands[0][0] as Node, signs);
    if (isLatex) operands.unshift(...operands.splice(1, 1));
  }
  const inside = operands.flatMap((pieces, k) => (k === 0 ? pieces : [between(k), ...pieces]));
  return isLatex
    ? [{ text: open, owes: close }, ...inside, { text: close, closes: true }]
    : [open, ...inside, close];
}

/** The relation c ≥ 0, as it was most likely written. */
function relationOf(graph: Graph, c: Node, { le, ge, eq }: RelationSigns): Piece[] {
  const { op, left, right } = graph;
  const versusZero = (node: Node, sign: string): Piece[] =>
    op[node] === Op.Sub ? [left[node], ` ${sign} `, right[node]] : [node, ` ${sign} 0`];
  if (op[c] === Op.Neg && op[left[c]] === Op.Abs) return versusZero(left[left[c]], eq);
  if (op[c] !== Op.Sub || op[left[c]] !== Op.Constant) return versusZero(c, ge);
  return graph.number(left[c]) === 0 ? versusZero(right[c], le) : [right[c], ` ${le} `, left[c]];
}
