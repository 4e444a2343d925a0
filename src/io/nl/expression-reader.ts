import { type Graph, type Node, NONE } from "../../core/graph";
import { GraphBuilder } from "../../core/graph-builder";
import { Op, OPERATIONS } from "../../core/operations";
import { SharedNodes } from "../../core/shared-nodes";
import { LogicReader } from "./conditions";
import { Code, conditionArity, JUMPS, OPERATORS } from "./opcodes";
import { readCount, readFinite, readIndex, type Scanner, unexpectedKey } from "./scanner";

const enum Key {
  Long = 108,
  Number = 110,
  Operation = 111,
  Short = 115,
  Variable = 118,
}

/** Turns a file's prefix expressions and linear terms into nodes, with stacks of its own in place of recursion. */
export class ExpressionReader {
  /** The operations that still wait for arguments, with where those begin and end in `operands`. */
  private readonly codes: number[] = [];
  private readonly begins: number[] = [];
  private readonly ends: number[] = [];
  private readonly operands: Node[] = [];
  private readonly shared: GraphBuilder;
  private readonly conditions: LogicReader;
  private owner = "";

  /** `variables` has a node for each variable, then for each defined variable, or NONE until that is defined. */
  constructor(
    private readonly scanner: Scanner,
    private readonly graph: Graph,
    private readonly variables: Int32Array,
  ) {
    this.shared = new GraphBuilder(graph, new SharedNodes(graph));
    this.conditions = new LogicReader(this.shared, (cause) => scanner.fail(`${this.owner} ${cause}`));
  }

  /** Reads one expression. `owner` names it in a refusal. */
  expression(owner: string): Node {
    const { scanner, codes, begins, ends, operands } = this;
    this.owner = owner;
    let top = 0;
    for (;;) {
      const key = scanner.key();
      if (key === Key.Operation) {
        const code = scanner.integer();
        scanner.endLine();
        ends.push(top + this.arity(code));
        begins.push(top);
        codes.push(code);
      } else {
        operands[top++] = this.leaf(key);
        scanner.endLine();
      }
      while (codes.length > 0 && ends[ends.length - 1] === top) {
        const begin = begins.pop()!;
        operands[begin] = this.reduce(codes.pop()!, begin, ends.pop()!);
        top = begin + 1;
      }
      if (codes.length === 0) return operands[0];
    }
  }

  /**
   * Reads `count` terms over the first `limit` variables. Gives NONE when every coefficient is zero. Only the numbers
   * are shared: rows have terms in common by chance, and the verifier sizes each row's before they can cancel.
   */
  linear(count: number, limit: number): Node {
    const { scanner, graph, shared } = this;
    let total = NONE;
    for (let k = 0; k < count; k++) {
      const variable = this.variable(limit);
      const coefficient = readFinite(scanner, "a coefficient");
      scanner.endLine();
      if (coefficient === 0) continue;
      if (coefficient === -1 && total !== NONE) {
        total = graph.apply(Op.Sub, total, variable);
        continue;
      }
      const term = coefficient === 1 ? variable : graph.apply(Op.Mul, shared.constant(coefficient), variable);
      total = total === NONE ? term : graph.apply(Op.Add, total, term);
    }
    return total;
  }

  /** The sum of an expression and its linear terms. Either may be NONE. */
  join(nonlinear: Node, linear: Node): Node {
    const { graph } = this;
    if (linear === NONE) return nonlinear === NONE ? graph.constant(0) : nonlinear;
    if (nonlinear === NONE) return linear;
    if (!this.isConstant(nonlinear)) return graph.apply(Op.Add, nonlinear, linear);
    return graph.number(nonlinear) === 0 ? linear : graph.apply(Op.Add, linear, nonlinear);
  }

  private variable(limit: number): Node {
    const index = readIndex(this.scanner, limit, "variable");
    if (this.variables[index] === NONE)
      this.scanner.fail(`defined variable ${index} is used before its V segment`);
    return this.variables[index];
  }

