import type { Graph, Node } from "../../core/graph";
import { Op } from "../../core/operations";
import { Degree, Splitter } from "../../core/splitter";
import { addTerm } from "../../core/sums";
import { GLOBAL } from "../settings";

/** The coefficient of each monomial of degree two at most. None of them is zero. */
export type Polynomial = Map<number, number>;

/** Stands for a factor that a monomial lacks. */
export const ABSENT = -1;
/** More than any model has columns, and its square is still a safe integer. */
const STRIDE = 2 ** 26;

/** The key of xᵢ·xⱼ, of xᵢ, or of the constant. */
export function monomial(i: number = ABSENT, j: number = ABSENT): number {
  return (Math.min(i, j) + 1) * STRIDE + Math.max(i, j) + 1;
}

export const CONSTANT = monomial();

/** The second factor is ABSENT in a linear term, and both are in the constant. */
export function factorsOf(key: number): [number, number] {
  return [(key % STRIDE) - 1, Math.floor(key / STRIDE) - 1];
}

export function isProduct(key: number): boolean {
  return key >= STRIDE;
}

export function isAffine(p: Polynomial): boolean {
  for (const key of p.keys()) if (isProduct(key)) return false;
  return true;
}

export function columnsOf(p: Polynomial): number[] {
  return [...p.keys()].flatMap(factorsOf).filter((j) => j !== ABSENT);
}

/** weight·p + constant. */
export function scaled(p: Polynomial, weight: number, constant: number = 0): Polynomial {
  const result: Polynomial = new Map();
  for (const [key, coefficient] of p) addTerm(result, key, weight * coefficient);
  return addTerm(result, CONSTANT, constant);
}

/** Undefined if the product has too high a degree or too many terms. */
export function product(p: Polynomial, q: Polynomial): Polynomial | undefined {
  if (p.size * q.size > GLOBAL.maxMonomials) return undefined;
  const result: Polynomial = new Map();
  for (const [a, first] of p) {
    for (const [b, second] of q) {
      if (a !== CONSTANT && b !== CONSTANT && (isProduct(a) || isProduct(b))) return undefined;
      addTerm(result, a === CONSTANT || b === CONSTANT ? a + b : monomial(a - 1, b - 1), first * second);
    }
  }
  return result;
}

export function valueAt(p: Polynomial, x: ArrayLike<number>): number {
  let total = 0;
  for (const [key, coefficient] of p) {
    total += factorsOf(key).reduce((term, j) => (j === ABSENT ? term : term * x[j]), coefficient);
  }
  return total;
}

/** Variable j of a problem is `origins[j]` plus `sizes[j]` times column j of its program. */
export interface Frame {
  readonly origins: Float64Array;
  readonly sizes: Float64Array;
}

/** Multiplies out the nodes of a graph, in the columns of a frame. */
export class PolynomialReader {
  /** The sum of the sizes of what was added up to the constant of the last polynomial, which bounds its rounding. */
  constantSize = 0;
  private readonly splitter: Splitter;
  private readonly known = new Map<Node, Polynomial | undefined>();

  /** `fixed` gives the value of a column that has only one, which lowers the degree of its products. */
  constructor(
    private readonly graph: Graph,
    roots: ArrayLike<Node>,
    parameters: Float64Array,
    private readonly frame: Frame,
    private readonly fixed: (column: number) => number | undefined,
  ) {
    this.splitter = new Splitter(graph, roots, new Float64Array(frame.sizes.length), parameters);
  }

  /** Undefined unless `root` is a polynomial of degree two at most, with finite coefficients. */
  expand(root: Node, depth: number = 0): Polynomial | undefined {
    const { origins, sizes } = this.frame;
    const { constant, linear, terms } = this.splitter.split(root);
    const result: Polynomial = new Map();
    let constantSize = 0;
    const add = (key: number, coefficient: number): void => {
      addTerm(result, key, coefficient);
      if (key === CONSTANT) constantSize += Math.abs(coefficient);
    };
    add(CONSTANT, constant);
    for (const [j, coefficient] of linear) {
      const value = depth > 0 ? this.fixed(j) : undefined;
      add(CONSTANT, coefficient * origins[j]);
      add(value === undefined ? monomial(j) : CONSTANT, coefficient * sizes[j] * (value ?? 1));
    }
    for (const { weight, node } of terms) {
      if (weight === 0) continue;
      if (!this.known.has(node) && depth < GLOBAL.maxNesting)
        this.known.set(node, this.expandTerm(node, depth + 1));
      const term = this.known.get(node);
      if (!term || result.size > GLOBAL.maxMonomials) return undefined;
      for (const [key, coefficient] of term) add(key, weight * coefficient);
    }
    this.constantSize = constantSize;
    return [...result.values()].every(Number.isFinite) ? result : undefined;
  }

  private expandTerm(node: Node, depth: number): Polynomial | undefined {
    const { degree, values } = this.splitter;
    const [op, a, b] = [this.graph.op[node], this.graph.left[node], this.graph.right[node]];
    const isByConstant = (op === Op.Pow || op === Op.Div) && degree[b] === Degree.Constant;
    const exponent = op === Op.Square ? 2 : op === Op.Pow && isByConstant ? values[b] : NaN;
    const isSum = op === Op.Add || op === Op.Sub;
    const isMultiple = op === Op.Neg || (op === Op.Div && isByConstant);
    if (!isSum && !isMultiple && op !== Op.Mul && exponent !== 1 && exponent !== 2) return undefined;

    const first = this.expand(a, depth);
    if (!first || exponent === 1) return first;
    if (isMultiple) return scaled(first, op === Op.Neg ? -1 : 1 / values[b]);
    const second = exponent === 2 ? first : this.expand(b, depth);
    if (!second || !isSum) return second && product(first, second);
    for (const [key, coefficient] of second) addTerm(first, key, op === Op.Add ? coefficient : -coefficient);
    return first;
  }
}
