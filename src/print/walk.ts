import type { Graph, Node } from "../core/graph";
import { Op } from "../core/operations";
import type { Problem } from "../core/problem";

/** What is needed to print a node. */
export type Named = Pick<Problem, "graph" | "variables" | "parameters" | "rows">;

/** The name of a node that is a variable, a parameter or a row's dual. */
export function leafName({ graph, variables, parameters, rows }: Named, node: Node): string {
  const index = graph.left[node];
  if (index < 0) return `${rows[~index].name}.dual`;
  return (graph.op[node] === Op.Variable ? variables : parameters)[index].name;
}

/** Text that opens or closes a group. `owes` is what must follow if the output is cut off inside it. */
export interface Bracket {
  readonly text: string;
  readonly closes?: boolean;
  readonly owes?: string;
}

/** A node yet to be written, or text. */
export type Piece = Node | string | Bracket;

export interface Notation {
  /** One level of a node. */
  pieces(node: Node): Piece[];
  readonly ellipsis: string;
  /** Groups nested more deeply than this are left out. */
  readonly maxNesting: number;
}

export enum Precedence {
  Sum,
  Product,
  Sign,
  Power,
  Atom,
}

export function precedenceOf(graph: Graph, node: Node): Precedence {
  switch (graph.op[node] as Op) {
    case Op.Add:
    case Op.Sub:
      return Precedence.Sum;
    case Op.Mul:
    case Op.Div:
      return Precedence.Product;
    case Op.Neg:
      return Precedence.Sign;
    case Op.Pow:
    case Op.Square:
      return Precedence.Power;
    case Op.Constant:
      return graph.number(node) < 0 ? Precedence.Sign : Precedence.Atom;
    default:
      return Precedence.Atom;
  }
}

/** The factors of a product, a constant first. */
export function factorsOf(graph: Graph, node: Node): [Node, Node] {
  const [a, b] = [graph.left[node], graph.right[node]];
  return graph.op[b] === Op.Constant && graph.op[a] !== Op.Constant ? [b, a] : [a, b];
}

/** For −c, −e and −c·e: what is subtracted when the node is added, as a size and an optional factor. */
export function negativeTerm(graph: Graph, node: Node): { size: number; factor?: Node } | undefined {
  if (graph.op[node] === Op.Neg) return { size: 1, factor: graph.left[node] };
  const [first, factor] = graph.op[node] === Op.Mul ? factorsOf(graph, node) : [node, undefined];
  const negative = graph.op[first] === Op.Constant && graph.number(first) < 0;
  return negative ? { size: -graph.number(first), factor } : undefined;
}

/**
 * Writes a node, cut off near `maxLength`. The cost is the depth of the graph plus the length of the
 * output, so a graph whose tree would be astronomically large is safe.
 */
export function writeNode(notation: Notation, root: Node, maxLength: number): string {
  const pending: Piece[] = [root];
  const owed: string[] = [];
  let text = "";
  for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
    if (typeof piece === "string") text += piece;
    else if (typeof piece === "object") {
      text += piece.text;
      if (piece.closes) owed.pop();
      if (piece.owes !== undefined) owed.push(piece.owes);
    } else if (text.length >= maxLength) return text + notation.ellipsis + owed.reverse().join("");
    else if (owed.length > notation.maxNesting) text += notation.ellipsis;
    else for (const next of notation.pieces(piece).reverse()) pending.push(next);
  }
  return text;
}
