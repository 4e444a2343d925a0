import type { Node } from "../../core/graph";
import { Op } from "../../core/operations";
import { type Problem, rootsOf } from "../../core/problem";
import { addTo, Expander, type Expansion } from "./expansion";

/** An equality row that belongs to a free variable: sign · (row − level) is that variable's function. */
export interface Match {
  readonly variable: number;
  readonly sign: number;
}

/** constant + Σ coefficient · unknown. */
export interface Affine {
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
 * A square system of pairs, multiplied out. Its unknowns are numbered as the problem's variables, and then come
 * its curves. The function of a variable is its pair's body, and that of a curve is its argument.
 */
export interface PairSystem {
  readonly functions: ReadonlyMap<number, Affine>;
  readonly bounds: ReadonlyMap<number, { readonly lower: number; readonly upper: number }>;
  readonly curves: ReadonlyMap<number, UnaryTerm>;
  /** The variables that an equality defines in terms of the unknowns. */
  readonly totals: ReadonlyMap<number, Affine>;
}

/**
 * Reads the pairs and matched rows of a smooth problem as a PairSystem, with every other variable at `x`. Undefined
 * unless each pair has a variable of its own, and each nonlinear term is a curve.
 */
export function systemOf(
  problem: Problem,
  matches: ReadonlyMap<number, Match>,
  x: Float64Array,
  parameters: Float64Array,
): PairSystem | undefined {
  const { graph, rows, pairs } = problem;
  if (pairs.some(({ partner }) => graph.op[partner] !== Op.Variable)) return undefined;
  const equations = [
    ...pairs.map((pair) => ({ ...pair, variable: graph.left[pair.partner], level: 0, sign: 1 })),
    ...[...matches].map(([i, match]) => ({
      ...match,
      body: rows[i].node,
      level: rows[i].lower,
      lower: -Infinity,
      upper: Infinity,
    })),
  ];
  const bounds = new Map(equations.map((equation) => [equation.variable, equation]));
  if (bounds.size < equations.length) return undefined;

  const expanderFor = (fixed: Float64Array): Expander =>
    new Expander(graph, rootsOf(problem), fixed, parameters);
  const totals = totalsOf(problem, matches, bounds, expanderFor(x.map(() => NaN)));
  if (!problem.objective && totals.size + matches.size < rows.length) return undefined;
  const expander = expanderFor(x.map((value, j) => (bounds.has(j) || totals.has(j) ? NaN : value)));
  const reader = new Reader(problem, expander, totals);
  for (const { variable, body, level, sign } of equations) {
    if (!reader.read(variable, body, level, sign)) return undefined;
  }
  return { functions: reader.functions, curves: reader.curves, bounds, totals };
}

function totalsOf(
  { rows }: Problem,
  matches: ReadonlyMap<number, Match>,
  unknowns: PairSystem["bounds"],
  expander: Expander,
): Map<number, Affine> {
  const totals = new Map<number, Affine>();
  rows.forEach(({ node, lower, upper }, i) => {
    const row = lower === upper && !matches.has(i) ? expander.expand(node) : undefined;
    if (!row || row.nonlinear.size > 0) return;
    const others = [...row.variables].filter(([j]) => !unknowns.has(j));
    if (others.length !== 1 || row.variables.size === 1) return;
    const [[total, own]] = others;
    const terms = new Map([...row.variables].map(([j, coefficient]) => [j, -coefficient / own]));
    terms.delete(total);
    totals.set(total, { constant: (lower - row.constant) / own, terms });
  });
  return totals;
}

class Reader {
  readonly functions = new Map<number, Affine>();
  readonly curves = new Map<number, UnaryTerm>();
  /** The unknown of each nonlinear node that was met, and under ~j that of total j. */
  private readonly unknownOf = new Map<number, number>();

  constructor(
    private readonly problem: Problem,
    private readonly expander: Expander,
    private readonly totals: ReadonlyMap<number, Affine>,
  ) {}

  /** False if the body has a term that is no curve. */
  read(variable: number, body: Node, level: number, sign: number): boolean {
    const expansion = this.expander.expand(body);
    if (!expansion) return false;
    const terms = new Map<number, number>();
    for (const [j, coefficient] of expansion.variables) {
      // A total stays one unknown, or every function that holds it would be as long as it is.
      const total = this.totals.get(j);
      const line = { op: Op.Pow, power: 1, factor: 1 } as const;
      addTo(terms, total ? (this.unknownOf.get(~j) ?? this.add(~j, line, total)) : j, sign * coefficient);
    }
    for (const [node, coefficient] of expansion.nonlinear) {
      const unknown = this.unknownOf.get(node) ?? this.readCurve(node);
      if (unknown === undefined) return false;
      addTo(terms, unknown, sign * coefficient);
    }
    this.functions.set(variable, { constant: sign * (expansion.constant - level), terms });
    return true;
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
    const argument = Number.isNaN(power * factor) ? undefined : this.expander.expand(op === Op.Div ? b : a);
    if (!argument || argument.nonlinear.size > 0) return undefined;
    const curve = { op: op === Op.Exp || op === Op.Log ? op : Op.Pow, power, factor } as const;
    return this.add(node, curve, this.withoutTotals(argument));
  }

  private withoutTotals({ constant, variables }: Expansion): Affine {
    const terms = new Map<number, number>();
    for (const [j, coefficient] of variables) {
      const total = this.totals.get(j);
      constant += coefficient * (total?.constant ?? 0);
      for (const [k, share] of total?.terms ?? [[j, 1]]) addTo(terms, k, coefficient * share);
    }
    return { constant, terms };
  }

  private add(key: number, curve: UnaryTerm, argument: Affine): number {
    const unknown = this.problem.variables.length + this.curves.size;
    this.unknownOf.set(key, unknown);
    this.curves.set(unknown, curve);
    this.functions.set(unknown, argument);
    return unknown;
  }
}
