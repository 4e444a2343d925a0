import type { Node } from "../../core/graph";
import type { GraphBuilder } from "../../core/graph-builder";
import { operandsOf } from "../../core/operands";
import { Op } from "../../core/operations";
import { Code } from "./opcodes";

/** Far more than anyone writes, and far less than the call stack holds. */
const MAX_NESTING = 500;

/** Turns comparisons, logic and if-then-else into ifElse. A truth value is an ifElse whose leaves are 1 and 0. */
export class LogicReader {
  constructor(
    private readonly build: GraphBuilder,
    private readonly fail: (cause: string) => never,
  ) {}

  apply(code: Code, [a, b, c]: readonly Node[]): Node {
    const { build } = this;
    const [yes, no] = [build.constant(1), build.constant(0)];
    if (code === Code.If) return this.select(a, b, c);
    if (code === Code.Not) return this.select(a, no, yes);
    if (code === Code.And) return this.select(a, this.select(b, yes, no), no);
    if (code === Code.Or) return this.select(a, yes, this.select(b, yes, no));
    const isNegated = code === Code.LessThan || code === Code.GreaterThan || code === Code.NotEqual;
    const [high, low] = code === Code.AtMost || code === Code.GreaterThan ? [b, a] : [a, b];
    const isEquation = code === Code.Equal || code === Code.NotEqual;
    const difference = build.apply(Op.Sub, high, low);
    return this.ifElse(
      isEquation ? this.isZero(difference) : difference,
      isNegated ? no : yes,
      isNegated ? yes : no,
    );
  }

  /** `then` where `test` is not zero. */
  private select(test: Node, then: Node, otherwise: Node, known = new Map<Node, Node>(), depth = 0): Node {
    const { build } = this;
    const number = build.numberAt(test);
    if (number !== undefined) return number !== 0 ? then : otherwise;
    if (build.graph.op[test] !== Op.IfElse) return this.ifElse(this.isZero(test), otherwise, then);
    if (depth > MAX_NESTING) this.fail(`has a condition of more than ${MAX_NESTING} parts`);
    if (!known.has(test)) {
      const [condition, ...branches] = operandsOf(build.graph, test);
      const [a, b] = branches.map((branch) => this.select(branch, then, otherwise, known, depth + 1));
      known.set(test, this.ifElse(condition, a, b));
    }
    return known.get(test)!;
  }

  private isZero(node: Node): Node {
    return this.build.apply(Op.Neg, this.build.apply(Op.Abs, node));
  }

  private ifElse(condition: Node, a: Node, b: Node): Node {
    return a === b ? a : this.build.call(Op.IfElse, [condition, a, b]);
  }
}
