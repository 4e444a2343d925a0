import type { Node } from "../../core/graph";
import { Op } from "../../core/operations";
import { type Problem, rootsOf } from "../../core/problem";
import { addTerm } from "../../core/sums";
import { Expander, type Expansion } from "./expansion";
import type { Equation, Matching } from "./matching";

/** constant + Σ coefficient · unknown. */
export interface AffineForm {
  readonly constant: number;
  readonly terms: Map<number, number>;
}

/** factor · u^power, or exp or log, of an affine function u. */
export interface UnaryTerm {
  readonly op: Op.Pow | Op.Exp | Op.Log;
  readonly power: number;
  readonly factor: number;
}

/**
 * A square system of pairs, multiplied out. Its unknowns are numbered as the problem's variables, and then come its
 * curves, which are its nonlinear terms. The function of a variable is its pair's body, and that of a curve is its argument.
 */
export interface PairSystem {
  readonly functions: ReadonlyMap<number, AffineForm>;
  readonly bounds: ReadonlyMap<number, { readonly lower: number; readonly upper: number }>;
  readonly curves: ReadonlyMap<number, UnaryTerm>;
}

/**
 * Reads matched equations as a PairSystem, with their definitions substituted and every other variable at `x`.
 * Undefined unless each nonlinear term is a curve.
 */
export function systemOf(
  problem: Problem,
  matching: Matching,
  x: Float64Array,
  parameters: Float64Array,
): PairSystem | undefined {
  const { equations, definitions } = matching;
  const fixed = x.map((value, j) => (equations.has(j) || definitions.has(j) ? NaN : value));
  const reader = new SystemReader(
    problem,
    new Expander(problem.graph, rootsOf(problem), fixed, parameters),
    definitions,
  );
  for (const [j, equation] of equations) {
    const affine = reader.read(equation);
    if (!affine) return undefined;
    reader.functions.set(j, affine);
  }
  return { functions: reader.functions, curves: reader.curves, bounds: equations };
}

class SystemReader {
  readonly functions = new Map<number, AffineForm>();
  readonly curves = new Map<number, UnaryTerm>();
  /** The unknown of each nonlinear node that was met, and under ~j that of the total j. */
  private readonly unknownOf = new Map<number, number>();
  /** The value of each defined variable that was met, multiplied out. */
  private readonly values = new Map<number, Expansion | undefined>();

  constructor(
    private readonly problem: Problem,
    private readonly expander: Expander,
    private readonly definitions: Matching["definitions"],
  ) {}

  read(equation: Equation): AffineForm | undefined {
    const expansion = this.expand(equation);
    return expansion && this.affine(expansion, true);
  }

  private expand({ body, level, factor }: Equation): Expansion | undefined {
    const expansion = this.expander.expand(body, factor);
    if (expansion) expansion.constant -= factor * level;
    return expansion;
  }

  /** `expansion` over the unknowns. They include the curves if it `mayCurve`. */
  private affine({ constant, variables, nonlinear }: Expansion, mayCurve: boolean): AffineForm | undefined {
    const terms = new Map<number, number>();
    for (const [j, coefficient] of variables) {
      if (!this.definitions.has(j)) {
        addTerm(terms, j, coefficient);
        continue;
      }
      const value = this.valueOf(j, mayCurve);
      if (!value) return undefined;
      constant += coefficient * value.constant;
      for (const [k, share] of value.terms) addTerm(terms, k, coefficient * share);
    }
    for (const [node, coefficient] of nonlinear) {
      const unknown = mayCurve ? (this.unknownOf.get(node) ?? this.readCurve(node)) : undefined;
      if (unknown === undefined) return undefined;
      addTerm(terms, unknown, coefficient);
    }
    return { constant, terms };
  }

  private valueOf(j: number, mayCurve: boolean): AffineForm | undefined {
    if (!this.values.has(j)) {
      this.values.set(j, this.expand(this.definitions.get(j) as Equation));
      this.values.get(j)?.variables.delete(j);
    }
    const value = this.values.get(j);
    const isTotal =
      value?.nonlinear.size === 0 && [...value.variables.keys()].every((k) => !this.definitions.has(k));
    if (!isTotal || !mayCurve) return value && this.affine(value, mayCurve);
    // A total stays one unknown, or every function that holds it would be as long as it is.
    const line = { op: Op.Pow, power: 1, factor: 1 } as const;
    const total = { constant: value.constant, terms: value.variables };
    return { constant: 0, terms: new Map([[this.unknownOf.get(~j) ?? this.add(~j, line, total), 1]]) };
  }

  private readCurve(node: Node): number | undefined {
    const { values } = this.expander;
    const { graph } = this.problem;
    const [op, a, b]: [Op, Node, Node] = [graph.op[node], graph.left[node], graph.right[node]];
    const powers: Partial<Record<Op, number>> = {
      [Op.Square]: 2,
      [Op.Sqrt]: 0.5,
      [Op.Pow]: values[b],
      [Op.Mul]: a === b ? 2 : NaN,
      [Op.Div]: -1,
      [Op.Exp]: 0,
      [Op.Log]: 0,
    };
    const [power, factor] = [powers[op] ?? NaN, op === Op.Div ? values[a] : 1];
    const inner = Number.isNaN(power * factor) ? undefined : this.expander.expand(op === Op.Div ? b : a);
    const argument = inner && this.affine(inner, false);
    return (
      argument &&
      this.add(node, { op: op === Op.Exp || op === Op.Log ? op : Op.Pow, power, factor }, argument)
    );
  }

  private add(key: number, curve: UnaryTerm, argument: AffineForm): number {
    const unknown = this.problem.variables.length + this.curves.size;
    this.unknownOf.set(key, unknown);
    this.curves.set(unknown, curve);
    this.functions.set(unknown, argument);
    return unknown;
  }
}
