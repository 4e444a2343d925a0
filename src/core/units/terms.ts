import { checkpointAt } from "../../linalg/interrupt";
import { floats, ints } from "../../linalg/storage";
import { type Graph, type Node, NONE } from "../graph";
import { isOperator, Op } from "../operations";
import type { Balance } from "./balance";
import type { Multiples } from "./multiples";
import { HINT } from "./negligible";

/** The weight of a guess that counts only where nothing else does. */
const LAST_RESORT = 1e-6;
/** The weight of an objective's terms, which need not balance as a row's must. */
const COST = 0.3;

/** The functions whose sizes are wanted, by column, since there may be millions. */
export interface Roots {
  readonly nodes: Int32Array;
  /** What each is compared with, or NaN for an objective, whose constant means nothing. */
  readonly levels: Float64Array;
  readonly isEquality: Uint8Array;
}

/** Writes into a Balance that the terms of each sum are alike in size, and that the argument of exp or sin is about 1. */
export class Terms {
  /** By core, its unknown. For a sum that merges with another, that one's unknown. */
  private readonly unknown: Int32Array;
  /** By core of a sum: the factor that it has in the sum that it merges with, or 0. */
  private readonly merged: Float64Array;
  /** By unknown of a sum. */
  private readonly constant: number[] = [];
  private readonly count: number[] = [];
  private readonly weight: number[] = [];
  /** By unknown of a sum, its terms factor·log(argument). */
  private readonly logarithms = new Map<number, [factor: number, argument: Node][]>();
  private readonly firstSum: number;

  constructor(
    private readonly graph: Graph,
    private readonly multiples: Multiples,
    private readonly balance: Balance,
  ) {
    this.unknown = ints(graph.size).fill(NONE);
    this.merged = floats(graph.size);
    this.firstSum = balance.unknowns;
  }

  /** The roots get the next unknowns of the Balance, in their order. */
  write({ nodes: roots, levels, isEquality }: Roots, order: Int32Array): void {
    const { multiples, balance, firstSum, constant, count } = this;
    levels.forEach((level, k) => {
      multiples.use(roots[k], 1);
      constant[this.newSum(Number.isNaN(level) ? COST : 1) - firstSum] = -level;
    });
    roots.forEach((node, k) => this.addTerm(firstSum + k, node, 1, true));
    for (let k = order.length - 1; k >= 0; k--) {
      checkpointAt(k);
      if (multiples.core[order[k]] === order[k] && isOperator(this.graph.op[order[k]])) this.open(order[k]);
    }
    constant.forEach((value, k) => {
      const logarithms = this.logarithms.get(firstSum + k);
      if (k < roots.length && logarithms?.length === count[k]) this.addLogarithms(logarithms, value);
      const isBound = k < roots.length && !isEquality[k] && count[k] === 1;
      // Terms of mixed sign add up like a random walk.
      if (isSize(value))
        balance.endAsTermOf(firstSum + k, value / Math.sqrt(count[k] || 1), isBound ? HINT : 1);
    });
  }

  private newSum(weight: number): number {
    this.constant.push(0);
    this.count.push(0);
    this.weight.push(weight);
    return this.balance.unknowns++;
  }

  /** Writes the equations for the arguments of a core. Its users have all been opened before. */
  private open(core: Node): void {
    const { multiples, balance } = this;
    const op: Op = this.graph.op[core];
    const a = this.graph.left[core];
    const b = this.graph.right[core];
    const sum = this.unknown[core];
    if (multiples.width[core] > 0) {
      if (sum === NONE) return;
      this.addProduct(core, 1);
      balance.endAsTermOf(sum, 1, 1);
    } else if (!isFunction(op)) {
      if (sum === NONE) return;
      const factor = this.merged[core] || 1;
      const merges = op === Op.Add || op === Op.Sub;
      this.addTerm(sum, a, factor, merges);
      this.addTerm(sum, b, op === Op.Sub ? -factor : factor, merges);
    } else {
      // A logarithm takes any size, and so does the base of a power.
      this.isAboutOne(a, op === Op.Log || op === Op.Log10 || b !== NONE ? LAST_RESORT : 1);
      if (op === Op.Pow) this.isAboutOne(b, 1);
    }
  }

  private addTerm(sum: number, node: Node, by: number, merges: boolean): void {
    const { multiples, balance } = this;
    const core = multiples.core[node];
    const factor = by * multiples.factor[node];
    const k = sum - this.firstSum;
    if (!isSize(factor)) return;
    if (core === NONE) return void (this.constant[k] += factor);
    const op: Op = this.graph.op[core];
    if (merges && (op === Op.Add || op === Op.Sub) && multiples.uses[core] === 1) {
      this.unknown[core] = sum;
      this.merged[core] = factor;
      return;
    }
    this.count[k]++;
    if (op === Op.Log || op === Op.Log10) {
      const terms = this.logarithms.get(sum) ?? [];
      terms.push([op === Op.Log ? factor : factor * Math.LOG10E, this.graph.left[core]]);
      this.logarithms.set(sum, terms);
    }
    this.addCore(core, 1);
    balance.endAsTermOf(sum, factor, this.weight[k]);
  }

  /** Σ factor·log(argument) + constant = 0 is itself an equation between the logarithms of sizes. */
  private addLogarithms(terms: readonly [number, Node][], constant: number): void {
    const { multiples } = this;
    const most = terms.reduce((size, [factor]) => Math.max(size, Math.abs(factor)), 0);
    const total = terms.reduce(
      (sum, [factor, node]) => sum + factor * Math.log(Math.abs(multiples.factor[node])),
      constant,
    );
    if (!Number.isFinite(total)) return;
    for (const [factor, node] of terms) this.addCore(multiples.core[node], factor / most);
    this.balance.equals(-total / most, 1);
  }

  private isAboutOne(node: Node, weight: number): void {
    const factor = this.multiples.factor[node];
    if (!isSize(factor)) return;
    this.addCore(this.multiples.core[node], 1);
    this.balance.endAsTermOf(NONE, factor, weight);
  }

  /** Adds the logarithm of a core's size to the equation being written. That of a function is 0. */
  private addCore(core: Node, power: number): void {
    if (core === NONE || power === 0) return;
    const op: Op = this.graph.op[core];
    if (op === Op.Variable) return this.balance.add(this.graph.left[core], power);
    if (this.multiples.isShortProduct(core)) return this.addProduct(core, power);
    if (this.multiples.width[core] === 0 && isFunction(op)) return;
    if (this.unknown[core] === NONE) this.unknown[core] = this.newSum(1);
    this.balance.add(this.unknown[core], power);
  }

  private addProduct(product: Node, power: number): void {
    const { multiples, graph } = this;
    this.addCore(multiples.core[graph.left[product]], power * multiples.leftPower(product));
    const rightPower = multiples.rightPower(product);
    if (rightPower !== 0) this.addCore(multiples.core[graph.right[product]], power * rightPower);
  }
}

function isSize(value: number): boolean {
  return value !== 0 && Number.isFinite(value);
}

/** For a core that is no product: whether its size is its own, and not that of its arguments. */
function isFunction(op: Op): boolean {
  return op !== Op.Add && op !== Op.Sub && op !== Op.Min && op !== Op.Max;
}
