import { nodesBelow, variablesUnder } from "../../core/evaluate";
import { type Node, NONE } from "../../core/graph";
import { GraphBuilder } from "../../core/graph-builder";
import { operandsOf } from "../../core/operands";
import { isKink, isOperator, Op } from "../../core/operations";
import type { Problem } from "../../core/problem";
import { SharedNodes } from "../../core/shared-nodes";
import { sumOf } from "../../core/sums";
import { Substitution } from "../substitution";
import { assuming, copied, guarded, isDefinedEverywhere, movedTo, rebuilt } from "./branches";
import { Continuity } from "./continuity";
import { combined, formOf, type LinearForm, lineThrough, nodeOf, ONE } from "./linear-form";

export interface Simplified {
  readonly problem: Problem;
  /** False if it is known to equal the original only at the parameters' present values, and near them. */
  readonly holdsForAllParameters: boolean;
}

/**
 * Rewrites each ifElse as an equal formula whose parts have values everywhere. One whose branches meet becomes a
 * formula in max. One that jumps becomes a formula in the step When(c, 1) and the ramp When(c, c): see `Jumps`.
 */
export function simplifyConditionals(problem: Problem): Simplified {
  if (!problem.graph.has(Op.IfElse)) return { problem, holdsForAllParameters: true };
  const conditionals = new Conditionals(problem);
  return { problem: conditionals.run(), holdsForAllParameters: !conditionals.continuity.readsParameters };
}

class Conditionals {
  readonly continuity: Continuity;
  private readonly rewrite: Substitution;
  /** Under an ifElse, equal expressions become one node, so that they are seen to be equal. */
  private readonly build: GraphBuilder;

  constructor(private readonly problem: Problem) {
    const { graph } = (this.rewrite = new Substitution(problem));
    this.build = new GraphBuilder(graph, new SharedNodes(graph));
    this.continuity = new Continuity(graph, problem);
  }

  run(): Problem {
    const { rewrite, build } = this;
    const { graph } = this.problem;
    const { op, left, right } = graph;
    const [USED, INSIDE] = [1, 2];
    const state = new Uint8Array(graph.size);
    for (const root of rewrite.roots) state[root] = USED;
    for (let node = graph.size - 1; node >= 0; node--) {
      if (!state[node] || !isOperator(op[node])) continue;
      if (op[node] === Op.IfElse) for (const operand of operandsOf(graph, node)) state[operand] |= INSIDE;
      else for (const part of [left[node], right[node]]) if (part !== NONE) state[part] |= state[node];
    }
    const { image } = rewrite;
    const leaves = new Map<number, Node>();
    for (let node = 0; node < graph.size; node++) {
      if (!state[node]) continue;
      if (op[node] === Op.IfElse) {
        const [c, a, b] = operandsOf(graph, node).map((operand) => image[operand]);
        image[node] = this.ifElse(formOf(build, c), a, b, c);
      } else if (!(state[node] & INSIDE)) rewrite.rebuild(node);
      else if (op[node] === Op.Constant) image[node] = build.constant(graph.number(node));
      else if (isOperator(op[node]))
        image[node] = rebuilt(
          build,
          node,
          image[left[node]],
          right[node] === NONE ? NONE : image[right[node]],
        );
      else {
        const key = op[node] === Op.Variable ? left[node] : ~left[node];
        image[node] = leaves.get(key) ?? leaves.set(key, node).get(key)!;
      }
    }
    return rewrite.finish();
  }

  /** a where `condition` ≥ 0, and b elsewhere. `c` is the condition as it was written, whose rounding decides. */
  private ifElse(condition: LinearForm, a: Node, b: Node, c: Node = nodeOf(this.build, condition)): Node {
    const { build } = this;
    const [low, high] = this.rewrite.rangeOf(c);
    if (a === b || low >= 0 || high < 0) return high < 0 ? b : a;
    const difference = combined(formOf(build, a), -1, formOf(build, b));
    const line = lineThrough(difference, condition);
    if (line?.constant === 0)
      return line.slope === 0 ? b : build.apply(line.slope > 0 ? Op.Max : Op.Min, a, b);
    const simpler =
      this.entropy(condition, a, b) ??
      this.splitAtAbs(condition, a, b) ??
      this.continuous(condition, c, a, b, difference) ??
      this.linear(condition, c, a, b);
    if (simpler !== undefined) return simpler;

    const step = build.apply(Op.When, c, build.constant(1));
    const [first, second] = [step, build.apply(Op.Sub, build.constant(1), step)].map((isTaken, k) =>
      build.apply(Op.Mul, isTaken, guarded(build, k === 0 ? a : b, isTaken)),
    );
    return build.apply(Op.Add, first, second);
  }

