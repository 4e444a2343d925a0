import { evaluateNodes, reachable, variablesUnder } from "../../core/evaluate";
import type { Node } from "../../core/graph";
import { type Problem, rootsOf, variableIndex } from "../../core/problem";
import { Expander, type Expansion } from "./expansion";
import { PLAYERS } from "./settings";

/** An equality row that belongs to a free variable: sign · (row − level) is that variable's function. */
export interface Match {
  readonly variable: number;
  readonly sign: number;
}

/** factor · (body − level) ⊥ lower ≤ a variable ≤ upper. */
export interface Equation {
  readonly body: Node;
  readonly level: number;
  readonly factor: number;
  readonly lower: number;
  readonly upper: number;
}

/** A definition's factor gives its own variable the coefficient −1. It uses only definitions of a lesser depth. */
interface DefiningEquation extends Equation {
  readonly depth: number;
}

/** The pairs and equality rows of an equilibrium, each under the variable that it settles. */
export interface Matching {
  readonly equations: ReadonlyMap<number, Equation>;
  /** Those that only name an expression, such as a link's total flow or its travel time. */
  readonly definitions: ReadonlyMap<number, DefiningEquation>;
}

const FREE = { lower: -Infinity, upper: Infinity };

/**
 * Gives each pair and equality row of a smooth problem a variable, so that one equilibrium reads the same however it was
 * written. A row defines the one variable in it that has no equation yet, or else belongs to the variable that is its
 * multiplier. Any of the first `definingPairs` pairs may be a definition too. Undefined unless each pair has a variable
 * of its own, and the rows of a model without an objective are accounted for.
 */
export function matchingOf(
  problem: Problem,
  matches: ReadonlyMap<number, Match>,
  parameters: Float64Array,
  definingPairs: number,
): Matching | undefined {
  const { graph, variables, rows, pairs } = problem;
  const equations = new Map<number, Equation>();
  for (const { body, partner, lower, upper } of pairs)
    equations.set(variableIndex(graph, partner) ?? NaN, { body, level: 0, factor: 1, lower, upper });
  for (const [i, { variable, sign }] of matches)
    equations.set(variable, { body: rows[i].node, level: rows[i].lower, factor: sign, ...FREE });
  if (equations.has(NaN) || equations.size < pairs.length + matches.size) return undefined;

  const fixed = Float64Array.from(variables, ({ lower, upper }) => (lower === upper ? lower : NaN));
  const expander = new Expander(graph, rootsOf(problem), fixed, parameters);
  const pending = new Set<Pending>();
  rows.forEach(({ node, lower, upper }, i) => {
    const expansion = lower === upper && !matches.has(i) && expander.expand(node);
    if (expansion) pending.add({ equation: { body: node, level: lower, factor: 1, ...FREE }, expansion });
  });
  const isSquare = pending.size + matches.size === rows.length;
  for (const { partner } of pairs.slice(0, definingPairs)) {
    const equation = equations.get(graph.left[partner]) as Equation;
    const expansion = expander.expand(equation.body);
    if (expansion && mayDefine(graph.left[partner], equation, expansion))
      pending.add({ equation, expansion, partner: graph.left[partner] });
  }

  const definitions = takeDefinitions(problem, equations, pending);
  const left = [...pending].filter(({ partner }) => partner === undefined);
  const isMatched =
    left.length === 0 || matchMultipliers(problem, { equations, definitions }, left, expander);
  return problem.objective || (isSquare && isMatched) ? { equations, definitions } : undefined;
}

/** Gives the defined variables of x their values. */
export function placeDefinitions(
  problem: Problem,
  { definitions }: Matching,
  x: Float64Array,
  parameters: Float64Array,
): void {
  for (let depth = 0; depth < PLAYERS.maxDepth; depth++) {
    const layer = [...definitions].filter(([, definition]) => definition.depth === depth);
    const order = reachable(
      problem.graph,
      layer.map(([, { body }]) => body),
    );
    for (const [j] of layer) x[j] = 0;
    const values = evaluateNodes(problem.graph, order, x, parameters);
    for (const [j, { body, level, factor }] of layer) x[j] = factor * (values[body] - level);
  }
}

