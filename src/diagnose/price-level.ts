// If each variable xⱼ is multiplied by t^dⱼ, a homogeneous function is multiplied by a power of t, its degree,
// which is linear in d. A sum asks its terms for equal degrees, and a logarithm its argument for degree 0.
// Any d ≠ 0 that meets all such demands turns a solution into a ray of them: nothing fixes the level.
import { evaluateNodes, reachable } from "../core/evaluate";
import { type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { allRootsOf, parameterValues, type Problem } from "../core/problem";

/** A degree: the coefficient of each unknown dⱼ. The constant 0 has every degree, which is `undefined`. */
type Homogeneity = ReadonlyMap<number, number>;
const ZERO: Homogeneity = new Map();

/** Shares that were typed to ten digits still sum to 1. */
const NEGLIGIBLE = 1e-9;
/** The elimination can fill in. It gives up after about a second's work. */
const MAX_WORK = 5e6;
/** Each node may take a Map, so a larger graph would need hundreds of megabytes for a hint. */
const MAX_NODES = 5e5;

/** Linear equations in d, each solved for one unknown as it arrives. */
class Demands {
  work = 0;
  private readonly solved = new Map<number, Homogeneity>();

  /** a·x + b·y. */
  combine(a: number, x: Homogeneity, b: number, y: Homogeneity): Homogeneity {
    this.work += x.size + y.size;
    const total = new Map(Array.from(x, ([j, weight]) => [j, a * weight]));
    for (const [j, weight] of y) total.set(j, (total.get(j) ?? 0) + b * weight);
    for (const [j, weight] of total) if (Math.abs(weight) < NEGLIGIBLE) total.delete(j);
    return total.size === 0 ? ZERO : total;
  }

  /** The same degree in terms of the unknowns that are still free. */
  reduce(degree: Homogeneity): Homogeneity {
    for (;;) {
      const j = [...degree.keys()].find((unknown) => this.solved.has(unknown));
      if (j === undefined || this.work > MAX_WORK) return degree;
      const change = new Map(this.solved.get(j)).set(j, -1);
      degree = this.combine(1, degree, degree.get(j) as number, change);
    }
  }

  /** Returns the common degree. */
  equate(x: Homogeneity | undefined, y: Homogeneity | undefined): Homogeneity | undefined {
    if (!x || !y || x === y) return x ?? y;
    const difference = this.reduce(this.combine(1, x, -1, y));
    // Solving for the latest variable keeps the chains of substitution short.
    const j = [...difference.keys()].reduce((a, b) => Math.max(a, b), NONE);
    if (j !== NONE)
      this.solved.set(j, this.combine(-1 / (difference.get(j) as number), difference, 1, new Map([[j, 1]])));
    return this.reduce(x.size <= y.size ? x : y);
  }
}

/** Variables among `used` that can all grow by one factor while every condition goes on holding. Often none. */
export function scalableVariables(problem: Problem, used: Uint8Array): number[] {
  const { variables, objective, rows, pairs, players, playerRows } = problem;
  if (problem.graph.size > MAX_NODES) return [];
  // The degree of a multiplier or a field follows from a derivative, which is not in the graph.
  if (players.some(({ field }) => field) || playerRows.some(({ duals }) => duals.some((j) => used[j])))
    return [];
  const demands = new Demands();
  // A bound that stops growth pins its variable. A floor, as on a price, does not.
  const stops = (lower: number, upper: number): boolean =>
    (upper > 0 && upper < Infinity) || (lower < 0 && lower > -Infinity);
  const own = variables.map(({ lower, upper, upperNode }, j): Homogeneity | undefined => {
    if (lower === 0 && upper === 0) return undefined;
    return stops(lower, upper) || upperNode !== undefined ? ZERO : new Map([[j, 1]]);
  });
  const degrees = degreesOf(problem, own, demands);
  if (objective) demands.equate(degrees[objective.node], ZERO);
  for (const { node, lower, upper } of [...rows, ...playerRows])
    if ([lower, upper].some((side) => side !== 0 && Number.isFinite(side)))
      demands.equate(degrees[node], ZERO);
  for (const { partner, lower, upper } of pairs)
    if (stops(lower, upper)) demands.equate(degrees[partner], ZERO);

  const reduced = own.map((degree, j) => (used[j] && degree ? demands.reduce(degree) : ZERO));
  if (demands.work > MAX_WORK) return [];
  const groups = new Map<number, number[]>();
  reduced.forEach((degree, j) => {
    for (const [free, weight] of degree) {
      if (!groups.has(free)) groups.set(free, []);
      if (Math.abs(weight - 1) < NEGLIGIBLE) groups.get(free)?.push(j);
    }
  });
  // One variable alone is no level, and its only solution is usually 0.
  return [...groups.values()].find((group) => group.length > 1) ?? [];
}

/** By node. */
function degreesOf(
  problem: Problem,
  own: readonly (Homogeneity | undefined)[],
  demands: Demands,
): (Homogeneity | undefined)[] {
  const { graph } = problem;
  const order = reachable(graph, allRootsOf(problem));
  const values = evaluateNodes(graph, order, [], parameterValues(problem));
  const degrees = new Array<Homogeneity | undefined>(graph.size).fill(ZERO);
  const power = (x: Homogeneity | undefined, exponent: number): Homogeneity | undefined =>
    x && demands.combine(exponent, x, 0, ZERO);
  const degreeOf = (node: Node): Homogeneity | undefined => {
    const [op, a, b] = [graph.op[node] as Op, graph.left[node], graph.right[node]];
    if (!Number.isNaN(values[node])) return values[node] === 0 ? undefined : ZERO;
    if (!isOperator(op)) return own[a];
    const [x, y] = [degrees[a], b === NONE ? ZERO : degrees[b]];
    if (x === ZERO && y === ZERO) return ZERO;
    if (op === Op.Add || op === Op.Sub || op === Op.Min || op === Op.Max) return demands.equate(x, y);
    if (op === Op.Mul || op === Op.Div) return x && y && demands.combine(1, x, op === Op.Mul ? 1 : -1, y);
    if (op === Op.Neg || op === Op.Abs) return x;
    if (op === Op.Square || op === Op.Sqrt) return power(x, op === Op.Square ? 2 : 0.5);
    if (op === Op.Pow && Number.isFinite(values[b])) return power(x, values[b]);
    demands.equate(x, ZERO);
    demands.equate(y, ZERO);
    return ZERO;
  };
  for (const node of order) if (demands.work <= MAX_WORK) degrees[node] = degreeOf(node);
  return degrees;
}
