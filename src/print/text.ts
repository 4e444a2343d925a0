import { printable } from "../errors";
import type { Node } from "../core/graph";
import { isSet } from "../core/functions/special-ordered-sets";
import { definitionOf, Op, OPERATIONS, type Operator } from "../core/operations";
import type { Pair, Row, VariableData } from "../core/problem";
import { callPieces, type RelationSigns } from "./calls";
import {
  factorsOf,
  leafName,
  type Named,
  negativeTerm,
  type Piece,
  Precedence,
  precedenceOf,
  writeNode,
} from "./walk";

/** Two lines of a terminal. */
const DEFAULT_LENGTH = 200;
/** Enough to tell a model's data apart, and few enough that 0.1 + 0.2 prints as 0.3. */
const DEFAULT_DIGITS = 12;

const SIGNS: RelationSigns = { le: "<=", ge: ">=", eq: "==" };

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
export interface Spelling extends RelationSigns {
  node(node: Node): string;
  number(value: number): string;
  readonly perp: string;
  readonly free: string;
  readonly min: string;
  readonly max: string;
}

export type Bounded = Pick<Row, "node" | "lower" | "upper">;

export function textSpelling(problem: Named, maxLength: number = DEFAULT_LENGTH): Spelling {
  const node = (root: Node): string => formatNode(problem, root, maxLength);
  return { ...SIGNS, node, number: formatNumber, perp: "⊥", free: "free", min: "min", max: "max" };
}

type Range = Pick<VariableData, "lower" | "upper" | "lowerNode" | "upperNode">;

export function spellRange(
  spelling: Spelling,
  text: string,
  { lower, upper, lowerNode, upperNode }: Range,
): string {
  const { le, ge, eq, free } = spelling;
  const side = (value: number, node: Node | undefined, tighter: string): string | undefined => {
    const number = Number.isFinite(value) ? spelling.number(value) : undefined;
    if (node === undefined) return number;
    return number === undefined ? spelling.node(node) : `${tighter}(${number}, ${spelling.node(node)})`;
  };
  const [below, above] = [side(lower, lowerNode, spelling.max), side(upper, upperNode, spelling.min)];
  if (below === undefined) return above === undefined ? `${text} ${free}` : `${text} ${le} ${above}`;
  if (above === undefined) return `${text} ${ge} ${below}`;
  const isFixed = lowerNode === upperNode && (lowerNode === undefined ? lower === upper : below === above);
  return isFixed ? `${text} ${eq} ${above}` : `${below} ${le} ${text} ${le} ${above}`;
}

/** A row a − b ≤ 0 is spelled a ≤ b, as it was most likely written. */
export function spellRow({ graph }: Named, spelling: Spelling, { node, lower, upper }: Bounded): string {
  const below = lower === -Infinity && upper === 0;
  if (below && isSet(graph.op[node])) return spelling.node(node);
  const above = lower === 0 && upper === Infinity;
  if (graph.op[node] !== Op.Sub || !(below || above || (lower === 0 && upper === 0)))
    return spellRange(spelling, spelling.node(node), { lower, upper });
  const relation = below ? spelling.le : above ? spelling.ge : spelling.eq;
  return `${spelling.node(graph.left[node])} ${relation} ${spelling.node(graph.right[node])}`;
}

export function spellPair({ graph, variables }: Named, spelling: Spelling, pair: Pair): string {
  const { lowerNode, upperNode }: Partial<VariableData> =
    pair.mixed && graph.op[pair.partner] === Op.Variable ? variables[graph.left[pair.partner]] : {};
  const range = { lower: pair.lower, upper: pair.upper, lowerNode, upperNode };
  const hasFloor = pair.lower > -Infinity || lowerNode !== undefined;
  const sign = hasFloor && pair.upper === Infinity && upperNode === undefined ? `0 ${spelling.le} ` : "";
  const bounded = spellRange(spelling, spelling.node(pair.partner), range);
  return `${sign}${spelling.node(pair.body)} ${spelling.perp} ${bounded}`;
}

/** `maxLength` applies to each side. */
export function formatRow(problem: Named, row: Bounded, maxLength?: number): string {
  return spellRow(problem, textSpelling(problem, maxLength), row);
}

export function formatPair(problem: Named, pair: Pair, maxLength?: number): string {
  return spellPair(problem, textSpelling(problem, maxLength), pair);
}

function piecesOf(problem: Named, node: Node): Piece[] {
  const { graph } = problem;
  const [a, b] = [graph.left[node], graph.right[node]];
  const lead = (part: Node, least: Precedence): Piece[] =>
    precedenceOf(graph, part) < least ? ["(", part, ")"] : [part];
  const follow = (part: Node, least: Precedence): Piece[] =>
    precedenceOf(graph, part) === Precedence.Sign ? ["(", part, ")"] : lead(part, least);

  switch (graph.op[node] as Op) {
    case Op.Constant:
      return [formatNumber(graph.number(node))];
    case Op.Variable:
    case Op.Parameter:
      return [printable(leafName(problem, node))];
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
      const delimiters = definitionOf(graph.op[node])?.text ?? [`${name}(`, (): string => ", ", ")"];
      return callPieces(graph, node, delimiters, SIGNS, false);
    }
  }
}