  /**
   * Where a − b is a line in c, the whole is linear in the step and the ramp, which gives proofs a tight relaxation.
   * It need be a line on one side only, as it is for the tiers of a tariff.
   */
  private linear(condition: LinearForm, c: Node, a: Node, b: Node): Node | undefined {
    const { build } = this;
    const [step, ramp] = [build.apply(Op.When, c, build.constant(1)), build.apply(Op.When, c, c)];
    for (const holds of [true, false]) {
      const [taken, other] = (holds ? [a, b] : [b, a]).map((branch) =>
        formOf(build, assuming(build, branch, condition, holds)),
      );
      const line = lineThrough(combined(taken, -1, other), condition);
      if (!line) continue;
      const parts = holds
        ? [step, ramp]
        : [build.apply(Op.Sub, build.constant(1), step), build.apply(Op.Sub, c, ramp)];
      const terms = [line.constant, line.slope].map((weight, k) => ({ weight, node: parts[k] }));
      return sumOf(build.graph, [
        { node: holds ? b : a, weight: 1 },
        ...terms.filter(({ weight }) => weight !== 0),
      ]);
    }
    return undefined;
  }

  /** "0 where u is 0, or at most 0, and elsewhere u·log u" is how other languages spell xLogX. */
  private entropy(condition: LinearForm, a: Node, b: Node): Node | undefined {
    const { build } = this;
    const { op, left, right } = build.graph;
    const [[product, weight] = [ONE, 0], ...others] = formOf(build, b);
    if (build.numberAt(a) !== 0 || others.length > 0 || op[product] !== Op.Mul) return undefined;
    const [factor, log] = op[left[product]] === Op.Log ? [right, left] : [left, right];
    if (op[log[product]] !== Op.Log) return undefined;
    const u = left[log[product]];
    const slopeIn = (form: LinearForm, node: Node): number => {
      const line = lineThrough(form, formOf(build, node));
      return line?.constant === 0 ? line.slope : NaN;
    };
    const scale = weight * slopeIn(formOf(build, factor[product]), u);
    const isAtZero = slopeIn(condition, build.apply(Op.Abs, u)) < 0;
    if (!scale || !(isAtZero || slopeIn(condition, u) < 0)) return undefined;
    const argument =
      isAtZero || this.rewrite.rangeOf(u)[0] >= 0 ? u : build.apply(Op.Max, u, build.constant(0));
    return build.apply(Op.Mul, build.constant(scale), build.apply(Op.XLogX, argument));
  }

  /** A condition on |u| is two on u. */
  private splitAtAbs(condition: LinearForm, a: Node, b: Node): Node | undefined {
    const { build } = this;
    const [abs, ...others] = [...condition.keys()].filter((node) => build.graph.op[node] === Op.Abs);
    if (abs === undefined || others.length > 0) return undefined;
    const [u, weight] = [build.graph.left[abs], condition.get(abs)!];
    const rest = combined(condition, -weight, new Map([[abs, 1]]));
    const [ofPlus, ofMinus] = [weight, -weight].map((factor) => combined(rest, factor, formOf(build, u)));
    // In the outer branches the sign of u is known, provided that the threshold is not negative.
    const [low, high] = this.rewrite.rangeOf(nodeOf(build, rest));
    const isSigned = weight < 0 ? low >= 0 : high <= 0;
    const [plus, minus] = [u, build.apply(Op.Neg, u)].map((size) =>
      copied(build, weight < 0 ? b : a, (node) => (node === abs && isSigned ? size : undefined)),
    );
    return weight < 0
      ? this.ifElse(ofPlus, this.ifElse(ofMinus, a, minus), plus)
      : this.ifElse(ofPlus, plus, this.ifElse(ofMinus, minus, b));
  }

  /** Where the branches meet, the whole is a(x⁺) + b(x⁻) − a(x⁰): x held to each side, and to the surface between. */
  private continuous(
    condition: LinearForm,
    c: Node,
    a: Node,
    b: Node,
    difference: LinearForm,
  ): Node | undefined {
    const { build } = this;
    const { graph } = build;
    const isVariable = (node: Node): boolean => graph.op[node] === Op.Variable;
    const terms = [...condition.keys()].filter((node) => node !== ONE);
    const inner = new Set(
      variablesUnder(
        graph,
        terms.filter((node) => !isVariable(node)),
      ),
    );
    const pivot = terms.find((node) => isVariable(node) && !inner.has(graph.left[node]));
    if (pivot === undefined || !this.continuity.holds(difference, condition, pivot)) return undefined;

    // The kink's variable keeps strictly to its side during a solve, so it goes to the branch that needs that.
    const zero = build.constant(0);
    const isForThen = isDefinedEverywhere(build, b) || !isDefinedEverywhere(build, a);
    const kink = build.apply(isForThen ? Op.Max : Op.Min, c, zero);
    const other = build.apply(Op.Sub, c, kink);
    const at = (branch: Node, level: Node): Node => movedTo(build, branch, condition, pivot, level);
    const hasKinks = nodesBelow(graph, [a]).some((node) => isKink(graph.op[node]));
    const sides = build.apply(Op.Add, at(a, isForThen ? kink : other), at(b, isForThen ? other : kink));
    return build.apply(Op.Sub, sides, at(hasKinks ? b : a, zero));
  }
}
