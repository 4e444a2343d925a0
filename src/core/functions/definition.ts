// What a function's file declares. Each layer reads its own field, so none of them names the function.
import type { Graph, Node } from "../graph";
import type { Algebra, Operation, Operator } from "../operations";
import { NONE, Op } from "../portable/nodes";

export type Interval = readonly [low: number, high: number];

/** Appends nodes to a graph, with constants folded. */
export interface Builder {
  constant(value: number): Node;
  apply(op: Operator, a: Node, b?: Node): Node;
  /** The value of a constant node, and undefined for any other. */
  numberAt(node: Node): number | undefined;
  /** A composite function of `operands`. */
  call(op: Operator, operands: readonly Node[]): Node;
}

/** Replaces one node of a problem by new variables and constraints, which are named after it. */
export interface Lowering extends Builder {
  /** The node and its operands in the problem as it was, to write the definitions of variables in. */
  readonly original: { readonly node: Node; readonly operands: readonly Node[] };
  /** Bounds on an original node, for any values of the parameters. */
  rangeOf(node: Node): Interval;
  addVariable(part: string, definition: Node, lower?: number, upper?: number): Node;
  /** node = 0. */
  addEquality(node: Node): void;
  /** 0 ≤ body ⊥ partner ≥ 0. */
  addPair(body: Node, partner: Node): void;
}

/**
 * An operation with all that the layers need to know of it. A primitive one has a value and derivatives of its own.
 * A composite one is a formula in other operations: see `composite`.
 */
export interface Definition extends Operation {
  /** ∂y/∂a and ∂y/∂b for the verifier, written apart from `rules` so that a fault in one cannot vouch for itself. */
  readonly slopes: (a: number, b: number, y: number) => readonly [number, number];
  /** Its values over these ranges of the arguments, which lie within the domain. */
  readonly range: (a: Interval, b: Interval) => Interval;
  /** Where the first argument must lie. */
  readonly domain?: Interval;
  /** Set if it is convex: 1 or −1 if it rises or falls with an argument over this range, and otherwise 0. */
  readonly convexTrend?: (argument: Interval) => number;
  /** f(f(a, b), c) is f(a, b, c), so a tree of it is one function of many operands. */
  readonly isAssociative?: boolean;
  /** The oldest version of the JSON format that has it. */
  readonly since: number;
  /** The same function in operations that a .nl file has. */
  readonly plain?: (build: Builder, operands: readonly Node[]) => Node;
  /** For a function with a kink: the same function in smooth terms, over new variables and pairs. */
  readonly lower?: (lowering: Lowering, operands: readonly Node[]) => Node;
  /** The text before, between and after the operands, where that is not name(a, b). */
  readonly text?: Delimiters;
  readonly latex?: Delimiters;
  /** For a composite function, its formula. */
  readonly formula?: (build: Builder, operands: readonly Node[]) => Node;
  /** For a composite function: what is wrong with these operands, as the rest of a sentence about it. */
  readonly check?: (build: Builder, operands: readonly Node[]) => string | undefined;
}

/** `between(k)` comes before operand k. */
export type Delimiters = readonly [open: string, between: (k: number) => string, close: string];

/**
 * A function of any number of operands. Its node has the formula as first argument and takes that value, so
 * evaluation, derivatives and intervals need nothing more. The second argument is a chain of `Op.Operands`, from
 * which it is printed, saved and lowered as it was written.
 */
export function composite(
  fields: Pick<Definition, "name" | "since" | "formula" | "check" | "lower" | "text" | "latex">,
): Definition {
  return {
    arity: 2,
    value: (formula) => formula,
    rules: [(m: Algebra): number => m.constant(1), (m: Algebra): number => m.constant(0)],
    slopes: () => [1, 0],
    range: (formula) => formula,
    plain: fields.formula,
    ...fields,
  };
}

/** A link of a composite function's chain: the earlier links, and one more operand. */
export const operandsLink: Definition = {
  name: "",
  arity: 2,
  since: Infinity,
  value: () => 0,
  rules: [(m: Algebra): number => m.constant(0), (m: Algebra): number => m.constant(0)],
  slopes: () => [0, 0],
  range: () => [0, 0],
};

/** The operands of a composite function's node. */
export function chainOf({ op, left, right }: Graph, node: Node): Node[] {
  const operands: Node[] = [];
  for (let link = right[node]; link !== NONE && op[link] === Op.Operands; link = left[link])
    operands.push(right[link]);
  return operands.reverse();
}

/** Joins nodes, at least one, in a balanced tree. */
export function joinAll(build: Builder, op: Operator, nodes: readonly Node[]): Node {
  if (nodes.length === 1) return nodes[0];
  const half = nodes.length >> 1;
  return build.apply(op, joinAll(build, op, nodes.slice(0, half)), joinAll(build, op, nodes.slice(half)));
}
