import { operate } from "../../core/portable/host";
import { type Nodes, NONE, Op } from "../../core/portable/nodes";
import { type Bytes, bytes, floats, type Floats, type int, ints, type Ints, max } from "../../wasm/machine";

/** What a node is once constant factors are taken off it. The order matters: see `isTerm`. */
export enum Role {
  Number,
  /** Depends on parameters and on no variable. */
  Datum,
  Variable,
  Sum,
  Product,
  Square,
  /** A datum times something that varies. */
  Multiple,
  /** Something that varies, over a datum. */
  Fraction,
  /** Anything else: its derivatives come from a trace. */
  Traced,
}

/** A tree of three levels has at most seven operations, which keeps shapes few and their traces short. */
export const MAX_TREE_DEPTH = 3;

/** Factors move out of products only within this range, or a long chain of products would overflow them. */
const MAX_FACTOR = 1e30;

export function isTerm(role: Role): boolean {
  return role > Role.Sum;
}

function lastOf(roots: Ints): int {
  let last = NONE;
  for (let i = 0; i < roots.length; i++) last = max(last, roots[i]);
  return last;
}

/**
 * Each node up to the last root, as scale[node] times the core of base[node]. A core is the node itself,
 * except that where `factored` is set it applies the operation to the cores of its arguments.
 */
export class Classification {
  readonly size: int;
  readonly base: Ints;
  /** For a Number, its value. */
  readonly scale: Floats;
  /** The rest is indexed by base. */
  readonly role: Bytes;
  readonly factored: Bytes;
  /** By roots and by the cores that they need: 0, 1, or 2 for more. */
  readonly uses: Bytes;
  /** Above 0 for a term that is part of its only user's tree. */
  readonly depth: Bytes;
  /** Whether a traced operation lies at or below a core. */
  private readonly transcendental: Bytes;
  parameterCount: int = 0;
  termCount: int = 0;
  sumCount: int = 0;

  constructor(
    private readonly graph: Nodes,
    roots: Ints,
  ) {
    const size = lastOf(roots) + 1;
    this.size = size;
    this.base = ints(size);
    this.scale = floats(size);
    this.role = bytes(size);
    this.factored = bytes(size);
    this.uses = bytes(size);
    this.depth = bytes(size);
    this.transcendental = bytes(size);
    this.assignRoles();
    this.countUses(roots);
  }

  /** The second argument of a core. A power with the exponent 2 is a square, and has none. */
  second(node: int): int {
    return this.role[node] === Role.Square ? NONE : this.graph.right[node];
  }

  private assignRoles(): void {
    const { op, left, right, constants } = this.graph;
    const { base, scale, role, transcendental } = this;
    for (let node = 0; node < this.size; node++) {
      const kind = op[node];
      base[node] = node;
      scale[node] = 1;
      if (kind === Op.Constant) scale[node] = constants[left[node]];
      else if (kind === Op.Variable) role[node] = Role.Variable;
      else if (kind === Op.Parameter) {
        role[node] = Role.Datum;
        this.parameterCount = max(this.parameterCount, left[node] + 1);
      } else {
        const a = left[node];
        const b = right[node] === NONE ? a : right[node];
        const first = role[base[a]];
        const second = role[base[b]];
        transcendental[node] = transcendental[base[a]] | transcendental[base[b]];
        if (first > Role.Datum || second > Role.Datum) {
          if (kind === Op.Add || kind === Op.Sub) role[node] = Role.Sum;
          else this.assignVarying(node, a, b, first, second);
        } else if (first === Role.Datum || second === Role.Datum) role[node] = Role.Datum;
        else scale[node] = operate(kind, scale[a], scale[b]);
      }
    }
  }

  private assignVarying(node: int, a: int, b: int, first: Role, second: Role): void {
    const { scale } = this;
    switch (this.graph.op[node]) {
      case Op.Mul:
        if (first === Role.Number) return this.alias(node, b, scale[a] * scale[b]);
        if (second === Role.Number) return this.alias(node, a, scale[a] * scale[b]);
        if (first === Role.Datum || second === Role.Datum) {
          return this.term(node, Role.Multiple, scale[a] * scale[b]);
        }
        return this.term(node, Role.Product, scale[a] * scale[b]);
      case Op.Neg:
        return this.alias(node, a, -scale[a]);
      case Op.Div:
        if (second === Role.Number) return this.alias(node, a, scale[a] / scale[b]);
        if (second === Role.Datum) return this.term(node, Role.Fraction, scale[a]);
        return this.term(node, Role.Traced, (first === Role.Number ? 1 : scale[a]) / scale[b]);
      case Op.Square:
        return this.term(node, Role.Square, scale[a] * scale[a]);
      case Op.Pow:
        if (second !== Role.Number) break;
        // The node stays the Number 1.
        if (scale[b] === 0) return;
        if (scale[b] === 1) return this.alias(node, a, scale[a]);
        if (scale[b] === 2) return this.term(node, Role.Square, scale[a] * scale[a]);
    }
    this.term(node, Role.Traced, NaN);
  }

  private alias(node: int, argument: int, scale: number): void {
    const core = this.base[argument];
    this.scale[node] = scale;
    // Zero times a polynomial is the Number 0. Zero times anything else may be undefined, and stays.
    if (scale !== 0 || this.transcendental[core]) this.base[node] = core;
  }

  /** `factor` is what the scales of the arguments come to, or NaN if they cannot move out. */
  private term(node: int, role: Role, factor: number): void {
    if (role === Role.Traced) this.transcendental[node] = 1;
    this.role[node] = role;
    const size = Math.abs(factor);
    if (!(size < MAX_FACTOR && size > 1 / MAX_FACTOR)) return;
    this.scale[node] = factor;
    this.factored[node] = 1;
  }

  private countUses(roots: Ints): void {
    const { left, right } = this.graph;
    const { base, role, uses, depth, transcendental } = this;
    for (let i = 0; i < roots.length; i++) if (roots[i] !== NONE) this.use(base[roots[i]]);
    for (let node = this.size - 1; node >= 0; node--) {
      if (uses[node] === 0 || role[node] < Role.Sum) continue;
      if (role[node] === Role.Sum) {
        this.sumCount++;
        this.use(base[left[node]]);
        this.use(base[right[node]]);
        continue;
      }
      this.termCount++;
      if (uses[node] > 1 || !transcendental[node]) depth[node] = 0;
      this.useInTerm(node, left[node]);
      if (this.second(node) !== NONE) this.useInTerm(node, right[node]);
    }
  }

  private use(core: int): void {
    if (this.uses[core] < 2) this.uses[core]++;
  }

  private useInTerm(node: int, argument: int): void {
    const core = this.base[argument];
    this.use(core);
    if (isTerm(this.role[core]) && (this.factored[node] || this.scale[argument] === 1)) {
      this.depth[core] = (this.depth[node] + 1) % MAX_TREE_DEPTH;
    }
  }
}
