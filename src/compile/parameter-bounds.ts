import type { Graph, Node } from "../core/graph";
import { Op } from "../core/operations";
import { withPresentBounds } from "../core/present-bounds";
import type { Solution } from "../core/outcome";
import {
  hasParameterBound,
  type Pair,
  type PlayerRow,
  type Problem,
  type Row,
  type VariableData,
} from "../core/problem";
import { ROUNDING } from "../core/tolerances";

/** A moved start lies this share of the bound inside it, where a function such as log(x − lower) has a value. */
const INSIDE = 0.01;

/** One bound of a variable that depends on parameters: `sign`·(x − node) ≥ 0. */
interface MovingBound {
  readonly name: string;
  readonly node: Node;
  readonly sign: 1 | -1;
}

/** Adds the multiplier of something that the rewrite made to the one that it stands for. */
type Restorer = (from: Solution, boundDuals: Float64Array, partnerDuals: Float64Array) => void;

/**
 * Turns each bound that depends on parameters into a row, or into part of its variable's mixed pair. Later steps
 * then see bounds that never change, and a new value needs no new compilation. All that it makes is appended.
 */
export class ParameterBounds {
  readonly problem: Problem;
  private readonly restorers: Restorer[] = [];

  constructor(private readonly written: Problem) {
    this.problem = written.variables.some(hasParameterBound) ? this.rewrite() : written;
  }

  /** The same point as with any other bounds: on them to the last bit, and with their multipliers in place. */
  restore<T extends Solution>(point: T, parameters: Float64Array): T {
    if (this.problem === this.written) return point;
    const { variables } = withPresentBounds(this.written, parameters);
    const x = point.x.map((value, j) => {
      if (j >= variables.length || !hasParameterBound(this.written.variables[j])) return value;
      const isAt = (bound: number): boolean => Math.abs(value - bound) <= ROUNDING * Math.abs(value);
      return [variables[j].lower, variables[j].upper].find(isAt) ?? value;
    });
    const [boundDuals, partnerDuals] = [point.boundDuals.slice(), point.partnerDuals.slice()];
    for (const restorer of this.restorers) restorer(point, boundDuals, partnerDuals);
    return { ...point, x, boundDuals, partnerDuals };
  }

  /** The given starts, with the model's own moved inside these bounds, as they would be inside any other. */
  startWithin(
    given: ArrayLike<number> | undefined,
    parameters: ArrayLike<number>,
  ): ArrayLike<number> | undefined {
    if (this.problem === this.written) return given;
    const { variables } = withPresentBounds(this.written, parameters);
    const moved = Float64Array.from(variables, ({ lower, upper, start = 0 }, j) => {
      const value = Number.isFinite(given?.[j]) ? given![j] : start;
      if (!hasParameterBound(this.written.variables[j]) || (value >= lower && value <= upper))
        return given?.[j] ?? NaN;
      const nearest = value < lower ? lower : upper;
      const inside =
        nearest + Math.sign(nearest - value) * INSIDE * Math.min(Math.abs(nearest), upper - lower);
      return Number.isFinite(inside) ? inside : NaN;
    });
    return moved.every(Number.isNaN) ? given : moved;
  }

  private rewrite(): Problem {
    const { written } = this;
    const draft: Draft = {
      graph: written.graph.view(),
      variables: written.variables.map(withoutNodes),
      rows: [...written.rows],
      pairs: [...written.pairs],
      playerRows: [...written.playerRows],
    };
    const paired = new Set<number>();
    written.pairs.forEach(({ mixed, partner }, p) => {
      const j = written.graph.left[partner];
      if (!mixed || !hasParameterBound(written.variables[j])) return;
      paired.add(j);
      this.splitPair(draft, p, written.variables[j]);
    });
    const owners = new Map(written.players.flatMap(({ variables }, p) => variables.map((j) => [j, p])));
    written.variables.forEach((variable, j) => {
      if (!hasParameterBound(variable) || (paired.has(j) && !owners.has(j))) return;
      for (const row of rowsOf(draft.graph, variable, j)) this.addRow(draft, row, j, owners.get(j));
    });
    return { ...written, ...draft };
  }