/** An equality row without a variable, or a pair that may define its `partner`. */
interface Pending {
  readonly equation: Equation;
  readonly expansion: Expansion;
  readonly partner?: number;
}

/** v − g ⊥ v says v = g if v is free. So it does for v ≥ 0, if no term of g is negative. */
function mayDefine(
  j: number,
  { lower, upper }: Equation,
  { constant, variables, nonlinear }: Expansion,
): boolean {
  if (!variables.has(j) || variables.size + nonlinear.size === 1 || upper < Infinity) return false;
  const rises = [...variables.values(), ...nonlinear.values(), constant].filter(
    (coefficient) => coefficient > 0,
  );
  return lower === -Infinity || (lower === 0 && rises.length === 1 && (variables.get(j) as number) > 0);
}

/** Moves the definitions out of `pending` and `equations`, in an order in which none uses a later one. */
function takeDefinitions(
  { graph }: Problem,
  equations: Map<number, Equation>,
  pending: Set<Pending>,
): Matching["definitions"] {
  const definitions = new Map<number, DefiningEquation>();
  const undecided = new Set(Array.from(pending, ({ partner }) => partner));
  for (let depth = 0; depth < PLAYERS.maxDepth; depth++) {
    const isOpen = (j: number): boolean =>
      !((definitions.get(j)?.depth ?? depth) < depth) && (undecided.has(j) || !equations.has(j));
    for (const entry of pending) {
      const { equation, expansion, partner } = entry;
      const [j, ...others] = [...expansion.variables.keys()].filter(isOpen);
      if (j === undefined || others.length > 0 || definitions.has(j) || undecided.has(j) !== (j === partner))
        continue;
      const inner = variablesUnder(graph, [...expansion.nonlinear.keys()]);
      if (inner.some(isOpen) || expansion.variables.size + inner.length === 1) continue;
      definitions.set(j, { ...equation, factor: -1 / (expansion.variables.get(j) as number), depth });
      equations.delete(j);
      pending.delete(entry);
    }
  }
  return definitions;
}

/**
 * Adds to the equations each of `rows` that has a multiplier: a variable without an equation that enters the functions of
 * exactly the row's variables, as a node's distance does for the flows that the node conserves. False if none has.
 */
function matchMultipliers(
  { variables }: Problem,
  { equations, definitions }: Matching & { readonly equations: Map<number, Equation> },
  rows: readonly Pending[],
  expander: Expander,
): boolean {
  const columns = new Map<number, Map<number, number>>();
  for (const [j, { body, factor }] of equations) {
    for (const [k, coefficient] of expander.expand(body, factor)?.variables ?? [])
      if (!equations.has(k) && !definitions.has(k))
        columns.set(k, (columns.get(k) ?? new Map()).set(j, coefficient));
  }
  const patternOf = (entries: Map<number, number>): string => Int32Array.from(entries.keys()).sort().join();
  const byPattern = new Map<string, number[]>();
  for (const [k, column] of columns) {
    const pattern = patternOf(column);
    if (!byPattern.get(pattern)?.push(k)) byPattern.set(pattern, [k]);
  }
  const before = equations.size;
  for (const { equation, expansion } of rows) {
    const k = byPattern.get(patternOf(expansion.variables))?.shift();
    if (k === undefined) continue;
    // In optimality conditions a row and the column of its multiplier have opposite signs.
    const [[j, coefficient]] = columns.get(k) as Map<number, number>;
    const factor = -Math.sign(coefficient * (expansion.variables.get(j) as number));
    equations.set(k, { ...equation, factor, lower: variables[k].lower, upper: variables[k].upper });
  }
  return equations.size > before;
}