  private leaf(key: number): Node {
    const { scanner, shared } = this;
    switch (key) {
      case Key.Variable:
        return this.variable(this.variables.length);
      case Key.Number:
        return shared.constant(readFinite(scanner, "a constant"));
      case Key.Short:
        return shared.constant(scanner.short());
      case Key.Long:
        return shared.constant(scanner.integer());
      default:
        return unexpectedKey(scanner, key, "an operation, a number or a variable");
    }
  }

  private arity(code: number): number {
    if (code === Code.SumList || code === Code.MinList || code === Code.MaxList) {
      return this.listLength(code === Code.SumList ? 0 : 1);
    }
    // k slopes, with k − 1 breakpoints between them, and then the argument.
    if (code === Code.PiecewiseLinear) return 2 * this.listLength(1);
    if (code === Code.Less) return 2;
    const op = OPERATORS.get(code);
    if (op !== undefined) return OPERATIONS[op].arity;
    return conditionArity(code) ?? JUMPS[code]?.arity ?? this.refuse(code);
  }

  private listLength(least: number): number {
    const length = readCount(this.scanner);
    if (length < least) this.scanner.fail("this operation needs at least one argument");
    this.scanner.endLine();
    return length;
  }

  /** Applies `code` to the operands from `begin` up to `end`. */
  private reduce(code: number, begin: number, end: number): Node {
    const { graph, shared, operands } = this;
    if (begin === end) return shared.constant(0);
    let node = operands[begin];
    const op = OPERATORS.get(code);
    if (op !== undefined) {
      if (OPERATIONS[op].arity === 1) return this.shared.apply(op, node, NONE);
      for (let k = begin + 1; k < end; k++) node = this.shared.apply(op, node, operands[k]);
      return node;
    }
    if (code === Code.Less) return this.excess(node, operands[begin + 1]);
    if (code === Code.PiecewiseLinear)
      return this.piecewiseLinear(operands.slice(begin, end - 1), operands[end - 1]);
    if (conditionArity(code)) return this.conditions.apply(code, operands.slice(begin, end));
    const last = operands[end - 1];
    if (!this.isConstant(node) || !this.isConstant(last)) this.refuse(code);
    const value = JUMPS[code]!.value!(graph.number(node), graph.number(last));
    if (!Number.isFinite(value)) this.scanner.fail(`${this.owner} divides by zero`);
    return shared.constant(value);
  }

  /** max(a − b, 0). */
  private excess(a: Node, b: Node): Node {
    return this.shared.apply(Op.Max, this.shared.apply(Op.Sub, a, b), this.shared.constant(0));
  }

  /** AMPL's piecewise-linear term, which is zero at zero. `table` has slopes and breakpoints in turn. */
  private piecewiseLinear(table: readonly Node[], argument: Node): Node {
    if (!table.every((node) => this.isConstant(node))) {
      this.scanner.fail("the slopes and breakpoints of a piecewise-linear term must be numbers");
    }
    const zero = this.shared.constant(0);
    let total = this.shared.apply(Op.Mul, table[0], argument);
    for (let k = 1; k < table.length; k += 2) {
      const bend = this.shared.apply(Op.Sub, table[k + 1], table[k - 1]);
      const beyond = this.shared.apply(Op.Sub, this.excess(argument, table[k]), this.excess(zero, table[k]));
      total = this.shared.apply(Op.Add, total, this.shared.apply(Op.Mul, bend, beyond));
    }
    return total;
  }

  private isConstant(node: Node): boolean {
    return this.graph.op[node] === Op.Constant;
  }

  private refuse(code: number): never {
    if (!JUMPS[code]) this.scanner.fail(`${this.owner} uses the unknown operation o${code}`);
    return this.scanner.fail(
      `${this.owner} uses ${JUMPS[code]!.name}, a discontinuous operation, which orthant does not support (abs, min, max and if are supported)`,
    );
  }
}
