import { FloatList, IntList } from "../../wasm/lists";
import {
  type Bytes,
  checkpointAt,
  floats,
  type Floats,
  type int,
  ints,
  type Ints,
  log,
} from "../../wasm/machine";
import type { Balance } from "./balance";
import type { Multiples } from "./multiples";
import { Evidence, HINT, HUGE, isOrdinary, TINY } from "./evidence";
import { type Nodes, NONE, Op } from "./nodes";

/** The weight of a guess that counts only where nothing else does. */
const LAST_RESORT = 1e-6;
/** The weight of an objective's terms, which need not balance as a row's must. */
const COST = 0.3;
/** A constant that is this share of the numbers that were added up to it is their rounding, and stands for zero. */
const CANCELLED = 1e-13;

/** The functions whose sizes are wanted, by column, since there may be millions. */
export interface Roots {
  readonly nodes: Ints;
  /** What each is compared with, or NaN for an objective, whose constant means nothing. */
  readonly levels: Floats;
  readonly isEquality: Bytes;
}

/** Writes into a Balance that the terms of each sum are alike in size, and that the argument of exp or sin is about 1. */
export class TermEquations {
  /** By core, its unknown. For a sum that merges with another, that one's unknown. */
  private readonly unknown: Ints;
  /** By core of a sum: the factor that it has in the sum that it merges with, or 0. */
  private readonly merged: Floats;
  /** By unknown of a sum. */
  private readonly constant: FloatList;
  private readonly count: IntList;
  /** The largest factor of a term, and the sum of the sizes of what has gone into the constant. */
  private readonly steepest: FloatList;
  private readonly gross: FloatList;
  /** The unknowns that belong to the roots. */
  private readonly firstSum: int;
  private readonly endOfRoots: int;
  /** The roots' terms factor·log(argument), each linked to the one before it in its root. */
  private readonly lastLogarithm: Ints;
  private readonly logarithmBefore: IntList = new IntList();
  private readonly logarithmArgument: IntList = new IntList();
  private readonly logarithmFactor: FloatList = new FloatList();

  constructor(
    private readonly graph: Nodes,
    private readonly multiples: Multiples,
    private readonly balance: Balance,
    private readonly roots: Roots,
    /** By variable, the value that its size is counted from. */
    private readonly origin: Floats,
  ) {
    const count = roots.nodes.length;
    this.unknown = ints(graph.size).fill(NONE);
    this.merged = floats(graph.size);
    this.constant = new FloatList(2 * count);
    this.count = new IntList(2 * count);
    this.steepest = new FloatList(2 * count);
    this.gross = new FloatList(2 * count);
    this.firstSum = balance.unknowns;
    this.endOfRoots = balance.unknowns + count;
    this.lastLogarithm = ints(count).fill(NONE);
  }

  /** The roots get the next unknowns of the Balance, in their order. */
  write(order: Ints): void {
    const { multiples, firstSum } = this;
    const { nodes, levels, isEquality } = this.roots;
    for (let k = 0; k < nodes.length; k++) {
      multiples.use(nodes[k], 1);
      this.newSum(-levels[k]);
    }
    for (let k = 0; k < nodes.length; k++) this.addTerm(firstSum + k, nodes[k], 1, true);
    for (let k = order.length - 1; k >= 0; k--) {
      checkpointAt(k);
      if (multiples.core[order[k]] === order[k] && this.graph.op[order[k]] > Op.Parameter)
        this.open(order[k]);
    }
    for (let k = 0, sums = this.constant.length; k < sums; k++) {
      if (k < nodes.length) this.addLogarithms(k);
      this.addConstant(k, k < nodes.length && !isEquality[k]);
    }
  }

  /** Writes that the constant of sum k is about as large as its other terms. */
  private addConstant(k: int, isLimit: boolean): void {
    const { balance } = this;
    const value = this.constant.data[k];
    const terms = this.count.data[k];
    if (terms === 0 || !isSize(value) || Math.abs(value) <= CANCELLED * this.gross.data[k]) return;
    const size = Math.abs(value) / this.steepest.data[k];
    // What is left of 0.3 − 0.1 − 0.2 has a few significant bits, and a tiny number that was typed has all of them.
    if (size <= CANCELLED && Math.fround(value) === value) return;
    const isBound = isLimit && terms === 1;
    // Terms of mixed sign add up like a random walk.
    balance.endAsTermOf(this.firstSum + k, value / Math.sqrt(Math.max(terms, 1)), isBound ? HINT : 1);
    if (isOrdinary(size)) balance.hasOrdinarySize = true;
    if (size <= TINY && terms > 1) balance.anchor(Evidence.Residue);
    else if (size <= TINY && isBound) balance.anchor(Evidence.StandIn);
    else balance.anchor(size >= HUGE && isLimit ? Evidence.LooseLimit : Evidence.Constant);
  }

