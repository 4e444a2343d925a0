import { type Node, NONE } from "../core/graph";
import { Op, OPERATIONS, type Operator } from "../core/operations";
import type { Pair, Row } from "../core/problem";
import { factorsOf, type Named, negativeTerm, type Piece, Precedence, precedenceOf, writeNode } from "./walk";

/** Two lines of a terminal. */
const DEFAULT_LENGTH = 200;
/** Enough to tell a model's data apart, and few enough that 0.1 + 0.2 prints as 0.3. */
const DEFAULT_DIGITS = 12;

export function formatNumber(value: number, digits: number = DEFAULT_DIGITS): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  if (!Number.isFinite(rounded)) return String(value);
  return Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** A node in the syntax of the `expr` template, in at most `maxLength` characters. */
export function formatNode(problem: Named, node: Node, maxLength: number = DEFAULT_LENGTH): string {
  const pieces = (next: Node): Piece[] => piecesOf(problem, next);
  const text = writeNode({ pieces, ellipsis: "…", maxNesting: Infinity }, node, maxLength);
  if (text.length <= maxLength) return text;
  const lastSpace = text.lastIndexOf(" ", maxLength - 2);
  return text.slice(0, lastSpace > maxLength / 2 ? lastSpace + 1 : Math.max(0, maxLength - 1)) + "…";
}

/** How the relations of rows and pairs are spelled. */
export interface Spelling {
  node(node: Node): string;
  number(value: number): string;
  readonly le: string;
  readonly ge: string;
  readonly eq: string;
  readonly perp: string;
  readonly free: string;
}

export type Bounded = Pick<Row, "node" | "lower" | "upper">;

export function textSpelling(problem: Named, maxLength: number = DEFAULT_LENGTH): Spelling {
  const node = (root: Node): string => formatNode(problem, root, maxLength);
  return { node, number: formatNumber, le: "<=", ge: ">=", eq: "==", perp: "⊥", free: "free" };
}

export function spellBounds(spelling: Spelling, text: string, lower: number, upper: number): string {
  const { number, le, ge, eq, free } = spelling;
  if (lower === upper) return `${text} ${eq} ${number(upper)}`;
  if (lower === -Infinity) return upper === Infinity ? `${text} ${free}` : `${text} ${le} ${number(upper)}`;
  if (upper === Infinity) return `${text} ${ge} ${number(lower)}`;
  return `${number(lower)} ${le} ${text} ${le} ${number(upper)}`;
}

/** A row a − b ≤ 0 is spelled a ≤ b, as it was most likely written. */
export function spellRow({ graph }: Named, spelling: Spelling, { node, lower, upper }: Bounded): string {
  const below = lower === -Infinity && upper === 0;
  const above = lower === 0 && upper === Infinity;
  if (graph.op[node] !== Op.Sub || !(below || above || (lower === 0 && upper === 0)))
    return spellBounds(spelling, spelling.node(node), lower, upper);
  const relation = below ? spelling.le : above ? spelling.ge : spelling.eq;
  return `${spelling.node(graph.left[node])} ${relation} ${spelling.node(graph.right[node])}`;
}

export function spellPair(spelling: Spelling, { body, partner, lower, upper }: Pair): string {
  const sign = Number.isFinite(lower) && upper === Infinity ? `0 ${spelling.le} ` : "";
  const bounded = spellBounds(spelling, spelling.node(partner), lower, upper);
  return `${sign}${spelling.node(body)} ${spelling.perp} ${bounded}`;
}

/** `maxLength` applies to each side. */
export function formatRow(problem: Named, row: Bounded, maxLength?: number): string {
  return spellRow(problem, textSpelling(problem, maxLength), row);
}

export function formatPair(problem: Named, pair: Pair, maxLength?: number): string {
  return spellPair(textSpelling(problem, maxLength), pair);
}

function piecesOf({ graph, variables, parameters }: Named, node: Node): Piece[] {
  const [a, b] = [graph.left[node], graph.right[node]];
  const lead = (part: Node, least: Precedence): Piece[] =>
    precedenceOf(graph, part) < least ? ["(", part, ")"] : [part];
  const follow = (part: Node, least: Precedence): Piece[] =>
    precedenceOf(graph, part) === Precedence.Sign ? ["(", part, ")"] : lead(part, least);

  switch (graph.op[node] as Op) {
    case Op.Constant:
      return [formatNumber(graph.number[node])];
    case Op.Variable:
      return [variables[a].name];
    case Op.Parameter:
      return [parameters[a].name];
    case Op.Add: {
      const term = negativeTerm(graph, b);
      if (!term) return [a, " + ", b];
      if (term.factor === undefined) return [a, ` - ${formatNumber(term.size)}`];
      const size = term.size === 1 ? "" : `${formatNumber(term.size)}*`;
      return [a, ` - ${size}`, ...follow(term.factor, Precedence.Product)];
    }
    case Op.Sub:
      return [a, " - ", ...follow(b, Precedence.Product)];
    case Op.Mul: {
      const [first, second] = factorsOf(graph, node);
      return [...lead(first, Precedence.Product), "*", ...follow(second, Precedence.Product)];
    }
    case Op.Div:
      return [...lead(a, Precedence.Product), "/", ...follow(b, Precedence.Power)];
    case Op.Neg:
      return ["-", ...follow(a, Precedence.Product)];
    case Op.Square:
      return [...lead(a, Precedence.Atom), "^2"];
    case Op.Pow:
      return [...lead(a, Precedence.Atom), "^", ...follow(b, Precedence.Power)];
    default: {
      const { name } = OPERATIONS[graph.op[node] as Operator];
      return b === NONE ? [`${name}(`, a, ")"] : [`${name}(`, a, ", ", b, ")"];
    }
  }
}