  private addRow(draft: Draft, row: Row, j: number, owner: number | undefined): void {
    if (owner === undefined) {
      const i = draft.rows.push(row) - 1;
      this.restorers.push(({ rowDuals }, boundDuals) => (boundDuals[j] += rowDuals[i]));
      return;
    }
    const dual =
      draft.variables.push({ name: `the multiplier of ${row.name}`, lower: -Infinity, upper: Infinity }) - 1;
    draft.playerRows.push({ ...row, players: [owner], duals: [dual] });
    this.restorers.push(({ x }, boundDuals) => (boundDuals[j] += x[dual]));
  }

  /** F ⊥ l ≤ x ≤ u is F + v ⊥ x − l ≥ 0 with 0 ≤ u − x ⊥ v ≥ 0. Beside a number, each side needs its own v. */
  private splitPair({ graph, variables, pairs }: Draft, p: number, variable: VariableData): void {
    let pair: Pair = { ...pairs[p], mixed: false };
    const { body, partner: x, lower, upper } = pair;
    const sides = sidesOf(variable);
    if (lower === -Infinity && upper === Infinity) {
      const isFixed = variable.lowerNode === variable.upperNode;
      const [{ node, sign }] = sides.splice(0, isFixed ? 2 : 1);
      pair = { ...pair, partner: graph.apply(Op.Sub, x, node), ...rangeOf(isFixed ? 0 : sign) };
    }
    for (const { name, node, sign } of sides) {
      const push = sign > 0 ? body : graph.apply(Op.Neg, body);
      const definition = graph.apply(Op.Max, push, graph.constant(0));
      const v = graph.variable(
        variables.push({ name: `the multiplier of ${name}`, lower: 0, upper: Infinity, definition }) - 1,
      );
      const room = sign > 0 ? graph.apply(Op.Sub, x, node) : graph.apply(Op.Sub, node, x);
      const added = pairs.push({ name, body: room, partner: v, lower: 0, upper: Infinity }) - 1;
      pair = { ...pair, body: graph.apply(sign > 0 ? Op.Sub : Op.Add, pair.body, v) };
      this.restorers.push(({ bodyDuals }, _, partnerDuals) => (partnerDuals[p] += sign * bodyDuals[added]));
    }
    pairs[p] = pair;
  }
}

interface Draft {
  readonly graph: Graph;
  readonly variables: VariableData[];
  readonly rows: Row[];
  readonly pairs: Pair[];
  readonly playerRows: PlayerRow[];
}

function withoutNodes(variable: VariableData): VariableData {
  return hasParameterBound(variable) ? { ...variable, lowerNode: undefined, upperNode: undefined } : variable;
}

function sidesOf({ name, lowerNode, upperNode }: VariableData): MovingBound[] {
  const sides: MovingBound[] = [];
  if (lowerNode !== undefined) sides.push({ name: `the lower bound of ${name}`, node: lowerNode, sign: 1 });
  if (upperNode !== undefined) sides.push({ name: `the upper bound of ${name}`, node: upperNode, sign: -1 });
  return sides;
}

/** The range of x − node for a lower bound (1), an upper bound (−1) or both (0). */
function rangeOf(sign: number): Pick<Row, "lower" | "upper"> {
  return { lower: sign < 0 ? -Infinity : 0, upper: sign > 0 ? Infinity : 0 };
}

function rowsOf(graph: Graph, variable: VariableData, j: number): Row[] {
  const row = (name: string, bound: Node, sign: number): Row => ({
    name,
    node: graph.apply(Op.Sub, graph.variable(j), bound),
    ...rangeOf(sign),
  });
  const sides = sidesOf(variable);
  if (variable.lowerNode === variable.upperNode)
    return [row(`the value of ${variable.name}`, sides[0].node, 0)];
  return sides.map(({ name, node, sign }) => row(name, node, sign));
}