  private newSum(constant: number): int {
    this.constant.push(constant);
    this.count.push(0);
    this.steepest.push(0);
    this.gross.push(0);
    return this.balance.unknowns++;
  }

  /** Writes the equations for the arguments of a core. Its users have all been opened before. */
  private open(core: int): void {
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
      const factor: number = this.merged[core] === 0 ? 1 : this.merged[core];
      const merges = op === Op.Add || op === Op.Sub;
      this.addTerm(sum, a, factor, merges);
      this.addTerm(sum, b, op === Op.Sub ? -factor : factor, merges);
    } else {
      // A logarithm takes any size, and so does the base of a power.
      this.isAboutOne(a, op === Op.Log || op === Op.Log10 || b !== NONE ? LAST_RESORT : 1);
      if (op === Op.Pow) this.isAboutOne(b, 1);
    }
  }

  private addTerm(sum: int, node: int, by: number, merges: boolean): void {
    const { multiples, balance } = this;
    const core = multiples.core[node];
    const factor = by * multiples.factor[node];
    const k = sum - this.firstSum;
    if (!isSize(factor)) return;
    if (core === NONE) {
      this.constant.data[k] += factor;
      this.gross.data[k] += Math.abs(factor);
      return;
    }
    const op: Op = this.graph.op[core];
    if (merges && (op === Op.Add || op === Op.Sub) && multiples.uses[core] === 1) {
      this.unknown[core] = sum;
      this.merged[core] = factor;
      return;
    }
    this.count.data[k]++;
    this.steepest.data[k] = Math.max(this.steepest.data[k], Math.abs(factor));
    const offset: number = op === Op.Variable ? factor * this.origin[this.graph.left[core]] : 0;
    this.constant.data[k] += offset;
    this.gross.data[k] += Math.abs(offset);
    const isRoot = sum < this.endOfRoots;
    if (isRoot && (op === Op.Log || op === Op.Log10)) {
      this.logarithmBefore.push(this.lastLogarithm[k]);
      this.lastLogarithm[k] = this.logarithmArgument.length;
      this.logarithmArgument.push(this.graph.left[core]);
      this.logarithmFactor.push(op === Op.Log ? factor : factor * Math.LOG10E);
    }
    this.addCore(core, 1);
    balance.endAsTermOf(sum, factor, isRoot && isNaN(this.roots.levels[k]) ? COST : 1);
  }

  /** If root k is Σ factor·log(argument) + constant = 0, it is itself an equation between the logarithms of sizes. */
  private addLogarithms(k: int): void {
    const { multiples } = this;
    const before = this.logarithmBefore.data;
    const argument = this.logarithmArgument.data;
    const factor = this.logarithmFactor.data;
    let terms = 0;
    let most: number = 0;
    let total = this.constant.data[k];
    for (let t = this.lastLogarithm[k]; t !== NONE; t = before[t], terms++) {
      most = Math.max(most, Math.abs(factor[t]));
      total += factor[t] * log(Math.abs(multiples.factor[argument[t]]));
    }
    if (terms === 0 || terms !== this.count.data[k] || !isFinite(total)) return;
    for (let t = this.lastLogarithm[k]; t !== NONE; t = before[t])
      this.addCore(multiples.core[argument[t]], factor[t] / most);
    this.balance.equals(-total / most, 1);
    this.balance.anchor(Evidence.Constant);
  }

  private isAboutOne(node: int, weight: number): void {
    const factor = this.multiples.factor[node];
    if (!isSize(factor)) return;
    this.addCore(this.multiples.core[node], 1);
    this.balance.endAsTermOf(NONE, factor, weight);
    if (weight === 1) this.balance.anchor(Evidence.Constant);
  }

  /** Adds the logarithm of a core's size to the equation being written. That of a function is 0. */
  private addCore(core: int, power: number): void {
    if (core === NONE || power === 0) return;
    const op: Op = this.graph.op[core];
    if (op === Op.Variable) return this.balance.add(this.graph.left[core], power);
    if (this.multiples.isShortProduct(core)) return this.addProduct(core, power);
    if (this.multiples.width[core] === 0 && isFunction(op)) return;
    if (this.unknown[core] === NONE) this.unknown[core] = this.newSum(0);
    this.balance.add(this.unknown[core], power);
  }

  private addProduct(product: int, power: number): void {
    const { multiples, graph } = this;
    this.addCore(multiples.core[graph.left[product]], power * multiples.leftPower(product));
    const rightPower = multiples.rightPower(product);
    if (rightPower !== 0) this.addCore(multiples.core[graph.right[product]], power * rightPower);
  }
}

function isSize(value: number): boolean {
  return value !== 0 && isFinite(value);
}

/** For a core that is no product: whether its size is its own, and not that of its arguments. */
function isFunction(op: Op): boolean {
  return op !== Op.Add && op !== Op.Sub && op !== Op.Min && op !== Op.Max;
}
